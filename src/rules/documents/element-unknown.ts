import { problems } from "../kit/problems.js";
import type { Rule } from "../kit/rule.js";

export const elementUnknown: Rule = {
  id: "element-unknown",
  severity: "warning",
  summary: "An element of no known class has an href, which is left unchecked.",
  explanation:
    "It probably belongs to a specialized domain. Without its grammar there is no telling whether it is a link, or what its scope and format default to. Reported once for each element name in a file.",
  remedy: "Give the specialization's catalog with `--catalog`.",
  checkTopic: (topic) => problems(topic, "element-unknown"),
};
