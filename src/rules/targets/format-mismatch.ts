import { quoted } from "../../support/words.js";
import { atProperty, faultsOf, type Rule, valueOf } from "../kit/rule.js";

export const formatMismatch: Rule = {
  id: "format-mismatch",
  severity: "warning",
  summary: "The format contradicts the target's type.",
  explanation:
    "The type is told from the extension, through `mimeTypes`, and for DITA from whether the file is a topic or a map. The target is then checked as what it is.",
  remedy: "Correct `format`, or remove it so that it follows the extension.",
  *checkFaults(topic) {
    for (const [edge, { actual }] of faultsOf(topic, "format")) {
      const message = `The format of ${quoted(valueOf(edge))} is ${quoted(actual)}, not ${quoted(edge.destination?.format ?? "")}. Set format=${quoted(actual)}.`;
      yield atProperty(edge, "format", message);
    }
  },
};
