import path from "node:path";
import { globMatcher } from "../config/globs.js";
import { codeSamplesAmong } from "../resolve/files/code-samples.js";
import { looseTargetsOf } from "../resolve/files/file-index.js";
import { loadNamed } from "../resolve/files/roots.js";
import { groupBy } from "../support/collections.js";
import type { FolderContents } from "./folder-contents.js";
import type { MapGraph } from "./map-graph.js";
import { isSampleOrCopy } from "./samples-and-copies.js";
import type { SetScope } from "./set-scope.js";

/**
 * The start of a name, up to its first digit or separator. `part3` shares it with `part1`, and `ch_setup` with
 * `ch_intro`.
 */
const namePrefixOf = (map: string): string => /^[^-_.\d]*/.exec(path.parse(map).name)?.[0] ?? "";

/**
 * Returns a test for a chapter map that has dropped out of its book. No map includes it, so it would pass for a book,
 * but it lies among the chapters of one or is named like them.
 */
function unusedChapterTest(graph: MapGraph, roots: string[]): (map: string) => boolean {
  const books = roots.filter((map) => graph.isBookmap(map) || graph.chaptersOf(map).length > 0);
  const chapters = [...graph.reachableFrom(books.flatMap((map) => graph.chaptersOf(map)))].filter((map) =>
    graph.publishes(map),
  );
  const resemblesChaptersBy = (keyOf: (map: string) => string): ((map: string) => boolean) => {
    const [ofChapters, ofBooks] = [groupBy(chapters, keyOf), groupBy(books, keyOf)];
    return (map) => (ofChapters.get(keyOf(map))?.length ?? 0) > 1 && !ofBooks.has(keyOf(map));
  };
  const above = (map: string): string => path.dirname(path.dirname(map));
  const isInTheirFolder = resemblesChaptersBy((map) => path.dirname(map));
  const isNamedLikeThem = resemblesChaptersBy((map) => path.join(path.dirname(map), `${namePrefixOf(map)}*`));
  const isInAFolderLikeTheirs = resemblesChaptersBy(above);
  const [isBook, bookFolders] = [new Set(books), new Set(books.map((map) => path.dirname(map)))];
  return (map) =>
    !isBook.has(map) &&
    (isInTheirFolder(map) ||
      isNamedLikeThem(map) ||
      (isInAFolderLikeTheirs(map) && !bookFolders.has(above(map))));
}

/** The best candidates of a set in which no map looks like a book. */
function fallbackRoots(graph: MapGraph, maps: string[]): string[] {
  const roots = graph.rootsAmong(maps);
  const publishing = roots.filter((map) => graph.publishes(map));
  return [publishing, roots].find((each) => each.length > 0) ?? maps.slice(0, 1);
}

/** The maps that no map includes and that publish topics, without samples, copies, unused chapters and code samples. */
export async function guessBooks(
  contents: FolderContents,
  graph: MapGraph,
  scope: SetScope,
  usedElsewhere: ReadonlySet<string>,
): Promise<string[]> {
  const { workspace } = scope.set;
  const isIgnored = globMatcher(workspace.settings.ignore.files);
  const all = graph.all().filter((map) => scope.owns(map) && !usedElsewhere.has(map) && !isIgnored(map));
  const main = all.filter((map) => !isSampleOrCopy(contents, map));
  const likely = graph.rootsAmong(main).filter((map) => graph.publishes(map));
  // A set that encloses others may have no book of its own, so it takes no unlikely one.
  const roots = likely.length > 0 || scope.hasNestedSets() ? likely : fallbackRoots(graph, all);
  const isUnusedChapter = unusedChapterTest(graph, roots);
  const guessed = roots.filter((map) => !isUnusedChapter(map));
  if (guessed.length < 2) return guessed;
  const sources = await loadNamed(workspace, guessed, "map");
  const samples = codeSamplesAmong(workspace, sources);
  return sources.flatMap((map) => (samples.has(map) ? [] : map.path));
}

/** Pairs a map with the DITAVAL file of its name: the one beside it, or else the only one. */
export function sameNameFilters(contents: FolderContents): (map: string) => string[] {
  const stemOf = (file: string): string => path.parse(file).name.toLowerCase();
  const filters = groupBy(contents.named(/\.ditaval$/i), stemOf);
  const maps = groupBy(contents.maps(), stemOf);
  return (map) => {
    const sameName = filters.get(stemOf(map)) ?? [];
    const isOnlyPair = sameName.length === 1 && maps.get(stemOf(map))?.length === 1;
    const filter = sameName.find((file) => isOnlyPair || path.dirname(file) === path.dirname(map));
    // The filter of a branch is not the book's.
    return filter && !looseTargetsOf(contents.index, map).includes(filter) ? [filter] : [];
  };
}
