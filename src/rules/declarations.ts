import { quoted } from "../support/words.js";
import { atProperty, faultsOf, type Rule, valueOf } from "./rule.js";

export const scopeMismatch: Rule = {
  id: "scope-mismatch",
  severity: "warning",
  summary: "A web address is declared local.",
  explanation:
    "A processor may try to fetch it and treat it as part of the set. The address itself is treated as external.",
  remedy: 'Set `scope="external"` on the link.',
  *check(graph) {
    for (const [edge] of faultsOf(graph, "web-as-local")) {
      const message = `${quoted(valueOf(edge))} is a web address, but its scope is "local". Set scope="external".`;
      yield atProperty(edge, "scope", () => ({ message }));
    }
  },
};

export const formatMismatch: Rule = {
  id: "format-mismatch",
  severity: "warning",
  summary: "The format contradicts the target's type.",
  explanation:
    "The type is told from the extension, through `mimeTypes`, and for DITA from whether the file is a topic or a map. The target is then checked as what it is.",
  remedy: "Correct `format`, or remove it so that it follows the extension.",
  *check(graph) {
    for (const [edge, { actual }] of faultsOf(graph, "format")) {
      const message = `The format of ${quoted(valueOf(edge))} is ${quoted(actual)}, not ${quoted(edge.destination?.format ?? "")}.`;
      yield atProperty(edge, "format", () => ({ message: `${message} Set format=${quoted(actual)}.` }));
    }
  },
};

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
