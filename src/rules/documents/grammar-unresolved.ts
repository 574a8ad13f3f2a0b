import type { Rule } from "../kit/rule.js";
import { problems } from "./problems.js";

export const grammarUnresolved: Rule = {
  id: "grammar-unresolved",
  severity: "warning",
  summary: "The grammar cannot be read, or the catalogs lack it, and the built-in vocabulary stood in.",
  explanation:
    "Files of this type have their links checked, but are not validated. Reported once for each DOCTYPE. An OASIS identifier is reported only where some catalog has others.",
  remedy: "Add the grammar's catalog with `--catalog`, or correct the public identifier.",
  *check(graph) {
    for (const draft of problems(graph, "grammar-unresolved")) yield { ...draft, identity: draft.subject };
  },
};
