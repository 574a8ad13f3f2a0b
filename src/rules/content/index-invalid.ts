import { UNKNOWN_TERM } from "../../harvest/content/index-terms.js";
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import type { Edge } from "../../resolve/model/edge.js";
import { hasClass, isBookmap } from "../../resolve/model/source.js";
import type { Structure } from "../../resolve/model/structure.js";
import { isListed } from "../../resolve/model/use-site.js";
import { groupBy } from "../../support/collections.js";
import { quoted } from "../../support/words.js";
import { byHarm, type Effect } from "../kit/harm.js";
import { atNode, type Diagnostic, type Rule } from "../kit/rule.js";

/** DITA-OT prints an index only where a bookmap asks for one, or a plain map has terms. */
function printsIndex({ rootMap, entries }: ResolvedBook): boolean {
  return !isBookmap(rootMap) || entries.some(({ node }) => hasClass(node.shape, "bookmap/indexlist"));
}

/** A topic that could not be read, or that the build generates, may have any term. */
function hasUnknownTopics({ references, unreadMaps }: ResolvedBook): boolean {
  const isUnknown = ({ entry, target, destination }: Edge): boolean => {
    if (!entry || !isListed(entry) || destination?.scope !== "local") return false;
    return destination.syntax !== "page" && (!destination.entry || target?.kind === "unreadable");
  };
  return references.some(isUnknown) || unreadMaps.length > 0;
}

function* faultsOfIndex(book: ResolvedBook, marks: Structure[]): Generator<Diagnostic> {
  if (marks.length === 0 || !book.rootMap || !printsIndex(book) || hasUnknownTopics(book)) return;
  const terms = new Set([...book.sources.keys()].flatMap(({ facts }) => facts.indexTerms ?? []));
  const isMissing = (term: string): boolean =>
    !terms.has(term) && !terms.has(UNKNOWN_TERM) && !term.includes(UNKNOWN_TERM);
  const starts = groupBy(marks, ({ values }) => values.start);
  const ends = groupBy(marks, ({ values }) => values.end);
  for (const { at, values } of marks) {
    const { see, besideTerms, start, end } = values;
    const fault = (subject: string, effect: Effect, message: string): Diagnostic => ({
      ...atNode(at, ["start", "end"], subject, message),
      ...byHarm({ fo: effect }),
    });
    const inRange = (name: string, what: string): Diagnostic =>
      fault(name, "blemish", `The index range ${quoted(name)} ${what}`);
    if (see !== undefined && besideTerms !== undefined) {
      const message = `The index drops this reference, since its term has terms below it. Give it an <indexterm> of its own.`;
      yield fault(see, "loses", message);
    } else if (see !== undefined && isMissing(see)) {
      const message = `No index term is ${quoted(see)}, so the index prints "See" and nothing after it. Add the term, or correct this one.`;
      yield fault(see, "loses", message);
    }
    if (start && !ends.has(start))
      yield inRange(start, `has no end. Add an <indexterm end=${quoted(start)}/>, or remove start.`);
    else if (start && starts.get(start)?.[0]?.at.node !== at.node)
      yield inRange(start, "starts twice, so its pages come out garbled. Rename one.");
    if (end && !starts.has(end)) yield inRange(end, "has no start. Add one, or remove this end.");
  }
}

export const indexInvalid: Rule<Structure> = {
  id: "index-invalid",
  severity: "warning",
  severityBy: "harm",
  summary: "`index-see` names no term, or a range has no start or end.",
  explanation:
    "Only a PDF has an index. A reference must spell a term of the book exactly, with its levels. Where a term takes its words from a key or a conref, references are not checked, and nothing is while a topic of the book is missing. This is an [output rule](publication.md#output-rules).",
  remedy: "Add the missing term or the other end of the range, or remove the reference.",
  summarize: ({ structures }) => structures.filter(({ role }) => role === "index"),
  checkBook: (book, _context, marks) => faultsOfIndex(book, marks),
};
