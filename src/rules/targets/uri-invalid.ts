import type { UriDefect } from "../../resolve/model/uri.js";
import { quoted } from "../../support/words.js";
import { atLink, faultsOf, type Rule, valueOf } from "../kit/rule.js";
import { isRepairable } from "./file-missing.js";

const DEFECTS: Record<UriDefect, string> = {
  backslash: "a backslash",
  space: "a raw space",
  character: "a character that must be escaped",
  percent: 'a "%" that starts no escape',
};

export const uriInvalid: Rule = {
  id: "uri-invalid",
  severity: "warning",
  summary: "An address holds a backslash, a raw space or the like.",
  explanation:
    "It is no valid URI reference, and processors differ in what they make of it. The link is then checked as repaired. Letters outside ASCII are fine. An external address that starts with `www.` lacks its scheme.",
  remedy: "Use `/` and percent escapes. `check --fix` does so.",
  *checkFaults(topic) {
    for (const [edge] of faultsOf(topic, "schemeless")) {
      const value = valueOf(edge);
      yield atLink(edge, () => ({
        message: `${quoted(value)} has no scheme, so a browser looks for it on your own site.`,
        suggestion: `https://${value}`,
      }));
    }
    for (const [edge] of faultsOf(topic, "uri")) {
      const { defects = [], repaired = "" } = edge.destination?.uri ?? {};
      const diagnostic = atLink(edge, () => ({
        message: `${quoted(valueOf(edge))} is no valid address: it has ${defects.map((defect) => DEFECTS[defect]).join(" and ")}.`,
        ...(isRepairable(edge) && { suggestion: repaired, repair: { from: valueOf(edge) } }),
      }));
      yield { ...diagnostic, damage: { strict: "stops" } };
    }
  },
};
