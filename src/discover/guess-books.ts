import path from "node:path";
import { globMatcher } from "../config/globs.js";
import { codeSamplesAmong } from "../resolve/files/code-samples.js";
import { looseTargetsOf } from "../resolve/files/loose-addresses.js";
import { loadNamed } from "../resolve/files/roots.js";
import { groupBy } from "../support/collections.js";
import type { MapOutlines } from "./map-outlines.js";
import type { SetScope } from "./set-scope.js";
import { isSideline } from "./sidelines.js";
import type { Survey } from "./survey.js";

/** `part3` and `ch_setup` are named like `part1` and `ch_intro`. */
const patternOf = (map: string): string => /^[^-_.\d]*/.exec(path.parse(map).name)?.[0] ?? "";

/** Tells the maps that lie among the chapter maps of a book, or are named like them, and that it does not include. */
function leftoverChapterTest(outlines: MapOutlines, roots: string[]): (map: string) => boolean {
  const wholes = roots.filter((map) => outlines.isBookmap(map) || outlines.chaptersOf(map).length > 0);
  const chapters = [...outlines.reachOf(wholes.flatMap((map) => outlines.chaptersOf(map)))].filter((map) =>
    outlines.publishes(map),
  );
  const kinBy = (keyOf: (map: string) => string): ((map: string) => boolean) => {
    const [ofChapters, ofWholes] = [groupBy(chapters, keyOf), groupBy(wholes, keyOf)];
    return (map) => (ofChapters.get(keyOf(map))?.length ?? 0) > 1 && !ofWholes.has(keyOf(map));
  };
  const above = (map: string): string => path.dirname(path.dirname(map));
  const isInTheirFolder = kinBy((map) => path.dirname(map));
  const isNamedLikeThem = kinBy((map) => path.join(path.dirname(map), `${patternOf(map)}*`));
  const isInAFolderLikeTheirs = kinBy(above);
  const [isWhole, homes] = [new Set(wholes), new Set(wholes.map((map) => path.dirname(map)))];
  return (map) =>
    !isWhole.has(map) &&
    (isInTheirFolder(map) || isNamedLikeThem(map) || (isInAFolderLikeTheirs(map) && !homes.has(above(map))));
}

/** The best candidates of a set in which no map looks like a book. */
function fallbackRoots(outlines: MapOutlines, maps: string[]): string[] {
  const roots = outlines.rootsAmong(maps);
  const publishing = roots.filter((map) => outlines.publishes(map));
  return [publishing, roots].find((each) => each.length > 0) ?? maps.slice(0, 1);
}

/** Where no build tells: the root maps that publish something, and are no sideline, leftover chapter or code sample. */
export async function guessBooks(
  survey: Survey,
  outlines: MapOutlines,
  scope: SetScope,
  usedElsewhere: ReadonlySet<string>,
): Promise<string[]> {
  const { workspace } = scope.set;
  const isIgnored = globMatcher(workspace.settings.ignore.files);
  const all = outlines.all().filter((map) => scope.owns(map) && !usedElsewhere.has(map) && !isIgnored(map));
  const main = all.filter((map) => !isSideline(survey, map));
  const likely = outlines.rootsAmong(main).filter((map) => outlines.publishes(map));
  // A set around others needs no book of its own, so it does not settle for less.
  const roots = likely.length > 0 || scope.hasNestedSets() ? likely : fallbackRoots(outlines, all);
  const isLeftover = leftoverChapterTest(outlines, roots);
  const books = roots.filter((map) => !isLeftover(map));
  if (books.length < 2) return books;
  const sources = await loadNamed(workspace, books, "map");
  const samples = codeSamplesAmong(workspace, sources);
  return sources.flatMap((map) => (samples.has(map) ? [] : map.path));
}

/** Pairs a map with the DITAVAL file of its name: the one beside it, or else the only one. */
export function namesakeFilters(survey: Survey): (map: string) => string[] {
  const stemOf = (file: string): string => path.parse(file).name.toLowerCase();
  const filters = groupBy(survey.named(/\.ditaval$/i), stemOf);
  const maps = groupBy(survey.maps(), stemOf);
  return (map) => {
    const namesakes = filters.get(stemOf(map)) ?? [];
    const isOnlyPair = namesakes.length === 1 && maps.get(stemOf(map))?.length === 1;
    const filter = namesakes.find((file) => isOnlyPair || path.dirname(file) === path.dirname(map));
    // The filter of a branch is not the book's.
    return filter && !looseTargetsOf(survey.index, map).includes(filter) ? [filter] : [];
  };
}
