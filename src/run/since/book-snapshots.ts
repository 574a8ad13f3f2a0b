// What each book is, and which pages it publishes, in one state of a set.
import type { Family } from "../../config/toolkits.js";
import { isComplete, type NamedBook, type ResolvedBook } from "../../resolve/book/resolved-book.js";
import { loadChangedText, signaturesOf } from "../../resolve/site/content/signatures.js";
import { isLinkedTo, topicOf } from "../../resolve/site/pages/page.js";
import { hasSite, sitesOf } from "../../resolve/site/pages/site.js";
import { getOrCreate, groupBy } from "../../support/collections.js";
import type { Past } from "../../support/git/past.js";
import { digestOfFile, type FileStore } from "../../support/stores/file-store.js";
import { textOfFile } from "../../xml/source-texts.js";
import type { CheckedSet } from "../check/analysis.js";

export interface PageRecord {
  /** Today's path of its source. */
  source: string;
  id: string | undefined;
  title: string | undefined;
  signature: string | undefined;
  isLinkedTo: boolean;
  /** Reads its source as it is in this state. */
  text: () => string;
}

export type Pages = Map<string, PageRecord>;

/** It holds nothing of the analysis, so that the earlier one can be freed before today's starts. */
export interface BookSnapshot {
  /** Today's rules file of its set. */
  rulesFile: string | undefined;
  name: string;
  /** Today's path of its root map. */
  map: string | undefined;
  /** Today's paths of the maps and filters that it reads. */
  inputs: string;
  family: Family | undefined;
  /** Absent for a book that has no HTML output. */
  pages: Pages | undefined;
  /** How many of its maps cannot be read. */
  unreadMaps: number;
}

/** This is a function of its own, so that the closure keeps only the store alive. */
function readerOf(store: FileStore, file: string): () => string {
  return () => textOfFile(store, file);
}

export async function snapshotsOf(
  { session, books }: CheckedSet,
  { contents, added }: Past,
  today: (file: string) => string,
  comparesContent: boolean,
): Promise<Map<NamedBook, BookSnapshot>> {
  const { workspace, settings } = session;
  const differs = (real: string): boolean => contents.has(real) || added.has(real);
  if (comparesContent && books.some(({ resolved }) => hasSite(resolved)))
    await loadChangedText(workspace, differs);
  // A grammar or a file of entities may affect any page.
  const common = session
    .dependencies()
    .filter(differs)
    .map((file) => digestOfFile(workspace.store, file) ?? "")
    .sort()
    .join();
  const tables = new Map<ResolvedBook, Pages>();
  const pagesOf = ({ resolved }: NamedBook): Pages => {
    const site = sitesOf(resolved)[0];
    const signatures = comparesContent ? signaturesOf(site, differs, common) : undefined;
    return new Map(
      [...site.pages].map(([url, page]) => {
        const { real, facts } = page.source;
        const names = { source: today(real), id: topicOf(page)?.id, title: facts.title };
        const text = readerOf(workspace.store, real);
        return [url, { ...names, text, signature: signatures?.get(url), isLinkedTo: isLinkedTo(page) }];
      }),
    );
  };
  const snapshots = new Map<NamedBook, BookSnapshot>();
  for (const book of books) {
    const { name, resolved } = book;
    if (name === undefined) continue;
    const inputs = [...resolved.included.keys()].map(({ real }) => today(real));
    snapshots.set(book, {
      rulesFile: settings.rulesFile,
      name,
      map: resolved.rootMap && today(resolved.rootMap.real),
      inputs: inputs.sort().join("\0"),
      family: resolved.build.family,
      pages: hasSite(resolved) ? getOrCreate(tables, resolved, () => pagesOf(book)) : undefined,
      unreadMaps: isComplete(resolved) ? 0 : resolved.unreadMaps.length + 1,
    });
  }
  return snapshots;
}

/** What identifies a book in the other state, the most certain first. A renamed book is identified by its map. */
const IDENTITIES: ((book: BookSnapshot) => unknown[] | undefined)[] = [
  ({ name, map }) => [name, map],
  ({ name, rulesFile }) => [name, rulesFile],
  ({ map, inputs, family }) => (map === undefined ? undefined : [map, inputs, family]),
  ({ map }) => (map === undefined ? undefined : [map]),
];

/** For each of today's books, the earlier book that it continues. A PDF does not continue a site, nor a site a PDF. */
export function pairBooks(earlier: BookSnapshot[], today: BookSnapshot[]): Map<BookSnapshot, BookSnapshot> {
  const pairs = new Map<BookSnapshot, BookSnapshot>();
  const left = new Set(earlier);
  for (const identityOf of IDENTITIES) {
    const waiting = groupBy(left, (book) => JSON.stringify(identityOf(book) ?? null));
    for (const book of today.filter((each) => !pairs.has(each) && identityOf(each))) {
      const predecessor = waiting
        .get(JSON.stringify(identityOf(book)))
        ?.find((each) => left.has(each) && (!each.family || !book.family || each.family === book.family));
      if (predecessor && left.delete(predecessor)) pairs.set(book, predecessor);
    }
  }
  return pairs;
}
