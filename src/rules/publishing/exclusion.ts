import type { Exclusion } from "../../resolve/model/conditions.js";
import { quoted } from "../../support/words.js";
import type { RuleContext } from "../kit/rule.js";

/** Names the condition and the DITAVAL rule that removed something. */
export function describeExclusion({ attribute, value, rule }: Exclusion, context: RuleContext): string {
  const condition = `${attribute}=${quoted(value)}`;
  if (!rule) return `${condition} cannot be judged`;
  const which =
    rule.value !== undefined
      ? `rule for ${rule.attribute ?? ""}=${quoted(rule.value)}`
      : `default for ${rule.attribute ?? "all attributes"}`;
  return `${condition} is excluded by the ${which} at ${context.placeOf(rule.file, rule.offset)}`;
}
