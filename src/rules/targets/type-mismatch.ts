import { quoted } from "../../support/words.js";
import { atLink, atProperty, faultsOf, type Rule, valueOf } from "../kit/rule.js";

export const typeMismatch: Rule = {
  id: "type-mismatch",
  severity: "warning",
  summary: "`type` is neither the target's class nor an ancestor of it.",
  explanation:
    "Processors group related links, and word cross-references, by `type`. It passes down related links and maps. The rule also covers a topicref to an element inside a topic, and an `abbreviated-form` whose key is no glossary entry.",
  remedy: "Correct `type`, or remove it. `check --fix` corrects one that is written on a direct link.",
  *checkFaults(topic) {
    for (const [edge, { wanted, actual }] of faultsOf(topic, "misdirected")) {
      const result = wanted === "topic" ? "its entry in the contents is dead" : "it comes out as nothing";
      const message = `This <${edge.node.shape.name}> needs a ${wanted}, but ${quoted(valueOf(edge))} is a <${actual}>, so ${result}. Point it at a ${wanted}.`;
      yield { ...atLink(edge, message), damage: { all: wanted === "topic" ? "blemish" : "loses" } };
    }
    for (const [edge, { type, actual }] of faultsOf(topic, "type")) {
      const isWritten =
        edge.node.shape.properties.type === type && edge.node.shape.inheritedFrom?.type === undefined;
      // Through a key or `#./id`, the same link may have another target elsewhere.
      const isCertain = isWritten && !edge.definitions && edge.useSite.host === edge.source;
      yield atProperty(edge, "type", () => ({
        message: `The ${isWritten ? "" : "inherited "}type is ${quoted(type)}, but ${quoted(valueOf(edge))} is a <${actual}>.`,
        suggestion: actual,
        repair: isCertain ? { from: type, value: actual } : undefined,
      }));
    }
  },
};
