import path from "node:path";
import { buildOf } from "../config/build.js";
import { loadProject, looksLikeProject, type TreeReader } from "../config/project-file.js";
import type { Deliverable, Settings } from "../config/settings.js";
import { looseTargetsOf } from "../resolve/files/loose-addresses.js";
import { groupBy } from "../support/collections.js";
import { DitagateError } from "../support/errors.js";
import type { FileStore } from "../support/file-store.js";
import { relativePath } from "../support/paths.js";
import { recipesInBuildFiles } from "./build-files.js";
import { MapOutlines } from "./map-outlines.js";
import { readOxygenProject } from "./oxygen.js";
import { type Recipe, Survey } from "./survey.js";
import { usefulCatalogs } from "./useful-catalogs.js";

export interface FoundBook extends Recipe {
  name: string;
}

/** What a rules file for a folder should say. */
export interface Discovery {
  projects: { file: string; count: number }[];
  books: FoundBook[];
  catalogs: string[];
  /** What was not chosen. */
  otherProjects: { file: string; reason: string }[];
  otherMaps: string[];
  unusedFilters: string[];
}

interface FoundProject {
  file: string;
  deliverables: Deliverable[];
  /** Why it cannot be used as it is. */
  fault?: string | undefined;
}

async function projectsIn(survey: Survey): Promise<FoundProject[]> {
  const files = survey
    .named(/\.(xml|json|ya?ml)$/i)
    .filter((file) => looksLikeProject(file, survey.textOf(file)));
  const readXml: TreeReader = (file) =>
    Promise.resolve(survey.treeOf(file) ?? { name: "", attributes: {}, offset: 0, children: [] });
  const projects: FoundProject[] = [];
  for (const file of files) {
    try {
      const deliverables = await loadProject(file, readXml);
      const missing = deliverables
        .flatMap(({ inputs, filters, resources }) => [...inputs, ...filters, ...resources])
        .find((each) => !survey.isFile(each));
      projects.push({
        file,
        deliverables,
        fault: missing && `it names ${relativePath(survey.folder, missing)}, which is not there`,
      });
    } catch (error) {
      if (!(error instanceof DitagateError)) throw error;
      // A file of shared contexts is no candidate.
      if (!error.message.endsWith("has no deliverable."))
        projects.push({
          file,
          deliverables: [],
          fault: error.message.replaceAll(survey.folder + path.sep, "").replace(/\.$/, ""),
        });
    }
  }
  return projects;
}

/** Sound project files that each add a way to publish. One that only repeats or is included by another adds none. */
function chosenProjects(projects: FoundProject[], isMain: (file: string) => boolean): FoundProject[] {
  const seen = new Set<string>();
  return projects
    .filter(({ fault }) => !fault)
    .sort(
      (a, b) =>
        Number(isMain(b.file)) - Number(isMain(a.file)) || b.deliverables.length - a.deliverables.length,
    )
    .filter(({ deliverables }) => {
      const before = seen.size;
      for (const { inputs, filters, transtype } of deliverables)
        seen.add(JSON.stringify([inputs, filters, transtype]));
      return seen.size > before;
    });
}

/** Names each book for its map, and for what tells it from the others of that name. */
function withNames(recipes: Recipe[], folder: string, taken: string[]): FoundBook[] {
  const stem = (file: string): string => path.parse(file).name;
  const traits: ((recipe: Recipe) => string)[] = [
    ({ filters }) => filters.map(stem).join("-"),
    ({ transtype }) => transtype ?? "",
  ];
  const names = new Set(taken);
  return recipes.map((recipe) => {
    const isAmbiguous = recipes.some(({ map }) => map !== recipe.map && stem(map) === stem(recipe.map));
    let rivals = recipes.filter(({ map }) => map === recipe.map);
    let name = isAmbiguous ? relativePath(folder, recipe.map) : stem(recipe.map);
    for (const trait of traits) {
      const alike = rivals.filter((other) => trait(other) === trait(recipe));
      if (alike.length < rivals.length && trait(recipe)) name += `-${trait(recipe)}`;
      rivals = alike;
    }
    while (names.has(name)) name += "+";
    names.add(name);
    return { ...recipe, name };
  });
}

/** One recipe for each map, filter and kind of output. One that does not tell its output yields to one that does. */
function distinct(recipes: Recipe[]): Recipe[] {
  return [...groupBy(recipes, ({ map, filters }) => JSON.stringify([map, filters])).values()].flatMap(
    (alike) => {
      const byFamily = groupBy(alike, ({ transtype }) => buildOf({ transtype }, {}).family);
      if (byFamily.size > 1) byFamily.delete(undefined);
      return [...byFamily.values()].flatMap((each) => each.slice(0, 1));
    },
  );
}

/** Finds the books of a folder in what the team already has: project files, Oxygen projects and build files. */
export async function discover(folder: string, store: FileStore): Promise<Discovery> {
  const survey = new Survey(folder, store);
  const outlines = new MapOutlines(survey);
  const oxygen = survey.named(/\.xpr$/i).map((origin) => ({ origin, ...readOxygenProject(survey, origin) }));
  const found = await projectsIn(survey);
  const usable = (recipes: Recipe[]): Recipe[] =>
    recipes
      .filter(({ map }) => outlines.has(map))
      .map((recipe) => {
        const filters = recipe.filters.filter((file) => survey.isFile(file));
        return {
          ...recipe,
          filters,
          hasUnknownFilter: recipe.hasUnknownFilter === true || filters.length < recipe.filters.length,
        };
      });
  // A main file says nothing of filters, so it comes last.
  const sources = [
    oxygen.flatMap(({ scenarios }) => scenarios),
    recipesInBuildFiles(survey),
    oxygen.flatMap(({ origin, mainFiles }) => mainFiles.map((map) => ({ map, filters: [], origin }))),
  ].map(usable);
  const isMain = (file: string): boolean => oxygen.some(({ mainFiles }) => mainFiles.includes(file));

  const choose = (counts: (origin: string) => boolean): { projects: FoundProject[]; recipes: Recipe[] } => {
    const projects = chosenProjects(
      found.filter(({ file }) => isMain(file) || counts(file)),
      isMain,
    );
    const covered = outlines.reachOf(
      projects.flatMap(({ deliverables }) => deliverables.flatMap(({ inputs }) => inputs)),
    );
    const recipes: Recipe[] = [];
    for (const source of sources) {
      const adds = ({ map, filters }: Recipe): boolean =>
        !covered.has(map) &&
        recipes.every(
          (other) => other.map !== map || (filters.length > 0 && other.filters.join() !== filters.join()),
        );
      recipes.push(...source.filter((recipe) => counts(recipe.origin ?? "") && adds(recipe)));
    }
    return { projects, recipes };
  };
  let { projects, recipes } = choose((origin) => !survey.isSideline(origin));
  if (projects.length + recipes.length === 0) {
    const books = outlines.books();
    // Where even the books lie among samples, so may their build.
    if (books.every((map) => survey.isSideline(map))) ({ projects, recipes } = choose(() => true));
    if (projects.length + recipes.length === 0) recipes = books.map((map) => ({ map, filters: [] }));
  }

  const declared = projects.flatMap(({ deliverables }) => deliverables);
  const reached = outlines.reachOf([
    ...declared.flatMap(({ inputs, resources }) => [...inputs, ...resources]),
    ...recipes.map(({ map }) => map),
  ]);
  const usedFilters = new Set([
    ...[...declared, ...recipes].flatMap(({ filters }) => filters),
    ...[...reached].flatMap((map) => looseTargetsOf(store, map)),
  ]);
  return {
    projects: projects.map(({ file, deliverables }) => ({ file, count: deliverables.length })),
    books: withNames(
      distinct(recipes),
      folder,
      declared.map(({ name }) => name),
    ),
    catalogs: usefulCatalogs(survey, () => [
      ...new Set([...reached, ...[...reached].flatMap((map) => looseTargetsOf(store, map))]),
    ]),
    otherProjects: found
      .filter((project) => !projects.includes(project))
      .map(({ file, fault }) => ({
        file,
        reason:
          fault ?? (survey.isSideline(file) ? "it looks like a sample" : "it adds nothing to those above"),
      })),
    otherMaps: outlines.rootsAmong().filter((map) => !reached.has(map)),
    unusedFilters: survey.named(/\.ditaval$/i).filter((file) => !usedFilters.has(file)),
  };
}

export function withDiscovered(settings: Settings, { projects, books, catalogs }: Discovery): Settings {
  return {
    ...settings,
    projects: projects.map(({ file }) => file),
    deliverables: books.map(({ name, map, filters, transtype }) => ({
      name,
      inputs: [map],
      filters,
      resources: [],
      transtype,
    })),
    catalogs: [...settings.catalogs, ...catalogs],
  };
}
