import { problems } from "../kit/problems.js";
import type { Rule } from "../kit/rule.js";

export const vocabularyUnknown: Rule = {
  id: "vocabulary-unknown",
  severity: "error",
  summary: "No class is known for a DITA file's root element.",
  explanation:
    "Links are found by class. When neither the file, its grammar nor the built-in vocabulary gives the root element one, nothing in the file can be checked.",
  remedy:
    "Give the specialization's catalog with `--catalog`. If the file is not DITA, set `format` on the link to it.",
  checkTopic: (topic) => problems(topic, "vocabulary-unknown"),
};
