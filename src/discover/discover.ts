import { buildOf, mergeBuildSettings } from "../config/build.js";
import type { Settings } from "../config/settings.js";
import { loadAlone } from "../resolve/files/closure.js";
import type { Workspace } from "../resolve/files/workspace.js";
import type { Doubt } from "../resolve/model/doubt.js";
import { groupBy } from "../support/collections.js";
import { type FoundBook, withNames } from "./book-names.js";
import { type Descriptions, descriptionsIn } from "./builds/descriptions.js";
import type { FoundProject } from "./builds/projects.js";
import type { BuildDescription, Recipe } from "./builds/written-build.js";
import { guessBooks, namesakeFilters } from "./guess-books.js";
import { MapOutlines } from "./map-outlines.js";
import { isSideline } from "./sidelines.js";
import type { Survey } from "./survey.js";
import { toolkitNamedIn } from "./toolkit-version.js";

/** What a rules file for a folder should say. */
export interface Discovery {
  projects: { file: string; count: number }[];
  books: FoundBook[];
  toolkit: string | undefined;
  /** What is wrong with, or cannot be known of, the build descriptions that count. */
  doubts: Doubt[];
  /** The project files that were not chosen. */
  otherProjects: { file: string; reason: string }[];
}

interface Choice {
  /** Those that are taken whole. */
  projects: FoundProject[];
  recipes: Recipe[];
  counting: Set<BuildDescription>;
}

const isFiltered = ({ filters, conditions }: Recipe): boolean =>
  filters.length > 0 || conditions !== undefined;
const recipesOf = (descriptions: BuildDescription[]): Recipe[] =>
  descriptions.flatMap(({ recipes }) => recipes);

/** Sound project files that each add a way to publish. One that only repeats or is included by another adds none. */
function chosenProjects(projects: FoundProject[], called: Set<string>): FoundProject[] {
  const seen = new Set<string>();
  return projects
    .filter(({ doubts }) => doubts.length === 0)
    .sort(
      (a, b) =>
        Number(called.has(b.file)) - Number(called.has(a.file)) ||
        b.deliverables.length - a.deliverables.length,
    )
    .filter(({ deliverables }) => {
      const before = seen.size;
      for (const { inputs, filters, transtype } of deliverables)
        seen.add(JSON.stringify([inputs, filters, transtype]));
      return seen.size > before;
    });
}

/** One recipe for each map, filter and kind of output that `known` lacks. One that does not tell its filter or output yields. */
function distinct(recipes: Recipe[], known: Recipe[], transtypes: Settings["transtypes"]): Recipe[] {
  const [all, isKnown] = [[...known, ...recipes], new Set(known)];
  const filtered = new Set(all.filter(isFiltered).map(({ input }) => input));
  const telling = all.filter(
    (each) => !each.hasUnknownFilter || isFiltered(each) || !filtered.has(each.input),
  );
  const keyOf = ({ input, resources, filters, conditions }: Recipe): string =>
    JSON.stringify([
      input,
      resources,
      filters,
      conditions?.map(({ action, attribute, values }) => [action, attribute, values]),
    ]);
  return [...groupBy(telling, keyOf).values()].flatMap((alike) => {
    const byFamily = groupBy(alike, ({ transtype }) => buildOf({ transtype }, transtypes).family);
    if (byFamily.size > 1) byFamily.delete(undefined);
    return [...byFamily.values()].flatMap(([first]) => (first && !isKnown.has(first) ? first : []));
  });
}

/** What the descriptions that count build. A writer's preview in Oxygen, and a main file, add only what is not built anyway. */
function choose(all: Descriptions, outlines: MapOutlines, counts: (file: string) => boolean): Choice {
  const among = <T extends BuildDescription>(descriptions: T[]): T[] =>
    descriptions.filter(({ file }) => all.called.has(file) || counts(file));
  const projects = among(all.projects);
  const ofProjects = new Set(recipesOf(projects).map(({ input }) => input));
  const covered = outlines.reachOf(ofProjects);
  const recipes = [
    ...recipesOf(projects.filter(({ doubts }) => doubts.length > 0)),
    ...recipesOf(among(all.scenarios)).filter(
      (each) => !covered.has(each.input) || (ofProjects.has(each.input) && isFiltered(each)),
    ),
    ...recipesOf(among(all.buildFiles)),
  ];
  const built = new Set(recipes.map(({ input }) => input));
  return {
    projects: chosenProjects(projects, all.called),
    recipes: [
      ...recipes,
      ...recipesOf(among(all.mainFiles)).filter(({ input }) => !covered.has(input) && !built.has(input)),
    ],
    counting: new Set(among([...all.projects, ...all.scenarios, ...all.buildFiles, ...all.mainFiles])),
  };
}

/** The books that the descriptions build, and where they leave that open, the maps that look like books. */
async function chooseBooks(survey: Survey, workspace: Workspace, all: Descriptions): Promise<Choice> {
  const outlines = new MapOutlines(workspace, await loadAlone(workspace, survey.maps()));
  let choice = choose(all, outlines, (file) => !isSideline(survey, file));
  const isEmpty = choice.projects.length + choice.recipes.length === 0;
  if (!isEmpty && ![...choice.counting].some(({ hasUnknownInput }) => hasUnknownInput)) return choice;
  const guessed = await guessBooks(survey, outlines, workspace);
  // Where even the books lie among samples, so may their build.
  if (isEmpty && guessed.length > 0 && guessed.every((map) => isSideline(survey, map)))
    choice = choose(all, outlines, () => true);
  const built = outlines.reachOf(
    [...recipesOf(choice.projects), ...choice.recipes].flatMap(({ input, resources }) => [
      input,
      ...resources,
    ]),
  );
  const filtersOf = namesakeFilters(survey);
  for (const input of guessed)
    if (!built.has(input)) choice.recipes.push({ input, filters: filtersOf(input), resources: [] });
  return choice;
}

/** Finds the books of a folder in what the team already has: project files, Oxygen projects and build files. */
export async function discover(survey: Survey, workspace: Workspace): Promise<Discovery> {
  const all = await descriptionsIn(survey, workspace);
  const { projects, recipes, counting } = await chooseBooks(survey, workspace, all);
  const declared = recipesOf(projects);
  const others = all.projects.filter(
    (each) =>
      !projects.includes(each) && (each.doubts.length > 0 ? !counting.has(each) : each.recipes.length > 0),
  );
  return {
    projects: projects.map(({ file, deliverables }) => ({ file, count: deliverables.length })),
    books: withNames(
      distinct(recipes, declared, workspace.settings.transtypes),
      survey.folder,
      declared.flatMap(({ name }) => name ?? []),
    ),
    toolkit: toolkitNamedIn(survey),
    doubts: [...counting].flatMap(({ doubts }) => doubts),
    otherProjects: others.map((each) => ({
      file: each.file,
      reason: counting.has(each) ? "it adds nothing to those above" : "it looks like a sample",
    })),
  };
}

export function withDiscovered(settings: Settings, { projects, books, toolkit }: Discovery): Settings {
  const deliverables = books.map(({ name, input, filters, resources, conditions, transtype, params }) => ({
    name,
    inputs: [input],
    filters,
    resources,
    conditions,
    transtype,
    params,
  }));
  const build = mergeBuildSettings({ toolkit }, settings.build);
  return { ...settings, build, projects: projects.map(({ file }) => file), deliverables };
}
