import type { LinkKind } from "../../config/settings.js";
import type { FactNode, Link } from "../../harvest/facts.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import type { Destination } from "../../resolve/model/destination.js";
import { isReuse, reuseLinkOf, type Source } from "../../resolve/model/source.js";
import { memoized } from "../../support/cache/memo.js";
import { append, groupBy } from "../../support/collections.js";
import { composed, quoted, splitAtSlash, tokensOf } from "../../support/words.js";
import { atNode, type Rule } from "../kit/rule.js";

/** Where a reference may lead, under any filter: a file, and the fragment or the id that it asks for there. */
interface ElementReference {
  real: string;
  /** Absent for the file's first topic. */
  id: string | undefined;
  origin: LinkKind;
  node: FactNode;
}

const lastId = (fragment: string | undefined): string | undefined => composed(fragment?.replace(/.*\//, ""));

/** Every reference of the set. A key may resolve to the file of any definition that has its name. */
const mentionsIn = memoized((workspace: Workspace): Map<string, ElementReference[]> => {
  const links = workspace
    .reached()
    .flatMap((source) => source.nodes.flatMap((node) => node.links.map((link) => ({ source, node, link }))));
  const definitions = new Map<string, typeof links>();
  for (const each of links)
    for (const key of tokensOf(each.node.shape.properties.keys)) append(definitions, key, each);
  const destinationsOf = (
    { source, node, link }: (typeof links)[number],
    seen = new Set<Link>(),
  ): Destination[] => {
    if (seen.has(link)) return [];
    seen.add(link);
    const names = link.key === undefined ? [] : splitAtSlash(link.key)[0].split(".");
    const byKey = names.flatMap((_, start) => definitions.get(names.slice(start).join(".")) ?? []);
    return [
      ...(link.href === undefined ? [] : [workspace.destinationOf(source, node, link)]),
      ...byKey.flatMap((each) => destinationsOf(each, seen)),
    ];
  };
  const mentions = links.flatMap((each) => {
    const { node, link } = each;
    const start = link.origin.kind === "range-end" ? reuseLinkOf(node) : undefined;
    const id = start ? lastId(link.href?.replace(/.*#/, "")) : link.key && lastId(splitAtSlash(link.key)[1]);
    return destinationsOf({ ...each, link: start ?? link }).flatMap(({ entry, uri }) =>
      entry ? { real: entry.real, id: id ?? lastId(uri.fragment), origin: link.origin.kind, node } : [],
    );
  });
  return groupBy(mentions, ({ real }) => real);
});

/** The ranges of a library's nodes that references take or name. */
function spansUsed(library: Source, mentions: ElementReference[]): [start: number, end: number][] {
  const named = groupBy(library.nodes, ({ id }) => composed(id));
  return [...groupBy(mentions, ({ node }) => node).values()].flatMap((own) => {
    const targets = own.flatMap(({ id, origin }) => {
      const nodes = id === undefined ? library.nodes.slice(0, 1) : (named.get(id) ?? []);
      // A key definition, or a link to the whole file, uses nothing in it.
      return nodes.filter(({ shape }) => isReuse(origin) || shape.part !== "topic");
    });
    const spans = targets.map(({ index, end }): [number, number] => [index, end]);
    const isRange = own.some(({ origin }) => origin === "range-end") && spans.length > 1;
    return isRange ? [[Math.min(...spans.flat()), Math.max(...spans.flat())]] : spans;
  });
}

export const reuseUnused: Rule = {
  id: "reuse-unused",
  severity: "off",
  summary: "Nothing reuses an element of a library.",
  explanation:
    "A library is a topic that no book of the run publishes or filters out, and that is resource-only or reused. Its elements with an id count as used when any file that the books reach names them, under any filter. Books outside the run are not known.",
  remedy: "Delete the element, unless a book outside this run reuses it.",
  *checkSet({ sources, books }, { workspace }) {
    const mentions = mentionsIn(workspace);
    const isListed = ({ node, origin }: ElementReference): boolean =>
      origin === "link" &&
      node.shape.part === "topicref" &&
      node.shape.properties["processing-role"] !== "resource-only";
    for (const source of sources) {
      const own = mentions.get(source.real) ?? [];
      const isPublished = books.some(({ topicUses }) => topicUses.has(source.real)) || own.some(isListed);
      const isLibrary = own.some(({ origin, node }) => isReuse(origin) || node.shape.part === "topicref");
      if (source.kind !== "topic" || source.syntax !== "xml" || isPublished || !isLibrary) continue;
      if (!own.some(({ origin }) => isReuse(origin)) && books.some((book) => book.unlisted.has(source.real)))
        continue;
      // What is pushed gets into the book though nothing names it.
      const pushed = source.pushes().map(({ index, end }): [number, number] => [index, end]);
      const spans = [...spansUsed(source, own), ...pushed];
      let reportedUntil = 0;
      for (const node of source.nodes) {
        const { id, index, end, shape } = node;
        if (id === undefined || shape.part === "topic" || index < reportedUntil) continue;
        if (spans.some(([from, to]) => from < end && index < to)) continue;
        reportedUntil = end;
        const message = `Nothing reuses this <${shape.name}>, ${quoted(id)}. Delete it, unless another book needs it.`;
        yield atNode({ source, node }, ["id"], id, message);
      }
    }
  },
};
