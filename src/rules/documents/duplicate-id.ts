import type { FactNode } from "../../harvest/facts.js";
import type { Source } from "../../resolve/model/source.js";
import { quoted } from "../../support/words.js";
import { atNode, type Rule } from "../kit/rule.js";
import { areVariants } from "../kit/variants.js";

/** The ids that several topics of a file have, or several elements of one topic or map. */
function repeatedIdsIn(source: Source): (readonly [id: string, nodes: readonly FactNode[]])[] {
  if (!source.repeatsAnId()) return [];
  // A DTD makes a repeated topic id invalid, and that finding is enough.
  const topicIds = source.facts.validated ? [] : [...new Set(source.topicIds())];
  const topics = topicIds.map((id) => [id, source.topicsNamed(id)] as const);
  const elements = source.owners().flatMap((owner) => [...(source.elementsOf(owner) ?? [])]);
  return [...topics, ...elements].filter(([, nodes]) => nodes.length > 1);
}

export const duplicateId: Rule = {
  id: "duplicate-id",
  severity: "warning",
  summary: "An id appears twice in one topic or map, after filtering.",
  explanation:
    "A link or conref to the id finds only the first element. The same id under conditions that exclude each other is sound, and so is the same id in two topics. Without a filter, ids under different values of one condition count as variants.",
  remedy: "Rename or remove one of the ids.",
  *checkTopic(topic, { locationOf }) {
    for (const [source, filters] of topic.files)
      for (const [id, nodes] of repeatedIdsIn(source))
        for (const filter of filters) {
          const kept = nodes.filter((node) => node.id === id && !source.exclusionOf(node, filter));
          for (const node of kept) {
            const first = kept.find((other) => other === node || filter.isGiven || !areVariants(other, node));
            if (!first || first === node) continue;
            const within = node.shape.part === "topic" ? "file" : source.kind;
            const message = (): string =>
              `The id ${quoted(id)} is used already in this ${within}, at ${locationOf(source.path, first.offset)}. Links to it find only the first. Rename one.`;
            yield { ...atNode({ source, node }, ["id"], id, message), damage: { strict: "stops" } };
          }
        }
  },
};
