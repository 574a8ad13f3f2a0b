// The topics of a PDF, and their order.
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import { contains, type Source } from "../../resolve/model/source.js";
import type { TopicUse } from "../../resolve/model/use-site.js";
import { type PagePart, wholeFile } from "../../resolve/site/pages/page.js";
import { append, groupBy } from "../../support/collections.js";
import type { TopicContent } from "../source/content.js";
import { exclusionOfTopic } from "../source/read-book.js";
import { Finder } from "../text/finder.js";
import type { OutputText } from "../text/letters.js";

export function partsOfPdf(book: ResolvedBook): PagePart[] {
  const { rootMap, inputs, contexts, rootScope, filter, topicUses } = book;
  if (!rootMap) return inputs.topics.map((source) => wholeFile(source, contexts.of(rootScope, filter)));
  const uses = [...topicUses.values()]
    .flat()
    .filter(({ topic }) => topic.kind === "topic" && !exclusionOfTopic(book, topic))
    .sort((a, b) => a.entry.order - b.entry.order);
  // Formatters differ in whether they print a topic again that the contents name twice.
  const seen = new Map<Source, TopicUse[]>();
  return uses.flatMap((use) => {
    const { topic, entry, selected } = use;
    const covers = (other: TopicUse): boolean =>
      other.entry.context === entry.context &&
      (!other.selected ||
        (selected !== undefined &&
          contains({ source: topic, node: other.selected }, { source: topic, node: selected })));
    if (seen.get(topic)?.some(covers)) return [];
    append(seen, topic, use);
    return { ...wholeFile(topic, entry.context, entry), topic: selected };
  });
}

/** A build may sort or move topics. Each goes where most of its own words are, or else stays behind the one before it. */
export function inPrintedOrder(topics: TopicContent[], { letters: printed }: OutputText): TopicContent[] {
  const uses = groupBy(
    topics.flatMap(({ passages }) => passages),
    ({ letters }) => letters,
  );
  const ownOf = ({ passages }: TopicContent): string[] =>
    passages.flatMap(({ letters, role }) =>
      role !== "heading" && uses.get(letters)?.length === 1 ? letters : [],
    );
  const found = new Finder(topics.flatMap(ownOf)).positionsIn(printed);
  let position = 0;
  const placed = topics.map((topic) => {
    const own = ownOf(topic);
    const starts = own.flatMap((letters) =>
      found.get(letters)?.length === 1 ? (found.get(letters) ?? []) : [],
    );
    if (2 * starts.length > own.length)
      position = starts.sort((a, b) => a - b)[starts.length >> 1] ?? position;
    return { topic, position };
  });
  return placed.sort((a, b) => a.position - b.position).map(({ topic }) => topic);
}
