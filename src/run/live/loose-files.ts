// A file that is open in an editor, and that no book uses. Every topic starts as one.
import path from "node:path";
import type { DetailedFinding } from "../../findings/collector.js";
import { resolveUnit } from "../../resolve/book/resolved-topic.js";
import type { Unit } from "../../resolve/book/units.js";
import { REPOSITORY_NOTES } from "../../resolve/files/orphans.js";
import type { FileEntry } from "../../resolve/model/destination.js";
import { isMap, type Source } from "../../resolve/model/source.js";
import type { Context, UseSite } from "../../resolve/model/use-site.js";
import { isInside, upwardFrom } from "../../support/paths.js";
import type { FileStore } from "../../support/stores/file-store.js";
import { textOfFile } from "../../xml/source-texts.js";
import { type Analysis, findingsIn } from "../check/analysis.js";
import type { CheckRun } from "../check/conclusion.js";

export interface LooseFile {
  source: Source;
  analysis: Analysis;
  /** The book that it lies nearest to, and where in that book its links are resolved. */
  book: Analysis["books"][number];
  useSite: UseSite;
  found: DetailedFinding[];
}

const DITA_NAME = /\.(m?dita(map)?|bookmap)$/i;
const DITA_GRAMMAR = /<!DOCTYPE[^>]*DITA|urn:oasis:names:tc:dita|DITAArchVersion/;

/** Whether a writer would expect the gate to check it. */
export function looksLikeDita(file: string, store: FileStore): boolean {
  return (
    DITA_NAME.test(file) ||
    (/\.xml$/i.test(file) && DITA_GRAMMAR.test(textOfFile(store, file).slice(0, 4096)))
  );
}

function isMarkdownTopic(file: string, { sources }: Analysis): boolean {
  return (
    /\.(md|markdown)$/i.test(file) &&
    !REPOSITORY_NOTES.test(path.basename(file)) &&
    [...sources].some(({ syntax }) => syntax === "markdown" || syntax === "mdita")
  );
}

/** The book with most topics in the file's folder, or else in the nearest folder above, and the context of one of those. */
function nearestTo(file: string, books: Analysis["books"]): [LooseFile["book"], Context] | undefined {
  for (const folder of upwardFrom(path.dirname(file))) {
    const prefix = path.join(folder, path.sep);
    const [best] = books
      .map((book) => ({
        book,
        near: [...book.resolved.published].filter(([topic]) => topic.path.startsWith(prefix)),
      }))
      .sort((a, b) => b.near.length - a.near.length);
    const [context] = best?.near[0]?.[1] ?? [];
    if (best && context) return [best.book, context];
  }
  const [book] = books;
  return book && [book, book.resolved.contexts.of(book.resolved.rootScope, book.resolved.filter)];
}

async function checkLooseFile(entry: FileEntry, analysis: Analysis): Promise<LooseFile | undefined> {
  const { workspace } = analysis.session;
  const { library } = workspace;
  const syntax = workspace.destinations.syntaxOfInput(entry.path) ?? "xml";
  const source = workspace.sourceFrom(entry, syntax, await library.load(entry.path, syntax));
  const [book, context] = nearestTo(entry.path, analysis.books) ?? [];
  if (!book || !context) return undefined;
  // Which book will take it is not known, so what that book publishes is not checked. A map brings its own keys.
  const useSite: UseSite = {
    context: isMap(source) ? book.resolved.contexts.of(undefined, context.filter) : context,
    host: source,
    topic: undefined,
    use: isMap(source) ? "stored" : "structure",
  };
  const unit: Unit = { file: source, context, use: useSite.use, collect: (each) => each.collect(useSite) };
  const { runner } = analysis;
  const { results } = await library.withLoaded(() => runner.checkTopic(resolveUnit(book.resolved, unit)));
  return { source, analysis, book, useSite, found: findingsIn(source, results, runner) };
}

/** Checks the open files in the run's folder that no book uses: their hrefs, and their keys against the nearest book. */
export async function looseFilesAmong(open: Iterable<string>, { analyses }: CheckRun): Promise<LooseFile[]> {
  const looseFiles: LooseFile[] = [];
  for (const file of open) {
    const withBooks = analyses.filter(({ books }) => books.length > 0);
    const analysis = withBooks.find(({ session }) => isInside(session.searchFolder, file)) ?? withBooks[0];
    if (!analysis || !isInside(analysis.session.cwd, file)) continue;
    const { files, store } = analysis.session.workspace;
    const entry = files.find(file);
    if (entry?.type !== "file" || sourceAt(entry.real, analyses)) continue;
    const looseFile =
      (looksLikeDita(file, store) || isMarkdownTopic(file, analysis)) &&
      (await checkLooseFile(entry, analysis));
    if (looseFile) looseFiles.push(looseFile);
  }
  return looseFiles;
}

/** The file with that real path, if some book uses it. */
export function sourceAt(
  real: string,
  analyses: Analysis[],
): Pick<LooseFile, "source" | "analysis"> | undefined {
  for (const analysis of analyses)
    for (const source of analysis.sources) if (source.real === real) return { source, analysis };
  return undefined;
}
