import type { Rule } from "../kit/rule.js";

export const orphan: Rule = {
  id: "orphan",
  severity: "warning",
  summary: "With a folder as input: a topic or image that nothing reaches.",
  explanation:
    "No root map in the folder leads to it, under any filter. An image that only an orphan uses is not reported, nor is one far from any documentation. In a folder without a map, topics are the roots and are no orphans.",
  remedy: "Add it to a map, delete it, or list it under `ignore.files`.",
  *checkSet({ orphans }) {
    const message = "No map leads to this file, so it is never published. Refer to it, or delete it.";
    for (const source of orphans) yield { source, offset: 0, subject: "", message };
  },
};
