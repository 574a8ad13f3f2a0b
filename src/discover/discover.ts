import { buildOf, mergeBuildSettings } from "../config/build.js";
import type { Settings } from "../config/settings.js";
import { loadAlone } from "../resolve/files/closure.js";
import type { Doubt } from "../resolve/model/doubt.js";
import { groupBy } from "../support/collections.js";
import { isInside } from "../support/paths.js";
import { type FoundBook, withNames } from "./book-names.js";
import { type Descriptions, descriptionsIn } from "./builds/descriptions.js";
import type { FoundProject } from "./builds/projects.js";
import type { BuildDescription, Recipe } from "./builds/written-build.js";
import { guessBooks, namesakeFilters } from "./guess-books.js";
import { MapOutlines } from "./map-outlines.js";
import { type DocumentationSet, setAround, SetScope } from "./set-scope.js";
import { isSideline } from "./sidelines.js";
import { type Survey, surveyOf } from "./survey.js";
import { toolkitNamedIn } from "./toolkit-version.js";

/** What a rules file for a folder should say. */
export interface Discovery {
  projects: { file: string; count: number }[];
  books: FoundBook[];
  /** The inputs and resources of both. */
  roots: string[];
  toolkit: string | undefined;
  /** What is wrong with, or cannot be known of, the build descriptions that count. */
  doubts: Doubt[];
  /** The project files that were not chosen. */
  otherProjects: { file: string; reason: string }[];
}

/** What the books of one set are chosen from. */
interface SetContext {
  scope: SetScope;
  /** The files of the set, and of the whole run. */
  survey: Survey;
  runSurvey: Survey;
  all: Descriptions;
  /** The maps of every set. */
  outlines: MapOutlines;
  /** The maps that the books of other sets use. */
  usedElsewhere: ReadonlySet<string>;
}

interface Choice {
  projects: FoundProject[];
  recipes: Recipe[];
  counting: Set<BuildDescription>;
}

const isFiltered = ({ filters, conditions }: Recipe): boolean =>
  filters.length > 0 || conditions !== undefined;
const recipesOf = (descriptions: BuildDescription[]): Recipe[] =>
  descriptions.flatMap(({ recipes }) => recipes);

/** A rules file can list such a project file. Of any other, the deliverables are listed one by one. */
const isUsableAsItIs = ({ doubts, isPartial, hasArguments }: FoundProject): boolean =>
  doubts.length === 0 && !isPartial && !hasArguments;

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
    .filter(({ deliverables, hasArguments }) => {
      const before = seen.size;
      for (const { inputs, filters, transtype } of deliverables)
        seen.add(JSON.stringify([inputs, filters, transtype]));
      return seen.size > before || hasArguments;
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
function choose({ all, outlines, usedElsewhere }: SetContext, counts: (file: string) => boolean): Choice {
  const among = <T extends BuildDescription>(descriptions: T[]): T[] =>
    descriptions.filter(({ file }) => all.called.has(file) || counts(file));
  const projects = among(all.projects);
  const ofProjects = new Set(recipesOf(projects).map(({ input }) => input));
  const covered = outlines.reachOf([...ofProjects, ...usedElsewhere]);
  const ofBuildFiles = recipesOf(among(all.buildFiles));
  const chapters = outlines.reachOf(ofBuildFiles.flatMap(({ input }) => outlines.chaptersOf(input)));
  const recipes = [
    ...recipesOf(projects.filter(({ doubts }) => doubts.length > 0)),
    ...recipesOf(among(all.scenarios)).filter(
      (each) =>
        (!covered.has(each.input) || (ofProjects.has(each.input) && isFiltered(each))) &&
        (!chapters.has(each.input) || isFiltered(each)),
    ),
    ...ofBuildFiles,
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
async function chooseBooks(context: SetContext): Promise<Choice> {
  const { scope, survey, runSurvey, outlines, usedElsewhere } = context;
  let choice = choose(
    context,
    (file) => !isSideline(isInside(survey.folder, file) ? survey : runSurvey, file),
  );
  const isEmpty = choice.projects.length + choice.recipes.length === 0;
  if (!isEmpty && ![...choice.counting].some(({ hasUnknownInput }) => hasUnknownInput)) return choice;
  const guessed = await guessBooks(survey, outlines, scope, usedElsewhere);
  // Where even the books lie among samples, so may their build.
  if (isEmpty && guessed.length > 0 && guessed.every((map) => isSideline(survey, map)))
    choice = choose(context, () => true);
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

async function discoverSet(context: SetContext): Promise<Discovery> {
  const { scope, survey, runSurvey, all } = context;
  const { projects, recipes, counting } = await chooseBooks(context);
  // A set that only encloses others has nothing to declare, whatever names its scripts compute.
  const onlyEncloses = projects.length + recipes.length === 0 && scope.hasNestedSets();
  const usable = projects.filter(isUsableAsItIs);
  const others = all.projects.filter(
    (each) =>
      !projects.includes(each) && (each.doubts.length > 0 ? !counting.has(each) : each.recipes.length > 0),
  );
  return {
    projects: usable.map(({ file, deliverables }) => ({ file, count: deliverables.length })),
    books: withNames(
      [
        ...recipesOf(projects.filter((each) => !isUsableAsItIs(each))),
        ...distinct(recipes, recipesOf(projects), scope.set.workspace.settings.transtypes),
      ],
      survey.folder,
      recipesOf(usable).flatMap(({ name }) => name ?? []),
    ),
    roots: [...recipesOf(projects), ...recipes].flatMap(({ input, resources }) => [input, ...resources]),
    toolkit: toolkitNamedIn(survey) ?? (survey === runSurvey ? undefined : toolkitNamedIn(runSurvey)),
    doubts: [...counting]
      .flatMap(({ doubts }) => doubts)
      .filter(({ isUncertain }) => !(isUncertain && onlyEncloses)),
    otherProjects: others.map((each) => ({
      file: each.file,
      reason: counting.has(each) ? "it adds nothing to those above" : "it looks like a sample",
    })),
  };
}

/** Each map is parsed with the grammars of its own set. One outside every set is left out. */
async function outlinesOf(survey: Survey, sets: DocumentationSet[]): Promise<MapOutlines> {
  const mapsBySet = groupBy(survey.maps(), (map) => setAround(map, sets));
  const parsed = [];
  for (const set of sets) {
    const { workspace } = set;
    parsed.push({ workspace, maps: await loadAlone(workspace, mapsBySet.get(set) ?? []) });
    if (sets.length > 1) workspace.library.rest();
  }
  return new MapOutlines(parsed);
}

/**
 * Finds the books of each set that declares none, in what the team already has: project files, Oxygen projects and
 * build files. `top` is the folder of the run, and `sets` come innermost first. The result is by the sets' folders.
 */
export async function discover(top: string, sets: DocumentationSet[]): Promise<Map<string, Discovery>> {
  const discoveries = new Map<string, Discovery>();
  const undeclared = sets.filter(({ declared }) => !declared);
  const outermost = undeclared.at(-1);
  if (!outermost) return discoveries;
  const { files } = outermost.workspace;
  const runSurvey = surveyOf(files, top);
  const descriptions = await descriptionsIn(runSurvey, outermost.workspace);
  const outlines = await outlinesOf(runSurvey, sets);
  const declaredMaps = sets
    .flatMap(({ declared = [] }) => declared)
    .flatMap(({ inputs, resources }) => [...inputs, ...resources]);
  const likelyBooks = outlines.rootsAmong(
    outlines.all().filter((map) => !setAround(map, sets)?.declared && !isSideline(runSurvey, map)),
  );
  for (const set of undeclared) {
    const scope = new SetScope(set, sets);
    const discovery = await discoverSet({
      scope,
      survey: surveyOf(files, set.folder),
      runSurvey,
      all: {
        projects: scope.partsOf(descriptions.projects),
        scenarios: scope.partsOf(descriptions.scenarios),
        buildFiles: scope.partsOf(descriptions.buildFiles),
        mainFiles: scope.partsOf(descriptions.mainFiles),
        called: descriptions.called,
      },
      outlines,
      usedElsewhere: outlines.reachOf([...declaredMaps, ...likelyBooks.filter((map) => !scope.owns(map))]),
    });
    discoveries.set(set.folder, discovery);
    // A script may build a map outside its own set.
    declaredMaps.push(...discovery.roots);
  }
  return discoveries;
}

export function withDiscovered(settings: Settings, { projects, books, toolkit }: Discovery): Settings {
  const deliverables = books.map(
    ({ name, title, aliases = [], input, filters, resources, conditions, transtype, params }) => ({
      name,
      title,
      aliases,
      inputs: [input],
      filters,
      resources,
      conditions,
      transtype,
      params,
    }),
  );
  const build = mergeBuildSettings({ toolkit }, settings.build);
  return { ...settings, build, projects: projects.map(({ file }) => file), deliverables };
}
