import { discoveryProblemsOf } from "../kit/problems.js";
import type { Rule } from "../kit/rule.js";

export const mapUnchecked: Rule = {
  id: "map-unchecked",
  severity: "warning",
  summary: "A run without paths leaves out a map that no checked book uses.",
  explanation:
    "It may be a book that nobody declared. A map that Git ignores, that lies in build output or among test fixtures, or that a book shows as a code sample is passed over and named in the summary. One that cannot be parsed is `xml-malformed`.",
  remedy:
    "Declare it under `deliverables`, include it in a book, delete it, or list it under `ignore.files`.",
  checkSet: (set, context) => discoveryProblemsOf(set, context, "unchecked"),
};
