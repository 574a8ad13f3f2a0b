import type { FactNode } from "../../harvest/facts.js";
import type { Located } from "../../resolve/model/source.js";
import { getOrCreate } from "../../support/collections.js";
import { composed, quoted } from "../../support/words.js";
import { atNode, type Rule } from "../kit/rule.js";

export const topicIdShared: Rule = {
  id: "topic-id-shared",
  severity: "off",
  summary: "Two topics of a book have one id.",
  explanation:
    "DITA asks an id to be unique only in its file, but help systems and content management systems often find a topic by its id alone. Only XML topics in the contents are compared.",
  remedy: "Rename one id, with `ditagate rename file#id new`.",
  *checkBook({ topicUses }, { locationOf }) {
    const firsts = new Map<string, Located>();
    for (const [first, ...others] of topicUses.values()) {
      const source = first?.topic;
      if (!first || source?.syntax !== "xml") continue;
      const isKept = (node: FactNode): boolean =>
        [first, ...others].some(({ entry }) => !source.exclusionOf(node, entry.context.filter));
      for (const id of new Set(source.topicIds())) {
        const node: FactNode | undefined = source.topicsNamed(composed(id)).find(isKept);
        if (!node) continue;
        const earlier: Located = getOrCreate(firsts, id, () => ({ source, node }));
        if (earlier.source === source) continue;
        const message = (): string =>
          `The topic at ${locationOf(earlier.source.path, earlier.node.offset)} has the id ${quoted(id)} too. Rename one.`;
        yield atNode({ source, node }, ["id"], id, message);
      }
    }
  },
};
