import type { Edge, Fault, ReuseFault } from "../../resolve/model/edge.js";
import { quoted } from "../../support/words.js";
import { atBrokenLink, faultsOf, type Rule, type RuleContext, valueOf } from "../kit/rule.js";

function describeReuse(
  edge: Edge,
  { reason, other }: Fault & { kind: "reuse" },
  context: RuleContext,
): string {
  const { name, properties } = edge.node.shape;
  const value = quoted(valueOf(edge));
  const there = other ? context.locationOf(other.source.path, other.node.offset) : "";
  const otherName = other?.node.shape.name ?? "";
  const messages: Record<ReuseFault, string> = {
    type: properties.conaction
      ? `<${name}> cannot be pushed at the <${otherName}> at ${there}. It must be the same element, or a specialization of it.`
      : `<${name}> cannot reuse the <${otherName}> at ${there}. The target must be the same element, or a specialization of it.`,
    "no-target": other
      ? `The key in ${value} is defined without a file, at ${there}, so there is nothing to reuse.`
      : `${value} is no DITA file, so it cannot be reused.`,
    "web-key": `The key in ${value} names a web page or another external resource, at ${there}, which has no content to reuse. Use a key that names a topic.`,
    "range-without-start": "A conrefend needs a conref or a conkeyref beside it.",
    "range-not-siblings": `The end of the range, ${value}, is no sibling of its start. Both must have the same parent.`,
    "range-reversed": `The end of the range, ${value}, comes before its start. Swap them.`,
    "range-parent": `The range at ${there} mixes element types, and stands in another kind of parent than this element does. It must be the same kind, or a specialization of it.`,
    "push-unknown": `${quoted(properties.conaction ?? "")} is no conaction. Use "pushreplace", "pushbefore", "pushafter" or "mark".`,
    "push-range": "A range cannot be pushed. Remove the conrefend or the conaction.",
    "push-without-target": `conaction="${properties.conaction ?? ""}" needs a conref or a conkeyref that names its target.`,
    "push-without-mark": `conaction="${properties.conaction ?? ""}" needs a <${name} conaction="mark"> straight ${properties.conaction === "pushbefore" ? "after" : "before"} it.`,
    "mark-without-push":
      'conaction="mark" needs a "pushbefore" element straight before it, or a "pushafter" straight after it.',
    "push-parent": `The target at ${there} stands in another kind of parent than this element does. This one's must be the same kind, or a specialization of it.`,
    "replaced-twice": `The target ${value} is replaced already, from ${there}. Only one push may replace an element.`,
  };
  return messages[reason];
}

export const conrefInvalid: Rule = {
  id: "conref-invalid",
  severity: "error",
  summary: "A conref has an incompatible element type, a bad range or a bad push.",
  explanation:
    "An element may reuse one of its own type or a specialization of it. A range runs forward between siblings, and if they are of mixed types, their parent must suit the one they land in. A push before or after needs a mark beside it.",
  remedy: "Use the target's element type, or correct the range or the push as the message says.",
  *checkFaults(topic, context) {
    for (const [edge, fault] of faultsOf(topic, "reuse"))
      yield atBrokenLink(edge, () => describeReuse(edge, fault, context));
  },
};
