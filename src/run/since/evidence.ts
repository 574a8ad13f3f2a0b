// What Git cannot give as it was is read as it is today. A fault that depends on it is then found in both states, though
// the change may have brought it, so it must not count as known.
import type { DetailedFinding } from "../../findings/collector.js";
import type { Occurrence } from "../../findings/occurrence.js";
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import { FileIndex } from "../../resolve/files/file-index.js";
import { NonSources } from "../../resolve/files/non-sources.js";
import { stepsOf } from "../../resolve/model/reference-chain.js";
import type { MapEntry } from "../../resolve/model/use-site.js";
import { getOrCreate, groupBy } from "../../support/collections.js";
import { LFS_POINTER } from "../../support/decode.js";
import type { Past } from "../../support/git/past.js";
import { isAbsoluteHref, isInside } from "../../support/paths.js";
import type { FileStore } from "../../support/stores/file-store.js";
import type { Analysis } from "../check/analysis.js";
import { ABOUT_THE_GRAMMAR, type UnverifiedPaths } from "./unverified-paths.js";

/** The rules whose findings any map or filter of a book may cause. */
const ABOUT_THE_BOOK = /^(key-|target-|deliverable-)/;
const ABOUT_THE_CATALOG = /^(grammar-unresolved|vocabulary-unknown|element-unknown)/;

export const SCHEMA = /\.(sch|isosch|schematron)$/i;

/** Decides whether the earlier commit is certain to have had a finding. */
export class Evidence {
  private readonly files: FileIndex;
  private readonly ignores: NonSources;
  private readonly rulesFiles: Set<string>;
  private readonly books: Map<string | undefined, Analysis["books"]>;
  private readonly unverifiedMaps = new Map<ResolvedBook, string | undefined>();
  private readonly unverifiedGrammar: string | undefined;
  private readonly changedCatalog: string | undefined;
  private readonly changedSchema: string | undefined;

  constructor(
    analyses: Analysis[],
    store: FileStore,
    private readonly past: Past,
    private readonly unverified: UnverifiedPaths,
  ) {
    const dependencies = analyses.flatMap(({ session }) => session.dependencies());
    this.files = new FileIndex(store);
    this.ignores = new NonSources(this.files, past.top);
    this.rulesFiles = new Set(analyses.flatMap(({ session }) => session.settings.rulesFiles));
    const books = analyses.flatMap((analysis) => analysis.books);
    this.books = groupBy(books, ({ name }) => name);
    this.unverifiedGrammar = dependencies.map((file) => unverified.behind(file)).find(Boolean);
    // Catalogs and schemas are today's in both states, so a change that breaks one would find it broken in both.
    this.changedSchema = dependencies.find(
      (file) => SCHEMA.test(file) && (past.contents.has(file) || past.added.has(file)),
    );
    this.changedCatalog = dependencies.find(
      (file) => /\.(xml|cat)$/i.test(file) && past.contents.has(store.realPath(file)),
    );
  }

  /** The file or folder for which it cannot be shown that the commit had this occurrence, if there is one. */
  unverifiedCauseOf(
    { finding, diagnostic }: DetailedFinding,
    { dependencies, deliverable, topic }: Occurrence,
  ): string | undefined {
    const { rule, subject, message } = finding;
    if (message.includes(LFS_POINTER)) return diagnostic.source.path;
    const resolvedBooks = (this.books.get(deliverable) ?? []).map(({ resolved }) => resolved);
    return [
      ...dependencies.map((file) => this.causeInFile(file, isAbsoluteHref(subject))),
      ABOUT_THE_GRAMMAR.test(rule) ? this.unverifiedGrammar : undefined,
      ABOUT_THE_CATALOG.test(rule) ? this.changedCatalog : undefined,
      rule === "schematron-unchecked" ? this.changedSchema : undefined,
      ...resolvedBooks.map((resolved) =>
        ABOUT_THE_BOOK.test(rule) ? this.causeInBook(resolved) : this.causeInTopic(resolved, topic),
      ),
    ].find(Boolean);
  }

  /** An absolute href to a missing file, such as one into an author's home folder, is broken in every clone. */
  private causeInFile(file: string, isAbsolute = false): string | undefined {
    const behind = this.unverified.behind(file);
    if (behind !== undefined || this.rulesFiles.has(file)) return behind;
    const entry = this.files.find(file);
    if (entry?.type === "file") return this.past.tracked.has(entry.real) ? undefined : file;
    const real = this.files.store.realPath(file);
    if (!isInside(this.past.top, real)) return isAbsolute ? undefined : file;
    return this.ignores.ruleAgainst(real, false) === undefined ? undefined : file;
  }

  private causeInBook(resolved: ResolvedBook): string | undefined {
    return getOrCreate(this.unverifiedMaps, resolved, () =>
      [...resolved.included.keys()].map(({ path }) => this.causeInFile(path)).find(Boolean),
    );
  }

  /** A topic may not have been in the book if only unverified maps put it there. */
  private causeInTopic(resolved: ResolvedBook, topic: string | undefined): string | undefined {
    if (topic === undefined || this.causeInBook(resolved) === undefined) return undefined;
    const causeInEntry = (entry: MapEntry): string | undefined =>
      [entry, ...stepsOf(entry.chain)].map(({ source }) => this.causeInFile(source.path)).find(Boolean);
    const causes = (resolved.topicUses.get(topic) ?? []).map(({ entry }) => causeInEntry(entry));
    return causes.every(Boolean) ? causes[0] : undefined;
  }
}
