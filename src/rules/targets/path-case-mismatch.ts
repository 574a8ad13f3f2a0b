import { quoted } from "../../support/words.js";
import { atLink, faultsOf, type Rule, valueOf } from "../kit/rule.js";
import { isRepairable, redirected } from "./file-missing.js";

export const pathCaseMismatch: Rule = {
  id: "path-case-mismatch",
  severity: "error",
  summary: "The target exists only in another letter case.",
  explanation:
    "The link works on Windows and macOS, and breaks on Linux and on most web servers. The result is the same on every file system.",
  remedy: "Write the path as it is on disk. `check --fix` does so.",
  *checkFaults(topic) {
    for (const [edge] of faultsOf(topic, "letter-case")) {
      const file = edge.destination?.entry?.path ?? "";
      const isCertain = isRepairable(edge) && !edge.destination?.entry?.isAmbiguous;
      yield atLink(edge, () => ({
        message: `${quoted(valueOf(edge))} exists only in another letter case, so the link breaks on Linux and on most web servers.`,
        suggestion: redirected(edge, file),
        repair: isCertain ? { from: valueOf(edge), file } : undefined,
      }));
    }
  },
};
