import type { Edge } from "../../resolve/model/edge.js";
import { NearMisses } from "../../support/near-miss.js";
import { listed, quoted } from "../../support/words.js";
import { atProperty, type Diagnostic, type Rule } from "../kit/rule.js";
import { atValue } from "./related-links.js";

function outside(edge: Edge, property: "role" | "otherrole", allowed: string[]): Diagnostic {
  const value = edge.properties[property] ?? "";
  return atValue(edge, property, () => ({
    message: `The ${property} ${quoted(value)} is not allowed. Use one of: ${listed(allowed, 15) || "(none)"}.`,
    suggestion: new NearMisses(allowed).nearest(value),
  }));
}

export const roleInvalid: Rule = {
  id: "role-invalid",
  severity: "warning",
  summary:
    "A role or otherrole is outside the configured ones, or `other` and `otherrole` do not go together.",
  explanation:
    "Both pass down `related-links`, `linkpool` and `linklist`. `relatedLinks.roles` and `relatedLinks.otherroles` hold the lists.",
  remedy: 'Use a listed value, and give `role="other"` an `otherrole`.',
  *checkTopic(topic, { settings }) {
    const { roles, otherroles, deprecatedRoles } = settings.relatedLinks;
    for (const edge of topic.kinds.related) {
      const { role, otherrole } = edge.properties;
      if (role !== undefined && !roles.includes(role)) {
        if (!deprecatedRoles.includes(role)) yield outside(edge, "role", roles);
      } else if (role === "other" && otherrole === undefined) {
        yield atProperty(edge, "role", 'role="other" needs an otherrole that names the role.');
      } else if (role !== "other" && otherrole !== undefined) {
        const message = `otherrole=${quoted(otherrole)} has no effect without role="other".`;
        yield atProperty(edge, "otherrole", message);
      } else if (otherrole !== undefined && otherroles && !otherroles.includes(otherrole)) {
        yield outside(edge, "otherrole", otherroles);
      }
    }
  },
};
