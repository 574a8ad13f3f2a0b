import path from "node:path";
import { fromText } from "../../resolve/files/file-index.js";
import { getOrCreate, groupBy } from "../../support/collections.js";
import { versionControlFault } from "../../support/decode.js";
import { ContentError } from "../../support/errors.js";
import { extensionOf } from "../../support/paths.js";
import { counted } from "../../support/words.js";
import type { Survey } from "../survey.js";
import { buildOfPropertiesFile, buildsInAnt, buildsInGradle } from "./properties.js";
import { describeBuilds, WITHOUT_IT } from "./recipes.js";
import { buildsInPipeline } from "./scripts/pipelines.js";
import { buildsInScript } from "./scripts/scripts.js";
import { isComputed } from "./scripts/variables.js";
import {
  type BuildDescription,
  emptyDescription,
  type ProjectCall,
  type Recipe,
  unreadableBuild,
  type WrittenBuild,
} from "./written-build.js";

const BUILD_FILE =
  /\.(properties|xml|gradle|kts|sh|bash|bat|cmd|ps1|mk|ya?ml)$|^((gnu)?makefile|jenkinsfile|package\.json)$/i;
const LARGEST_BUILD_FILE = 1_000_000;
const MOST_CALLERS_FILTERS = 20;
/** What no description of a DITA-OT build can do without. */
const TELLING: [name: RegExp, text: RegExp][] = [
  [/\.properties$/i, /args\.input\b/],
  [/\.xml$/i, /name\s*=\s*["']args\.input["']/],
  [/\.(ya?ml|json)$/i, /\bdita(\.bat)?\\?"?\s+[-$%\\`^]|dita-ot|\bDITA\w*\}?"?\s+-/],
  [/./, /dita/i],
];

function buildsIn(survey: Survey, file: string, text: string): WrittenBuild[] {
  const extension = extensionOf(file);
  if (extension === "properties") return [buildOfPropertiesFile(file, text)];
  if (extension === "gradle" || extension === "kts") return buildsInGradle(file, text);
  if (["yml", "yaml", "json"].includes(extension)) return buildsInPipeline(file, text);
  if (extension === "xml")
    return [survey.treeOf(file) ?? []].flat().flatMap((root) => buildsInAnt(file, root));
  const dialect = extension === "ps1" ? "powershell" : ["bat", "cmd"].includes(extension) ? "batch" : "sh";
  return buildsInScript(text, 0, { file, dialect, variables: new Map(), loops: [] });
}

/** A plugin's Ant files only pass on the input of whichever build calls them. */
function isOwnAntFile(survey: Survey, file: string, text: string): boolean {
  return /<project\b/.test(text) && !survey.isFile(path.join(path.dirname(file), "plugin.xml"));
}

const isTelling = fromText((text, file) => TELLING.find(([name]) => name.test(file))?.[1].test(text));

/** Nothing for a file that describes no build. */
function describeFile(survey: Survey, file: string): BuildDescription | undefined {
  if (!isTelling(survey.index, file)) return undefined;
  const [text, isXml] = [survey.textOf(file), extensionOf(file) === "xml"];
  if (isXml && !isOwnAntFile(survey, file, text)) return undefined;
  try {
    if (text.length > LARGEST_BUILD_FILE) {
      if (!/args\.input|\.ditamap/.test(text)) return undefined;
      throw new ContentError(`It has more than ${counted(LARGEST_BUILD_FILE, "character")}`);
    }
    const builds = buildsIn(survey, file, text);
    if (builds.length === 0 && !isXml) return undefined;
    const fault = text.includes("\0")
      ? new ContentError("It holds a NUL character", text.indexOf("\0"))
      : versionControlFault(text);
    if (fault) throw fault;
    return describeBuilds(survey, file, builds);
  } catch (error) {
    if (!(error instanceof ContentError || error instanceof RangeError)) throw error;
    const fault = error instanceof ContentError ? error : { message: "It nests too deeply", offset: 0 };
    return { ...emptyDescription(file), doubts: [unreadableBuild(file, fault)] };
  }
}

/** A script that is given its filter gets it from a build file beside it. */
function withCallersFilters(
  description: BuildDescription,
  filtersIn: (folder: string) => string[],
): BuildDescription {
  const { file, recipes, projectCalls, doubts } = description;
  const isGivenOne =
    doubts.some(({ subject }) => isComputed(subject)) &&
    [...recipes, ...projectCalls].every(({ filters }) => filters.length === 0);
  const filters = isGivenOne ? filtersIn(path.dirname(file)) : [];
  if (filters.length === 0) return description;
  const withEachFilter = <T extends Recipe | ProjectCall>(build: T): T[] =>
    build.hasUnknownFilter
      ? filters.map((filter) => ({ ...build, filters: [filter], hasUnknownFilter: false }))
      : [build];
  return {
    ...description,
    recipes: recipes.flatMap(withEachFilter),
    projectCalls: projectCalls.flatMap(withEachFilter),
    doubts: doubts.map((doubt) => ({
      ...doubt,
      message: doubt.message.replace(
        WITHOUT_IT,
        "the book was checked under each filter that the build files beside it name",
      ),
    })),
  };
}

/** What the folder's properties, Ant and Gradle files, scripts and workflows build. */
export function describeBuildFiles(survey: Survey): BuildDescription[] {
  const files = survey.named(BUILD_FILE);
  const neighbours = groupBy(files, (file) => path.dirname(file));
  const known = new Map<string, string[]>();
  const filtersIn = (folder: string): string[] =>
    getOrCreate(known, folder, () => {
      const words = (neighbours.get(folder) ?? []).flatMap((file) => survey.textOf(file).split(/[^\w./-]+/));
      const named = [...new Set(words.filter((word) => word.endsWith(".ditaval")))].map((name) =>
        path.resolve(folder, name),
      );
      return named.filter((file) => survey.isFile(file)).slice(0, MOST_CALLERS_FILTERS);
    });
  return files
    .flatMap((file) => describeFile(survey, file) ?? [])
    .map((description) => withCallersFilters(description, filtersIn));
}
