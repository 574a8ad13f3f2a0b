import { quoted } from "../../support/words.js";
import type { Rule } from "../kit/rule.js";
import { atValue } from "./related-links.js";

export const roleDeprecated: Rule = {
  id: "role-deprecated",
  severity: "warning",
  summary: "A related link has a deprecated role: `sample` or `external`.",
  explanation: "DITA 2.0 removes these roles. `relatedLinks.deprecatedRoles` holds the list.",
  remedy:
    'Replace `role="external"` with `scope="external"`, and `role="sample"` with `role="other" otherrole="sample"`.',
  *checkTopic(topic, { settings }) {
    for (const edge of topic.kinds.related) {
      const { role = "" } = edge.properties;
      if (!settings.relatedLinks.deprecatedRoles.includes(role)) continue;
      const instead =
        role === "external"
          ? 'scope="external"'
          : `another role, or role="other" with otherrole=${quoted(role)}`;
      yield atValue(edge, "role", `The role ${quoted(role)} is deprecated. Use ${instead}.`);
    }
  },
};
