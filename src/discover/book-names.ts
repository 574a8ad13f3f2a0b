import path from "node:path";
import { groupBy } from "../support/collections.js";
import { relativePath } from "../support/paths.js";
import type { ResolvedBuild } from "./builds/model.js";

export interface FoundBook extends ResolvedBuild {
  name: string;
}

const stem = (file: string): string => path.parse(file).name;
const SUFFIXES: ((build: ResolvedBuild) => string)[] = [
  ({ filters, conditions = [] }) =>
    [
      ...filters.map(stem),
      ...conditions
        .slice(0, 2)
        .map(({ action, values }) => `${action === "only" ? "" : "no-"}${values[0] ?? ""}`),
    ].join("-"),
  ({ transtype }) => transtype ?? "",
];

/** Appends to `name` each suffix that differs between the builds of one map: first the filters, then the transtype. */
function withSuffixes(
  competing: ResolvedBuild[],
  name: string,
  [suffixOf, ...further]: typeof SUFFIXES,
): [ResolvedBuild, string][] {
  if (!suffixOf) return competing.map((build) => [build, name]);
  return [...groupBy(competing, suffixOf)].flatMap(([value, alike]) =>
    withSuffixes(alike, alike.length < competing.length && value ? `${name}-${value}` : name, further),
  );
}

/** Names each book after its map, unless a project file names it. A name that is taken already gets a "+". */
export function withNames(builds: ResolvedBuild[], folder: string, taken: string[]): FoundBook[] {
  const byInput = groupBy(builds, ({ input }) => input);
  const sameName = groupBy(byInput.keys(), stem);
  const baseName = (input: string): string =>
    sameName.get(stem(input))?.length === 1 ? stem(input) : relativePath(folder, input);
  const proposals = new Map(
    [...byInput].flatMap(([input, competing]) => withSuffixes(competing, baseName(input), SUFFIXES)),
  );
  const counts = new Map(taken.map((name) => [name, 1]));
  const byTitle = groupBy(builds, ({ title }) => title);
  return builds.map((build) => {
    const name = build.name ?? proposals.get(build) ?? "";
    const before = counts.get(name) ?? 0;
    counts.set(name, before + 1);
    const aliases = before > 0 && build.name ? [name, ...(build.aliases ?? [])] : build.aliases;
    // Reports show a title in place of the name, so one that several books share would confuse them.
    const title = byTitle.get(build.title)?.length === 1 ? build.title : undefined;
    return { ...build, name: name + "+".repeat(before), title, aliases };
  });
}
