import type { ExpandedMap } from "../../resolve/book/expanded-map.js";
import type { MapEntry } from "../../resolve/model/use-site.js";
import { memoized } from "../../support/cache/memo.js";
import { groupBy } from "../../support/collections.js";
import { quoted } from "../../support/words.js";
import { atProperty, type Rule, valueOf } from "../kit/rule.js";

type Relation = (from: MapEntry, to: MapEntry) => boolean;

const relationsIn = memoized((book: ExpandedMap): Map<string, Relation> => {
  const readingOrder = [...book.topicUses.values()]
    .flat()
    .map(({ entry }) => entry)
    .sort((a, b) => a.order - b.order);
  const successors = (entries: MapEntry[]): [MapEntry, MapEntry | undefined][] =>
    entries.map((entry, index) => [entry, entries[index + 1]]);
  const nextRead = new Map(successors(readingOrder));
  const nextSibling = new Map(
    [...groupBy(readingOrder, ({ parent }) => parent).values()].flatMap(successors),
  );
  const isNext: Relation = (from, to) => nextRead.get(from) === to || nextSibling.get(from) === to;
  return new Map<string, Relation>([
    ["parent", (from, to) => from.parent === to],
    ["child", (from, to) => to.parent === from],
    ["sibling", (from, to) => from.parent === to.parent],
    ["next", isNext],
    ["previous", (from, to) => isNext(to, from)],
  ]);
});

export const roleConflict: Rule = {
  id: "role-conflict",
  severity: "info",
  summary: "The role parent, child, sibling, next or previous contradicts the map.",
  explanation:
    "Next and previous may mean the neighbouring sibling or the neighbour in reading order. A topic that the map uses several times needs only one place where the role holds.",
  remedy: "Correct the role, or remove the link and let the map generate it.",
  *checkTopic(topic, { nameOf }) {
    const book = topic.map;
    for (const edge of topic.kinds.related) {
      const { target, useSite } = edge;
      const { role } = edge.properties;
      if (!role || !target || target === useSite.host || useSite.use !== "rendered") continue;
      const holds = relationsIn(book).get(role);
      const sources = book.topicUses.get(useSite.host.real);
      const targets = book.topicUses.get(target.real);
      if (!holds || !sources || !targets) continue;
      if (sources.some((from) => targets.some((to) => holds(from.entry, to.entry)))) continue;
      const noun = role === "next" || role === "previous" ? `${role} topic` : role;
      const message = `In ${nameOf(book.rootMap?.path ?? "")}, ${quoted(valueOf(edge))} is not this topic's ${noun}. Correct the role, or the map.`;
      yield atProperty(edge, "role", message);
    }
  },
};
