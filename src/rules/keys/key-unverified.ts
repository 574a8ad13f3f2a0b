import { listed, quoted } from "../../support/words.js";
import { type Description, faultsOf, type Rule } from "../kit/rule.js";
import { atKey } from "./key-undefined.js";

export const keyUnverified: Rule = {
  id: "key-unverified",
  severity: "warning",
  summary: "A key is undefined, unless a submap that cannot be read defines it.",
  explanation:
    "While the missing or malformed submap fails the gate, keys that it might define are only counted. Once its own finding is ignored, suppressed or in a baseline, each such key is reported, since it may as well be a typo.",
  remedy:
    "Generate the submap before the gate runs, or correct the key. If it does come from that submap, put the finding in the baseline.",
  *checkFaults(topic, context) {
    const unverified = faultsOf(topic, "unverified-key");
    const unreadMaps = unverified.length > 0 ? topic.map.unreadMaps : [];
    if (unreadMaps.length === 0) return;
    const maps = listed([...new Set(unreadMaps.map(({ link }) => quoted(link.href ?? link.key ?? "")))], 3);
    for (const [edge, { key }] of unverified) {
      const { scope } = edge.useSite.context;
      const message = (): Description => {
        const near = scope && context.suggestions.key(scope, key);
        return {
          message: `The key ${quoted(key)} is not defined, unless by ${maps}, which cannot be read. Make that readable, or correct the name.`,
          suggestion: near && near + (edge.link.key ?? "").slice(key.length),
        };
      };
      yield { ...atKey(edge, key, message), unlessFailing: unreadMaps };
    }
  },
};
