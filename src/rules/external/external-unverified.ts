import { quoted } from "../../support/words.js";
import { atLink, type Rule } from "../kit/rule.js";

export const externalUnverified: Rule = {
  id: "external-unverified",
  severity: "info",
  summary: "With `--external`: a web address could be shown neither to work nor to be gone.",
  explanation:
    "The server refused, limited the rate, failed or timed out, or the address is private and was not tried.",
  remedy:
    "Try the link by hand. Allow private addresses with `external.allowPrivate`, or list the link under `external.ignore`.",
  *checkSet({ external }) {
    for (const { edge, url, state, reason, deliverables } of external) {
      if (state !== "unverified") continue;
      const message = `${quoted(url)} is unverified: ${reason}.`;
      yield { ...atLink(edge, message), deliverables };
    }
  },
};
