import type { Exclusion } from "../../resolve/model/conditions.js";
import type { Edge } from "../../resolve/model/edge.js";
import type { Graph } from "../../resolve/model/graph.js";
import { quoted } from "../../support/words.js";
import type { RuleContext } from "../kit/rule.js";

/** Names the condition and the DITAVAL rule that removed something. */
export function describeExclusion({ attribute, value, rule }: Exclusion, context: RuleContext): string {
  const condition = `${attribute}=${quoted(value)}`;
  if (!rule) return `${condition} cannot be judged`;
  if (!rule.at) return `${condition} keeps it out of ${value === "no" ? "print" : "all but print"} output`;
  const which =
    rule.value !== undefined
      ? `rule for ${rule.attribute ?? ""}=${quoted(rule.value)}`
      : `default for ${rule.attribute ?? "all attributes"}`;
  return `${condition} is excluded by the ${which} at ${context.placeOf(rule.at.file, rule.at.offset)}`;
}

export function causeOfExclusion({ rule }: Exclusion, context: RuleContext): string | undefined {
  return rule?.at && `filter:${context.placeOf(rule.at.file, rule.at.offset)}`;
}

/** The exclusion that removed a key's definition. */
export function exclusionOfKey({ excludedKeys }: Graph, key: string): Exclusion | undefined {
  return excludedKeys.get(key) ?? excludedKeys.get(key.replace(/.*\./, ""));
}

/** It comes from the `print` attribute and the kind of output, and from no DITAVAL file. */
export function isByPrint(exclusion: Exclusion | undefined): boolean {
  return exclusion?.rule !== undefined && !exclusion.rule.at;
}

/** What to do about a link that outlives its target. Advice that it has already taken would be no help. */
export function adviceOn(exclusion: Exclusion, { node }: Edge): string {
  const { attribute, value } = exclusion;
  if (isByPrint(exclusion)) return `Set print="yes" on the target's topicref, or remove the reference.`;
  const own = node.shape.conditions?.[attribute];
  if (own === undefined) return `Give the reference ${attribute}=${quoted(value)} too, or keep the target.`;
  return `The reference has ${attribute}=${quoted(own)}, which this filter keeps. Narrow that, or keep the target.`;
}
