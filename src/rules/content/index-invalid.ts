import { UNKNOWN_TERM } from "../../harvest/content/index-terms.js";
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import { hasClass, isBookmap, type Located } from "../../resolve/model/source.js";
import type { Structure } from "../../resolve/model/structure.js";
import { isListed } from "../../resolve/model/use-site.js";
import { groupBy } from "../../support/collections.js";
import { quoted } from "../../support/words.js";
import type { Effect } from "../kit/harm.js";
import { atNode, type Rule } from "../kit/rule.js";

/** DITA-OT prints an index only where a bookmap asks for one, or a plain map has terms. */
function printsIndex({ rootMap, entries }: ResolvedBook): boolean {
  return !isBookmap(rootMap) || entries.some(({ node }) => hasClass(node.shape, "bookmap/indexlist"));
}

function* faultsOfIndex(
  book: ResolvedBook,
  marks: Structure[],
): Generator<[Located, string, string, Effect]> {
  if (marks.length === 0 || !book.rootMap || !printsIndex(book)) return;
  const terms = new Set([...book.sources.keys()].flatMap(({ facts }) => facts.indexTerms ?? []));
  // A topic that could not be read, or that the build generates, may have any term.
  if (
    book.references.some(
      ({ entry, target, destination }) =>
        entry &&
        isListed(entry) &&
        destination?.scope === "local" &&
        destination.syntax !== "page" &&
        (!destination.entry || target?.kind === "unreadable"),
    ) ||
    book.unreadMaps.length > 0
  )
    return;
  const ranges = (side: string): Map<string | undefined, Structure[]> =>
    groupBy(marks, ({ values }) => values[side]);
  const [starts, ends] = [ranges("start"), ranges("end")];
  for (const {
    at,
    values: { see, besideTerms, start, end },
  } of marks) {
    if (see !== undefined && besideTerms !== undefined)
      yield [
        at,
        see,
        `The index drops this reference, since its term has terms below it. Give it an <indexterm> of its own.`,
        "loses",
      ];
    else if (see !== undefined && !terms.has(see) && !terms.has(UNKNOWN_TERM) && !see.includes(UNKNOWN_TERM))
      yield [
        at,
        see,
        `No index term is ${quoted(see)}, so the index prints "See" and nothing after it. Add the term, or correct this one.`,
        "loses",
      ];
    if (start && !ends.has(start))
      yield [
        at,
        start,
        `The index range ${quoted(start)} has no end. Add an <indexterm end=${quoted(start)}/>, or remove start.`,
        "blemish",
      ];
    else if (start && starts.get(start)?.[0]?.at.node !== at.node)
      yield [
        at,
        start,
        `The index range ${quoted(start)} starts twice, so its pages come out garbled. Rename one.`,
        "blemish",
      ];
    if (end && !starts.has(end))
      yield [at, end, `The index range ${quoted(end)} has no start. Add one, or remove this end.`, "blemish"];
  }
}

export const indexInvalid: Rule<Structure> = {
  id: "index-invalid",
  severity: "warning",
  isByHarm: true,
  summary: "`index-see` names no term, or a range has no start or end.",
  explanation:
    "Only a PDF has an index. A reference must spell a term of the book exactly, with its levels. Where a term takes its words from a key or a conref, references are not judged, and nothing is while a topic of the book is missing. This is an [output rule](publication.md#output-rules).",
  remedy: "Add the missing term or the other end of the range, or remove the reference.",
  summarize: ({ structures }) => structures.filter(({ role }) => role === "index"),
  *checkBook(book, _context, marks) {
    for (const [at, subject, message, effect] of faultsOfIndex(book, marks))
      yield {
        ...atNode(at, ["start", "end"], subject, message),
        damage: { fo: effect },
        ifIntact: "off",
        ifNoTranstype: "by harm",
      };
  },
};
