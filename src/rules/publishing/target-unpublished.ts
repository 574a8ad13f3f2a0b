import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import type { Absence, Edge } from "../../resolve/model/edge.js";
import { quoted } from "../../support/words.js";
import type { Damage } from "../kit/harm.js";
import { atLink, faultsOf, hostOf, type Rule, valueOf } from "../kit/rule.js";

const REASONS: Record<Absence, (map: string) => string> = {
  absent: (map) => `a topic that ${map} leaves out. Publish it with a topicref, or remove the link.`,
  "resource-only": (map) =>
    `a topic that ${map} holds as resource-only. Publish it with a topicref, or remove the link.`,
  "reltable-only": (map) =>
    `a topic that ${map} names only in a relationship table. Publish it with a topicref, or remove the link.`,
  renamed: (map) =>
    `a topic that ${map} publishes only under another name, by copy-to or a branch's affix. Put a key on that topicref, and link to the key.`,
  unselected: (map) =>
    `a topic that ${map} leaves out, since its topicref selects another topic of that file. Give it a topicref of its own, or remove the link.`,
  map: () => "a map, which has no page in the output. Link to one of its topics.",
  alone: () =>
    "another topic, and a PDF that is built from one topic holds no other. Build it from a map with both, or remove the link.",
};

const IN_PRINT: Damage = { print: "dead-link" };
const EVERYWHERE: Damage = { all: "dead-link" };

function isRenamedByBranch({ target }: Edge, { topicUses }: ResolvedBook): boolean {
  return topicUses.get(target?.real ?? "")?.every(({ followsBranch }) => followsBranch) ?? false;
}

/** Whether a PDF follows a branch's renaming depends on the order of its files. A link to a whole file may find the selected topic. */
function mayLandInPrint(edge: Edge, because: Absence, book: ResolvedBook): boolean {
  return because === "renamed"
    ? isRenamedByBranch(edge, book)
    : because === "unselected" && !edge.destination?.uri.fragment;
}

/** HTML output writes a page for most topics that a link leads to. A PDF holds only those of the contents. */
function damageOf(edge: Edge, because: Absence, book: ResolvedBook): Damage {
  const { unlisted, build } = book;
  const real = edge.target?.real ?? "";
  if (because === "renamed")
    return isRenamedByBranch(edge, book) ? { ...IN_PRINT, classic: "dead-link" } : IN_PRINT;
  const isUnwritten =
    because === "map" || because === "unselected" || (build.family === "html" && !unlisted.has(real));
  return isUnwritten ? EVERYWHERE : IN_PRINT;
}

export const targetUnpublished: Rule<[Edge, { because: Absence }]> = {
  id: "target-unpublished",
  severity: "warning",
  summary: "A link leads to a topic that is not in the contents under that name, or to a map.",
  explanation:
    "The topic is in no navigation, and a PDF will not hold it. Where HTML output has a page for it all the same, this is a note. The map leaves it out, holds it as resource-only, names it only in a relationship table, renames it, or selects another topic of its file. Conrefs may use such topics freely. So may terms and keywords, except in print output, where their links would be dead.",
  remedy:
    'Add the topic to the map, or mark the link with `scope="peer"` if the topic is published elsewhere.',
  // Whether HTML has a page for the target depends on the links of every topic.
  summarize: (topic) => faultsOf(topic, "unpublished"),
  *checkBook(book, context, links) {
    const map = context.nameOf(book.rootMap?.path ?? "");
    for (const [edge, { because }] of links)
      yield {
        ...atLink(edge, `${quoted(valueOf(edge))} leads to ${REASONS[because](map)}`),
        host: hostOf(edge),
        ...(book.build.processor === "dita-ot" && {
          damage: damageOf(edge, because, book),
          ifIntact: "info",
          isUncertain: book.build.family === "print" && mayLandInPrint(edge, because, book),
        }),
      };
  },
};
