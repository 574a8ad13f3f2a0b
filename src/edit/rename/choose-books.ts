// A bare name may be a key of many books that have nothing to do with each other, such as translations.
import type { FactNode } from "../../harvest/facts.js";
import type { Graph } from "../../resolve/book/graph.js";
import type { Source } from "../../resolve/model/source.js";
import type { MapEntry } from "../../resolve/model/use-site.js";
import { groupBy } from "../../support/collections.js";
import { DitagateError } from "../../support/errors.js";
import { commonFolder, isInside, relativePath } from "../../support/paths.js";
import { listed } from "../../support/words.js";

/** Says which books a rename is meant for, where several define the key. */
export interface BookSelector {
  /** The working directory, or the folder of the open file. */
  near: string;
  /** The real paths of root maps that were named. */
  books?: string[] | undefined;
}

/** One book's definition of the key. The definitions in its `group` can only be renamed together. */
export interface BookDefinition {
  graph: Graph;
  definition: MapEntry;
  group: ReadonlySet<FactNode>;
}

export function chooseAmong(
  candidates: BookDefinition[],
  key: string,
  { near, books = [] }: BookSelector,
): BookDefinition[] {
  const groupCountOf = (some: BookDefinition[]): number => new Set(some.map(({ group }) => group)).size;
  const isNamed = ({ graph }: BookDefinition): boolean => books.includes(graph.rootMap?.real ?? "");
  const unknown = books.find((book) => !candidates.some(({ graph }) => graph.rootMap?.real === book));
  if (unknown) throw new DitagateError(`${unknown} is no root map that defines "${key}".`);
  if (books.length > 0) return candidates.filter(isNamed);
  if (groupCountOf(candidates) < 2) return candidates;
  const chosen = [
    candidates.filter(({ graph }) => isInside(near, graph.rootMap?.real ?? "")),
    candidates.filter(({ graph }) => [...graph.sources.keys()].some(({ real }) => isInside(near, real))),
  ].find((some) => some.length > 0);
  if (chosen && groupCountOf(chosen) < groupCountOf(candidates)) return chosen;
  const lines = [...groupBy(candidates, ({ group }) => group).values()].map((group) =>
    listed([...new Set(group.map(({ graph }) => relativePath(near, graph.rootMap?.real ?? "")))], 3),
  );
  throw new DitagateError(
    [
      `Unrelated books each define "${key}". Run this in the folder of those that you mean, or name them with --book:`,
      ...lines.map((line) => `  ${line}`),
    ].join("\n"),
  );
}

/** Whether a file that no book resolves lies at least as near to `ours` as to any of the `others`. */
export function isNearer(file: Source, ours: Source[], others: Source[]): boolean {
  const nearness = (sources: Source[]): number =>
    Math.max(0, ...sources.map(({ folder }) => commonFolder([folder, file.folder])?.length ?? 0));
  return nearness(ours) >= nearness(others);
}
