import path from "node:path";
import { NonSources } from "../../resolve/files/non-sources.js";
import { conditionValuesIn } from "../../resolve/filters/condition-values.js";
import { readDitaval } from "../../resolve/filters/ditaval.js";
import type { FileEntry } from "../../resolve/model/destination.js";
import { ContentError } from "../../support/errors.js";
import { extensionOf, isInside, relativePath } from "../../support/paths.js";
import type { Books } from "./set-books.js";
import { loadTree } from "./settings-trees.js";

const MOST_FILES_LISTED = 50_000;

const wordsOf = (file: string): string[] =>
  file
    .toLowerCase()
    .split(/[^\p{L}\d]+/u)
    .filter(Boolean);

/** Where an unfiltered book has conditions: the DITAVAL files that nothing uses and that would change it, the likeliest first. */
export async function unusedFiltersFor({ session, books, declared }: Books): Promise<string[]> {
  const { workspace, setFolder, inputFolder } = session;
  const sources = new Set(workspace.allSources());
  const maps = books.flatMap(({ map, filters, rules }) =>
    map && filters.length + rules.length === 0 ? map.path : [],
  );
  const values = conditionValuesIn(maps.length > 0 ? sources : []);
  if (values.size === 0) return [];
  const used = new Set([
    ...declared.flatMap(({ filters }) => filters),
    ...[...books.flatMap(({ filters }) => filters), ...sources].map((source) => source.path),
  ]);
  const filtersIn = (folder: string): string[] => {
    const nonSources = new NonSources(workspace.files, folder);
    const passesOver = (entry: FileEntry): boolean =>
      entry.type === "folder" && nonSources.provenKind(entry) !== undefined;
    return workspace.files
      .filesBelow(folder, { passesOver, enough: MOST_FILES_LISTED })
      .map((entry) => entry.path)
      .filter((file) => extensionOf(file) === "ditaval");
  };
  const near = filtersIn(inputFolder);
  const parent = path.dirname(inputFolder);
  const around = near.length === 0 && isInside(setFolder, parent) ? parent : inputFolder;
  const mapWords = new Set(maps.flatMap((map) => wordsOf(relativePath(around, map))));
  const ranked: { file: string; likeness: number; matches: number }[] = [];
  for (const file of around === inputFolder ? near : filtersIn(around)) {
    if (used.has(file)) continue;
    const rules = readDitaval(await loadTree(session, file, "filter"));
    const matches = (rules instanceof ContentError ? [] : rules).filter(
      ({ attribute, value, excludes }) =>
        excludes &&
        (attribute === undefined ||
          (value === undefined ? values.has(attribute) : values.get(attribute)?.has(value))),
    ).length;
    const words = [...new Set(wordsOf(relativePath(around, file)))];
    const likeness = words.filter((word) => mapWords.has(word)).length - words.length / 100;
    if (matches > 0) ranked.push({ file, matches, likeness });
  }
  return ranked.sort((a, b) => b.likeness - a.likeness || b.matches - a.matches).map(({ file }) => file);
}
