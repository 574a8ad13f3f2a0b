import type { Rule } from "../kit/rule.js";
import { problems } from "./problems.js";

export const grammarInvalid: Rule = {
  id: "grammar-invalid",
  severity: "error",
  summary: "A file is invalid against its DTD.",
  explanation:
    "A file is validated when its DTD is found, through a catalog or a local system identifier. Its links are still checked. Files that name a RELAX NG or XSD shell are counted as not validated.",
  remedy: "Change the element or attribute to one that the DTD allows there.",
  check: (graph) => problems(graph, "grammar-invalid"),
};
