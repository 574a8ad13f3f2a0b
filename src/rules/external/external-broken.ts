import { quoted } from "../../support/words.js";
import { atLink, type Rule } from "../kit/rule.js";

export const externalBroken: Rule = {
  id: "external-broken",
  severity: "off",
  summary: "A web address answers 404 or 410. `--external` turns this on, as an error.",
  explanation: "Nothing touches the network without `--external`, whatever the severity in the rules file.",
  remedy: "Update or remove the link, or list it under `external.ignore`.",
  *checkSet({ external }) {
    for (const { edge, url, state, reason, deliverables } of external) {
      if (state !== "broken") continue;
      const message = `${quoted(url)} is gone: ${reason}. Update or remove the link.`;
      yield { ...atLink(edge, message), deliverables };
    }
  },
};
