import { Collector, type Found } from "../../findings/collector.js";
import { Judge, type Verdict } from "../../findings/judge.js";
import type { Notices } from "../../findings/report.js";
import type { Coverage } from "../../findings/summary.js";
import { countOutcomes, type NamedBook } from "../../resolve/book/resolved-book.js";
import type { Book } from "../../resolve/model/book.js";
import type { Source } from "../../resolve/model/source.js";
import { addressMissing } from "../../rules/inbound/address-missing.js";
import { compareText, getOrCreate } from "../../support/collections.js";
import type { Pace } from "../../support/pace.js";
import { relativePath } from "../../support/paths.js";
import { SourceTexts } from "../../xml/source-texts.js";
import type { Plan } from "../options/plan.js";
import type { Session } from "../sets/session.js";
import { BookChecker, keyOfBook } from "./book-checker.js";
import { draftsOnLists } from "./inbound.js";
import type { PreparedSet } from "./prepare.js";

/** The outcome for one documentation set. */
export interface Analysis {
  session: Session;
  judge: Judge;
  found: Found[];
  /** The files of every deliverable. */
  sources: ReadonlySet<Source>;
  books: NamedBook[];
  deliverables: string[];
  /** The deliverables of the rules file and project files, and those among them that were not checked. */
  declared: string[];
  leftOut: string[];
  titles: Coverage["titles"];
  notices: Notices;
  ignored: number;
  suppressed: number;
  /** Its web links were checked. */
  hasExternal: boolean;
}

function sourcesOf(books: NamedBook[]): Set<Source> {
  const sources = new Set<Source>();
  for (const book of new Set(books.map(({ graph }) => graph)))
    for (const source of book.sources.keys()) sources.add(source);
  return sources;
}

/** Resolves and judges the books of one set, as often as it is asked to. */
export class Analyst {
  private readonly judge: Judge;
  /** By the key of the book. */
  private readonly checkers = new Map<string, BookChecker>();

  constructor({ session: { workspace, cwd }, suggestions }: PreparedSet) {
    const { settings, store } = workspace;
    const texts = new SourceTexts(store, settings.limits.fileBytes);
    const names = new Map<string, string>();
    const nameOf = (file: string): string => getOrCreate(names, file, () => relativePath(cwd, file));
    const placeOf = (file: string, offset: number): string =>
      `${nameOf(file)}:${texts.linesOf(file).positionAt(offset).line}`;
    this.judge = new Judge({ settings, workspace, suggestions, texts, nameOf, placeOf });
  }

  async analyse(set: PreparedSet, { settings, reading }: Plan, pace: Pace): Promise<Analysis> {
    const { session, books, orphans, remainder, declared, leftOut, notices } = set;
    const { judge } = this;
    judge.context.suggestions = set.suggestions;
    const collector = new Collector(judge);
    const resolved: NamedBook[] = [];
    const used = new Set<BookChecker>();
    const results: [name: string | undefined, verdicts: Verdict[]][] = [];
    const add = async (book: Book): Promise<void> => {
      const checker = this.checkerOf(book);
      const { book: graph, verdicts } = await checker.check(pace);
      used.add(checker);
      resolved.push({ name: book.name, lists: book.lists, graph });
      results.push([book.name, verdicts]);
    };
    for (const book of books) await add(book);
    const last = remainder?.(sourcesOf(resolved));
    if (last) await add(last);
    for (const [key, checker] of this.checkers) if (!used.has(checker)) this.checkers.delete(key);
    // A fault of several books is worded for the first of them, which must not depend on their order in the rules file.
    results.sort(
      ([a], [b]) => Number(a === undefined) - Number(b === undefined) || compareText(a ?? "", b ?? ""),
    );
    for (const [name, verdicts] of results) collector.addBook(name, verdicts);
    const sources = sourcesOf(resolved);
    const graphs = [...new Set(resolved.map(({ graph }) => graph))];
    countOutcomes(session.workspace.allSources(), graphs);
    const external = settings.external
      ? await (
          await import("../../external/web-links.js")
        ).verifyWebLinks(resolved, session.settings, reading.cacheFolder)
      : [];
    collector.addDrafts(addressMissing, draftsOnLists(session, resolved));
    collector.addSet({
      sources,
      graphs,
      orphans,
      external,
    });
    return {
      session,
      judge,
      found: collector.findings(),
      sources,
      books: resolved,
      deliverables: [...new Set(books.flatMap(({ name }) => name ?? []))],
      notices,
      declared: declared.map(({ name }) => name),
      leftOut,
      titles: declared.flatMap(({ name, title }): Coverage["titles"] =>
        name && title && title !== name ? [[name, title]] : [],
      ),
      ignored: collector.ignored.size,
      suppressed: collector.suppressed.size,
      hasExternal: settings.external,
    };
  }

  checkerOf({ name: _name, title: _title, lists: _lists, ...inputs }: Book): BookChecker {
    const { judge } = this;
    return getOrCreate(
      this.checkers,
      keyOfBook(inputs),
      () => new BookChecker(judge.context.workspace, inputs, judge),
    );
  }
}
