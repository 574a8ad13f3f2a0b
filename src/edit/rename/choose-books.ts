// A bare name may be a key of many books that have nothing to do with each other, such as translations.
import type { FactNode } from "../../harvest/facts.js";
import type { Graph } from "../../resolve/book/graph.js";
import type { MapEntry } from "../../resolve/model/place.js";
import type { Source } from "../../resolve/model/source.js";
import { groupBy } from "../../support/collections.js";
import { DitagateError } from "../../support/errors.js";
import { commonFolder, isInside, relativePath } from "../../support/paths.js";
import { listed } from "../../support/words.js";

/** Where a rename starts from. */
export interface Choice {
  /** The working directory, or the folder of the open file. */
  near: string;
  /** The real paths of root maps that were named. */
  books?: string[] | undefined;
}

/** A book, and its definition of the name. Definitions of one `family` can only be renamed together. */
export interface Candidate {
  graph: Graph;
  definition: MapEntry;
  family: ReadonlySet<FactNode>;
}

export function chooseAmong(candidates: Candidate[], key: string, { near, books = [] }: Choice): Candidate[] {
  const familiesOf = (some: Candidate[]): number => new Set(some.map(({ family }) => family)).size;
  const isNamed = ({ graph }: Candidate): boolean => books.includes(graph.rootMap?.real ?? "");
  const stranger = books.find((book) => !candidates.some(({ graph }) => graph.rootMap?.real === book));
  if (stranger) throw new DitagateError(`${stranger} is no root map that defines "${key}".`);
  if (books.length > 0) return candidates.filter(isNamed);
  if (familiesOf(candidates) < 2) return candidates;
  const chosen = [
    candidates.filter(({ graph }) => isInside(near, graph.rootMap?.real ?? "")),
    candidates.filter(({ graph }) => [...graph.sources.keys()].some(({ real }) => isInside(near, real))),
  ].find((some) => some.length > 0);
  if (chosen && familiesOf(chosen) < familiesOf(candidates)) return chosen;
  const groups = [...groupBy(candidates, ({ family }) => family).values()].map((group) =>
    listed([...new Set(group.map(({ graph }) => relativePath(near, graph.rootMap?.real ?? "")))], 3),
  );
  throw new DitagateError(
    [
      `Unrelated books each define "${key}". Run this in the folder of those that you mean, or name them with --book:`,
      ...groups.map((group) => `  ${group}`),
    ].join("\n"),
  );
}

/** Whether a file that no book resolves lies at least as near to `ours` as to any of the `others`. */
export function isNearer(file: Source, ours: Source[], others: Source[]): boolean {
  const nearness = (sources: Source[]): number =>
    Math.max(0, ...sources.map(({ folder }) => commonFolder([folder, file.folder])?.length ?? 0));
  return nearness(ours) >= nearness(others);
}
