import { quoted } from "../../support/words.js";
import { atProperty, faultsOf, type Rule, valueOf } from "../kit/rule.js";

export const typeMismatch: Rule = {
  id: "type-mismatch",
  severity: "warning",
  summary: "`type` is neither the target's class nor an ancestor of it.",
  explanation:
    "Processors group related links, and word cross-references, by `type`. It passes down related links and maps.",
  remedy: "Correct `type`, or remove it. `check --fix` corrects one that is written on a direct link.",
  *check(graph) {
    for (const [edge, { type, actual }] of faultsOf(graph, "type")) {
      const isWritten =
        edge.node.shape.properties.type === type && edge.node.shape.inheritedFrom?.type === undefined;
      // Through a key or `#./id`, the same link may have another target elsewhere.
      const isCertain = isWritten && !edge.definitions && edge.place.host === edge.source;
      yield atProperty(edge, "type", () => ({
        message: `The ${isWritten ? "" : "inherited "}type is ${quoted(type)}, but ${quoted(valueOf(edge))} is a <${actual}>.`,
        suggestion: actual,
        repair: isCertain ? { from: type, value: actual } : undefined,
      }));
    }
  },
};
