// Decides which of the builds that were found are checked, and when books have to be guessed as well.
import { buildOf } from "../config/build.js";
import type { Settings } from "../config/settings.js";
import { groupBy } from "../support/collections.js";
import { isInside } from "../support/paths.js";
import type { BuildDescriptions } from "./builds/descriptions.js";
import type { BuildDescription, ResolvedBuild } from "./builds/model.js";
import type { FoundProject } from "./builds/projects.js";
import type { FolderContents } from "./folder-contents.js";
import { guessBooks, sameNameFilters } from "./guess-books.js";
import type { MapGraph } from "./map-graph.js";
import { isSampleOrCopy } from "./samples-and-copies.js";
import type { SetScope } from "./set-scope.js";

/** Everything that the books of one set are selected from. */
export interface DiscoveryContext {
  scope: SetScope;
  /** The files of the set's folder. */
  contents: FolderContents;
  /** The files of the run's folder, which holds every set. */
  runContents: FolderContents;
  descriptions: BuildDescriptions;
  /** The maps of every set. */
  graph: MapGraph;
  /** The maps that the books of other sets use. */
  usedElsewhere: ReadonlySet<string>;
}

export interface BuildSelection {
  projects: FoundProject[];
  /** The builds that are checked besides those of `projects`. */
  builds: ResolvedBuild[];
  /** The descriptions that were considered. Only their problems are reported. */
  considered: Set<BuildDescription>;
}

export function buildsOf(descriptions: BuildDescription[]): ResolvedBuild[] {
  return descriptions.flatMap(({ builds }) => builds);
}

/** The inputs and resources of all the selected builds. */
export function rootsOf({ projects, builds }: BuildSelection): string[] {
  return [...buildsOf(projects), ...builds].flatMap(({ input, resources }) => [input, ...resources]);
}

function isFiltered({ filters, conditions }: ResolvedBuild): boolean {
  return filters.length > 0 || conditions !== undefined;
}

/** The intact project files that each add a build. One that only repeats another, or is included by it, is dropped. */
function selectProjects(projects: FoundProject[], called: Set<string>): FoundProject[] {
  const seen = new Set<string>();
  return projects
    .filter(({ problems }) => problems.length === 0)
    .sort(
      (a, b) =>
        Number(called.has(b.file)) - Number(called.has(a.file)) ||
        b.deliverables.length - a.deliverables.length,
    )
    .filter(({ deliverables, hasArguments }) => {
      const before = seen.size;
      for (const { inputs, filters, transtype } of deliverables)
        seen.add(JSON.stringify([inputs, filters, transtype]));
      return seen.size > before || hasArguments;
    });
}

/**
 * Keeps one build for each combination of map, filters and output family that the projects do not have already. A build
 * whose filter or transtype is unknown is dropped if another build of its map has one.
 */
export function withoutDuplicates(
  { projects, builds }: BuildSelection,
  transtypes: Settings["transtypes"],
): ResolvedBuild[] {
  const ofProjects = new Set(buildsOf(projects));
  const all = [...ofProjects, ...builds];
  const filteredMaps = new Set(all.filter(isFiltered).map(({ input }) => input));
  const kept = all.filter(
    (each) => !each.hasUnknownFilter || isFiltered(each) || !filteredMaps.has(each.input),
  );
  const keyOf = ({ input, resources, filters, conditions }: ResolvedBuild): string =>
    JSON.stringify([
      input,
      resources,
      filters,
      conditions?.map(({ action, attribute, values }) => [action, attribute, values]),
    ]);
  return [...groupBy(kept, keyOf).values()].flatMap((alike) => {
    const byFamily = groupBy(alike, ({ transtype }) => buildOf({ transtype }, transtypes).family);
    if (byFamily.size > 1) byFamily.delete(undefined);
    return [...byFamily.values()].flatMap(([first]) => (first && !ofProjects.has(first) ? first : []));
  });
}

/**
 * The builds of the descriptions that `isConsidered` accepts. Oxygen's scenarios and main files are often only a
 * writer's previews, so they add a map only if no project file or script builds it anyway.
 */
function selectDescribed(
  { descriptions, graph, usedElsewhere }: DiscoveryContext,
  isConsidered: (file: string) => boolean,
): BuildSelection {
  const considered = <T extends BuildDescription>(all: T[]): T[] =>
    all.filter(({ file }) => descriptions.called.has(file) || isConsidered(file));
  const projects = considered(descriptions.projects);
  const scenarios = considered(descriptions.scenarios);
  const buildFiles = considered(descriptions.buildFiles);
  const mainFiles = considered(descriptions.mainFiles);
  const projectInputs = new Set(buildsOf(projects).map(({ input }) => input));
  const covered = graph.reachableFrom([...projectInputs, ...usedElsewhere]);
  const chapters = graph.reachableFrom(buildsOf(buildFiles).flatMap(({ input }) => graph.chaptersOf(input)));
  const addsBuild = (scenario: ResolvedBuild): boolean =>
    isFiltered(scenario)
      ? !covered.has(scenario.input) || projectInputs.has(scenario.input)
      : !covered.has(scenario.input) && !chapters.has(scenario.input);
  const builds = [
    ...buildsOf(projects.filter(({ problems }) => problems.length > 0)),
    ...buildsOf(scenarios).filter(addsBuild),
    ...buildsOf(buildFiles),
  ];
  const built = new Set(builds.map(({ input }) => input));
  return {
    projects: selectProjects(projects, descriptions.called),
    builds: [
      ...builds,
      ...buildsOf(mainFiles).filter(({ input }) => !covered.has(input) && !built.has(input)),
    ],
    considered: new Set([...projects, ...scenarios, ...buildFiles, ...mainFiles]),
  };
}

/** The builds that the descriptions name. If they name none, or compute an input, the maps that look like books are added. */
export async function selectBuilds(context: DiscoveryContext): Promise<BuildSelection> {
  const { scope, contents, runContents, graph, usedElsewhere } = context;
  let selection = selectDescribed(
    context,
    (file) => !isSampleOrCopy(isInside(contents.folder, file) ? contents : runContents, file),
  );
  const isEmpty = selection.projects.length + selection.builds.length === 0;
  if (!isEmpty && ![...selection.considered].some(({ hasUnknownInput }) => hasUnknownInput)) return selection;
  const guessed = await guessBooks(contents, graph, scope, usedElsewhere);
  // If the only books are samples, as in a plugin's repository, the sample build files count too.
  if (isEmpty && guessed.length > 0 && guessed.every((map) => isSampleOrCopy(contents, map)))
    selection = selectDescribed(context, () => true);
  const built = graph.reachableFrom(rootsOf(selection));
  const filtersOf = sameNameFilters(contents);
  for (const input of guessed)
    if (!built.has(input)) selection.builds.push({ input, filters: filtersOf(input), resources: [] });
  return selection;
}
