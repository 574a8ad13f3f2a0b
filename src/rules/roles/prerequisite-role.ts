import { quoted } from "../../support/words.js";
import { atProperty, type Rule } from "../kit/rule.js";

export const prerequisiteRole: Rule = {
  id: "prerequisite-role",
  severity: "warning",
  summary: '`importance="required"` is combined with the role ancestor, parent, child, descendant or next.',
  explanation:
    "A required link is shown as a prerequisite, which a topic in one of these roles cannot be. `relatedLinks.notPrerequisite` holds the list.",
  remedy: "Remove `importance`, or change the role.",
  *checkTopic(topic, { settings }) {
    for (const edge of topic.kinds.related) {
      const { role = "", importance } = edge.properties;
      if (importance !== "required" || !settings.relatedLinks.notPrerequisite.includes(role)) continue;
      const message = `A link with the role ${quoted(role)} cannot be a prerequisite. Remove importance="required", or change the role.`;
      yield atProperty(edge, "importance", message);
    }
  },
};
