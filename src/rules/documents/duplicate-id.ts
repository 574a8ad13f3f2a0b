import type { FactNode } from "../../harvest/facts.js";
import type { Filter } from "../../resolve/model/conditions.js";
import type { Source } from "../../resolve/model/source.js";
import { quoted } from "../../support/words.js";
import { atNode, type Diagnostic, type Rule, type RuleContext } from "../kit/rule.js";
import { areVariants } from "../kit/variants.js";

function* repeats(
  source: Source,
  filter: Filter,
  id: string,
  nodes: readonly FactNode[],
  context: RuleContext,
): Generator<Diagnostic> {
  const kept = nodes.filter((node) => node.id === id && !source.exclusionOf(node, filter));
  for (const node of kept) {
    const first = kept.find((other) => other === node || filter.isGiven || !areVariants(other, node));
    if (first === node) continue;
    const within = node.shape.part === "topic" ? "file" : source.kind;
    const message = (): string =>
      `The id ${quoted(id)} is used already in this ${within}, at ${context.locationOf(source.path, first?.offset ?? 0)}. Links to it find only the first. Rename one.`;
    yield { ...atNode({ source, node }, ["id"], id, message), damage: { strict: "stops" } };
  }
}

export const duplicateId: Rule = {
  id: "duplicate-id",
  severity: "warning",
  summary: "An id appears twice in one topic or map, after filtering.",
  explanation:
    "A link or conref to the id finds only the first element. The same id under conditions that exclude each other is sound, and so is the same id in two topics. Without a filter, ids under different values of one condition count as variants.",
  remedy: "Rename or remove one of the ids.",
  *checkTopic(topic, context) {
    for (const [source, filters] of topic.files) {
      if (!source.repeatsAnId()) continue;
      // A DTD makes a repeated topic id invalid, and that finding is enough.
      const topics = source.facts.validated
        ? []
        : [...new Set(source.topicIds())].map((id) => [id, source.topicsNamed(id)] as const);
      const elements = source.owners().flatMap((owner) => [...(source.elementsOf(owner) ?? [])]);
      for (const [id, nodes] of [...topics, ...elements]) {
        for (const filter of nodes.length > 1 ? filters : [])
          yield* repeats(source, filter, id, nodes, context);
      }
    }
  },
};
