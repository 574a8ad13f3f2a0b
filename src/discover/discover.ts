import { mergeBuildSettings } from "../config/build.js";
import type { Deliverable, Settings } from "../config/settings.js";
import { loadAlone } from "../resolve/files/closure.js";
import type { DiscoveryProblem } from "../resolve/model/book.js";
import { groupBy } from "../support/collections.js";
import { type FoundBook, withNames } from "./book-names.js";
import { descriptionsIn } from "./builds/descriptions.js";
import type { FoundProject } from "./builds/projects.js";
import { contentsOf, type FolderContents } from "./folder-contents.js";
import { MapGraph } from "./map-graph.js";
import { isSampleOrCopy } from "./samples-and-copies.js";
import {
  type BuildSelection,
  buildsOf,
  type DiscoveryContext,
  rootsOf,
  selectBuilds,
  withoutDuplicates,
} from "./select-builds.js";
import { type DocumentationSet, setAround, SetScope } from "./set-scope.js";
import { toolkitNamedIn } from "./toolkit-version.js";

/** The books that were found for one set, in the form in which its rules file would declare them. */
export interface Discovery {
  projects: { file: string; count: number }[];
  books: FoundBook[];
  toolkit: string | undefined;
  /** The faults of the build descriptions, and the names in them that could not be worked out. */
  problems: DiscoveryProblem[];
  /** The project files that were not selected. */
  otherProjects: { file: string; reason: string }[];
}

/** Whether a rules file can list the project file itself. Otherwise its deliverables are listed one by one. */
function isUsedUnchanged({ isPartial, hasArguments }: FoundProject): boolean {
  return !isPartial && !hasArguments;
}

function discoveryOf(selection: BuildSelection, context: DiscoveryContext): Discovery {
  const { scope, contents, runContents, descriptions } = context;
  const { projects, builds, considered } = selection;
  const unchanged = projects.filter(isUsedUnchanged);
  const others = descriptions.projects.filter(
    (each) =>
      !projects.includes(each) && (each.problems.length > 0 ? !considered.has(each) : each.builds.length > 0),
  );
  // When all the books lie in nested sets, a name that a script computes is one of theirs and needs no warning.
  const onlyEncloses = projects.length + builds.length === 0 && scope.hasNestedSets();
  return {
    projects: unchanged.map(({ file, deliverables }) => ({ file, count: deliverables.length })),
    books: withNames(
      [
        ...buildsOf(projects.filter((each) => !isUsedUnchanged(each))),
        ...withoutDuplicates(selection, scope.set.workspace.settings.transtypes),
      ],
      contents.folder,
      buildsOf(unchanged).flatMap(({ name }) => name ?? []),
    ),
    toolkit: toolkitNamedIn(contents) ?? (contents === runContents ? undefined : toolkitNamedIn(runContents)),
    problems: [...considered]
      .flatMap(({ problems }) => problems)
      .filter(({ isUncertain, target }) => !(onlyEncloses && isUncertain && target === undefined)),
    otherProjects: others.map((each) => ({
      file: each.file,
      reason: considered.has(each) ? "it adds nothing to those above" : "it looks like a sample",
    })),
  };
}

/** Parses each map with the catalogs of its own set. A map outside every set is left out. */
async function mapGraphOf(contents: FolderContents, sets: DocumentationSet[]): Promise<MapGraph> {
  const mapsBySet = groupBy(contents.maps(), (map) => setAround(map, sets));
  const parsed = [];
  for (const set of sets) {
    const { workspace } = set;
    parsed.push({ workspace, maps: await loadAlone(workspace, mapsBySet.get(set) ?? []) });
    if (sets.length > 1) workspace.library.releaseParsers();
  }
  return new MapGraph(parsed);
}

/**
 * Finds the books of each set that declares none, in what the team already has: project files, Oxygen projects and
 * build files. `top` is the folder of the run, and `sets` come innermost first. The result is keyed by set folder.
 */
export async function discover(top: string, sets: DocumentationSet[]): Promise<Map<string, Discovery>> {
  const discoveries = new Map<string, Discovery>();
  const undeclared = sets.filter(({ declared }) => !declared);
  const outermost = undeclared.at(-1);
  if (!outermost) return discoveries;
  const { files } = outermost.workspace;
  const runContents = contentsOf(files, top);
  const descriptions = await descriptionsIn(runContents, outermost.workspace);
  const graph = await mapGraphOf(runContents, sets);
  const builtMaps = sets
    .flatMap(({ declared = [] }) => declared)
    .flatMap(({ inputs, resources }) => [...inputs, ...resources]);
  const likelyBooks = graph.rootsAmong(
    graph.all().filter((map) => !setAround(map, sets)?.declared && !isSampleOrCopy(runContents, map)),
  );
  for (const set of undeclared) {
    const scope = new SetScope(set, sets);
    const context = {
      scope,
      contents: contentsOf(files, set.folder),
      runContents,
      descriptions: scope.partsOf(descriptions),
      graph,
      usedElsewhere: graph.reachableFrom([...builtMaps, ...likelyBooks.filter((map) => !scope.owns(map))]),
    };
    const selection = await selectBuilds(context);
    discoveries.set(set.folder, discoveryOf(selection, context));
    // A script may build a map outside its own set, which the sets further out must then not guess again.
    builtMaps.push(...rootsOf(selection));
  }
  return discoveries;
}

export function withDiscovered(settings: Settings, { projects, books, toolkit }: Discovery): Settings {
  const deliverables = books.map((book): Deliverable => {
    const { name, title, aliases = [], input, filters, resources, conditions, transtype, params } = book;
    return { name, title, aliases, inputs: [input], filters, resources, conditions, transtype, params };
  });
  const build = mergeBuildSettings({ toolkit }, settings.build);
  return { ...settings, build, projects: projects.map(({ file }) => file), deliverables };
}
