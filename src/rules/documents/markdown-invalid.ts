import { problems } from "../kit/problems.js";
import type { Rule } from "../kit/rule.js";

export const markdownInvalid: Rule = {
  id: "markdown-invalid",
  severity: "error",
  summary: "DITA-OT's Markdown reader would reject the topic.",
  explanation:
    "The page would be missing from the output. The reader refuses a heading that skips a level, a section heading that is not below its topic's, and in MDITA any heading below the second level.",
  remedy: "Correct the heading's level.",
  checkTopic: (topic) => problems(topic, "markdown-invalid"),
};
