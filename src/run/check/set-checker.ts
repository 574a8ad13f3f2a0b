import { RuleRunner } from "../../findings/rule-runner.js";
import type { NamedBook } from "../../resolve/book/resolved-book.js";
import type { Book } from "../../resolve/model/book.js";
import type { Source } from "../../resolve/model/source.js";
import { getOrCreate } from "../../support/collections.js";
import type { Pace } from "../../support/pace.js";
import { relativePath } from "../../support/paths.js";
import { SourceTexts } from "../../xml/source-texts.js";
import type { CheckedSet } from "./analysis.js";
import { BookChecker, keyOfBook } from "./book-checker.js";
import type { PreparedSet } from "./prepare.js";

function sourcesOf(books: NamedBook[]): Set<Source> {
  const sources = new Set<Source>();
  for (const book of new Set(books.map(({ resolved }) => resolved)))
    for (const source of book.sources.keys()) sources.add(source);
  return sources;
}

/** Checks the books of one set, as often as it is asked to. */
export class SetChecker {
  readonly runner: RuleRunner;
  /** By the key of the book. */
  private readonly checkers = new Map<string, BookChecker>();

  constructor({ session: { workspace, cwd }, suggestions }: PreparedSet) {
    const { settings, store } = workspace;
    const texts = new SourceTexts(store, settings.limits.fileBytes);
    const names = new Map<string, string>();
    const nameOf = (file: string): string => getOrCreate(names, file, () => relativePath(cwd, file));
    const locationOf = (file: string, offset: number): string =>
      `${nameOf(file)}:${texts.linesOf(file).positionAt(offset).line}`;
    this.runner = new RuleRunner({ settings, workspace, suggestions, texts, nameOf, locationOf });
  }

  async check(set: PreparedSet, pace: Pace): Promise<CheckedSet> {
    const books: CheckedSet["books"] = [];
    const used = new Set<BookChecker>();
    const add = async (book: Book): Promise<void> => {
      const checker = this.checkerOf(book);
      used.add(checker);
      books.push({ ...book, ...(await checker.check(pace)) });
    };
    for (const book of set.books) await add(book);
    const last = set.remainder?.(sourcesOf(books));
    if (last) await add(last);
    for (const [key, checker] of this.checkers) if (!used.has(checker)) this.checkers.delete(key);
    return { ...set, books, runner: this.runner, sources: sourcesOf(books), problems: [] };
  }

  /** Deliverables that differ only in their names and lists share a checker. */
  checkerOf(book: Book): BookChecker {
    const inputs = { ...book, name: undefined, title: undefined, lists: undefined };
    return getOrCreate(this.checkers, keyOfBook(inputs), () => new BookChecker(inputs, this.runner));
  }
}
