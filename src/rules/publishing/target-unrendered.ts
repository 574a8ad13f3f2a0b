import { quoted } from "../../support/words.js";
import { atBrokenLink, faultsOf, hostOf, type Rule, valueOf } from "../kit/rule.js";

const REASONS = {
  draft:
    "stands in a draft comment or in required-cleanup, which the build strips. Link to an element that readers see.",
  metadata: "is metadata, which no page shows. Link to an element that readers see.",
  index: "is an index term, which no page shows. Link to an element that readers see.",
  footnote:
    "is a footnote that its own topic never refers to, so it appears nowhere. Reuse it here with a conref, and refer to that.",
};

export const targetUnrendered: Rule = {
  id: "target-unrendered",
  severity: "error",
  summary: "The id exists where no reader sees it.",
  explanation:
    "It is in a draft comment, required-cleanup, metadata or an index term, or it is a footnote that its own topic never shows. The output has no such anchor. Draft content counts as seen with the parameter `args.draft`, and print output repeats a footnote at any link.",
  remedy: "Link to an element that readers see.",
  *checkFaults(topic) {
    for (const [edge, { within }] of faultsOf(topic, "unrendered")) {
      const message = `The target of ${quoted(valueOf(edge))} ${REASONS[within]}`;
      yield { ...atBrokenLink(edge, message), host: hostOf(edge) };
    }
  },
};
