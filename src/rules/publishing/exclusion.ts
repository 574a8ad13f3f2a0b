import type { Exclusion } from "../../resolve/model/conditions.js";
import type { Edge } from "../../resolve/model/edge.js";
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
  return `${condition} is excluded by the ${which} at ${context.locationOf(rule.at.file, rule.at.offset)}`;
}

export function causeOfExclusion({ rule }: Exclusion, context: RuleContext): string | undefined {
  return rule?.at && `filter:${context.locationOf(rule.at.file, rule.at.offset)}`;
}

/** A relationship table may name a topic by a key that the filter removes. The link is then left out. */
export function isOptional({ entry }: Edge, exclusion: Exclusion | undefined): boolean {
  return entry?.inReltable === true && exclusion !== undefined;
}

/** Whether the exclusion comes from the `print` attribute, and not from a DITAVAL file. */
export function isByPrint(exclusion: Exclusion | undefined): boolean {
  return exclusion?.rule !== undefined && !exclusion.rule.at;
}

/** What to do about a link whose target is filtered out. The advice depends on the conditions that the link already has. */
export function adviceOn(exclusion: Exclusion, { node }: Edge): string {
  // A condition on the reference would take the whole range with it.
  if (node.links.some(({ origin }) => origin.kind === "range-end"))
    return "Let the range start and end on elements without that condition, and reuse the conditional one with a conref of its own.";
  const { attribute, value } = exclusion;
  if (isByPrint(exclusion)) return `Set print="yes" on the target's topicref, or remove the reference.`;
  const own = node.shape.conditions?.[attribute];
  if (own === undefined) return `Give the reference ${attribute}=${quoted(value)} too, or keep the target.`;
  return `The reference has ${attribute}=${quoted(own)}, which this filter keeps. Narrow that, or keep the target.`;
}
