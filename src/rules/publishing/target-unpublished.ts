import { quoted } from "../../support/words.js";
import { atLink, faultsOf, type Rule, valueOf } from "../kit/rule.js";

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
