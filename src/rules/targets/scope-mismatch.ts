import { quoted } from "../../support/words.js";
import { atProperty, faultsOf, type Rule, valueOf } from "../kit/rule.js";

export const scopeMismatch: Rule = {
  id: "scope-mismatch",
  severity: "warning",
  summary: "A web address is declared local.",
  explanation:
    "A processor may try to fetch it and treat it as part of the set. The address itself is treated as external.",
  remedy: 'Set `scope="external"` on the link.',
  *checkFaults(topic) {
    for (const [edge] of faultsOf(topic, "web-as-local")) {
      const message = `${quoted(valueOf(edge))} is a web address, but its scope is "local". Set scope="external".`;
      yield atProperty(edge, "scope", message);
    }
  },
};
