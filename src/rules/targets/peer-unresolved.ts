import { quoted } from "../../support/words.js";
import { atLink, faultsOf, type Rule, valueOf } from "../kit/rule.js";

export const peerUnresolved: Rule = {
  id: "peer-unresolved",
  severity: "warning",
  summary: "A peer file, or a key of a peer map, is not found.",
  explanation:
    "A peer belongs to another deliverable and may be absent at build time, so this only warns. The peer's own content is not gated.",
  remedy: "Correct the address or the key. If peers are never at hand, set `scopes.peer: skip`.",
  *checkFaults(topic) {
    for (const [edge, { lacks }] of faultsOf(topic, "peer")) {
      const value = quoted(valueOf(edge));
      const messages = {
        file: `The peer ${value} is not there. Correct the address, unless it is published apart.`,
        fragment: `The peer file has no topic or element for ${value}. Correct the id.`,
        key: `The peer map does not define the key in ${value}. Correct the key, or define it there.`,
        "readable map": `The peer ${value} cannot be read as a map, so its keys are not checked. Run the gate on it to see why.`,
      };
      yield atLink(edge, messages[lacks]);
    }
  },
};
