import type { Exclusion } from "../resolve/filter.js";
import { quoted } from "../support/words.js";
import { atLink, faultsOf, type Rule, type RuleContext, valueOf } from "./rule.js";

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

export const targetFiltered: Rule = {
  id: "target-filtered",
  severity: "error",
  summary: "The link survives filtering, and its target does not.",
  explanation:
    "The filter removes the target element, its topic, or every topicref that puts the topic in the navigation. The published link would lead nowhere.",
  remedy: "Give the link the same condition as its target, or keep the target.",
  *check(graph, context) {
    for (const [edge, { exclusion, removed }] of faultsOf(graph, "filtered")) {
      const draft = atLink(edge, () => ({
        message:
          `The target of ${quoted(valueOf(edge))} is filtered out${removed === "topicref" ? " of the map" : ""}: ` +
          `${describeExclusion(exclusion, context)}. Give the link the same condition, or keep the target.`,
      }));
      yield { ...draft, host: edge.place.host === edge.source ? undefined : edge.place.host };
    }
  },
};

export const targetUnpublished: Rule = {
  id: "target-unpublished",
  severity: "warning",
  summary: "A link leads to a topic that the map leaves out, or holds as resource-only.",
  explanation:
    "The topic is in no navigation, and a PDF will not hold it. Conrefs, and keys that only give text, may use such topics freely.",
  remedy:
    'Add the topic to the map, or mark the link with `scope="peer"` if the topic is published elsewhere.',
  *check(graph, context) {
    const map = context.nameOf(graph.rootMap?.path ?? "");
    for (const [edge, { isResourceOnly }] of faultsOf(graph, "unpublished")) {
      const how = isResourceOnly ? "holds as resource-only" : "leaves out";
      const draft = atLink(edge, () => ({
        message: `${quoted(valueOf(edge))} leads to a topic that ${map} ${how}. Publish it with a topicref, or remove the link.`,
      }));
      yield { ...draft, host: edge.place.host === edge.source ? undefined : edge.place.host };
    }
  },
};
