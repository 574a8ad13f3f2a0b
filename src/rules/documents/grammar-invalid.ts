import { problems } from "../kit/problems.js";
import type { Rule } from "../kit/rule.js";

export const grammarInvalid: Rule = {
  id: "grammar-invalid",
  severity: "error",
  summary: "A file is invalid against its DTD, RELAX NG or XSD shell.",
  explanation:
    "A file is validated when its whole grammar is found, through a catalog or as a local file. Its links are still checked. A file that cannot be validated in all its parts is counted as not validated.",
  remedy: "Change the element or attribute to one that the DTD allows there.",
  checkTopic: (topic) => problems(topic, "grammar-invalid"),
};
