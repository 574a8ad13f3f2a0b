import { listed, quoted } from "../../support/words.js";
import { atBrokenLink, faultsOf, type Rule, valueOf } from "../kit/rule.js";

const LOOP_NAMES = {
  map: "Maps include each other",
  key: "Keys are defined by each other",
  reuse: "Content reuses itself",
};

export const referenceCycle: Rule = {
  id: "reference-cycle",
  severity: "error",
  summary: "Maps, keys or conrefs form a loop.",
  explanation:
    "A processor can never finish resolving it. The loop is reported once, where it closes. Cross-references may loop freely.",
  remedy: "Remove or redirect one reference of the loop.",
  *checkFaults(topic, context) {
    for (const [edge, { of, members }] of faultsOf(topic, "cycle")) {
      // Every definition in a loop of keys meets the loop. The last one in the maps closes it.
      const orders = of === "key" ? (edge.definitions?.map(({ order }) => order) ?? []) : [];
      if (orders.some((order) => order > (orders.at(-1) ?? 0))) continue;
      const message = (): string => {
        const steps = members.map(({ source, node }) => context.locationOf(source.path, node.offset));
        return `${LOOP_NAMES[of]} in a loop, which ${quoted(valueOf(edge))} closes: ${listed(steps, 8)}. Remove one of these references.`;
      };
      const nodes = members.map(({ source, node }) => `${source.real} ${node.index}`);
      yield { ...atBrokenLink(edge, message), identity: nodes.sort().join("\n") };
    }
  },
};
