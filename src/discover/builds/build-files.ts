import path from "node:path";
import { fromText } from "../../resolve/files/file-index.js";
import { groupBy, oncePerKey } from "../../support/collections.js";
import { versionControlFault } from "../../support/decode.js";
import { ContentError } from "../../support/errors.js";
import { extensionOf } from "../../support/paths.js";
import { counted } from "../../support/words.js";
import type { FolderContents } from "../folder-contents.js";
import {
  type BuildDescription,
  emptyDescription,
  type ParsedBuild,
  type ProjectCall,
  type ResolvedBuild,
  unreadableDescription,
} from "./model.js";
import { buildOfPropertiesFile, buildsInAnt, buildsInGradle } from "./properties.js";
import { describeBuilds, WITHOUT_IT } from "./resolve-builds.js";
import { buildsInPipeline } from "./scripts/pipelines.js";
import { buildsInScript } from "./scripts/scripts.js";
import { isComputed } from "./scripts/variables.js";

const BUILD_FILE =
  /\.(properties|xml|gradle|kts|sh|bash|bat|cmd|ps1|mk|ya?ml)$|^((gnu)?makefile|jenkinsfile|package\.json)$/i;
const LARGEST_BUILD_FILE = 1_000_000;
const MOST_CALLERS_FILTERS = 20;
/** By file name, the text without which a file cannot describe a DITA-OT build. It saves parsing most files. */
const BUILD_MARKERS: [name: RegExp, text: RegExp][] = [
  [/\.properties$/i, /args\.input\b/],
  [/\.xml$/i, /name\s*=\s*["']args\.input["']/],
  [/\.(ya?ml|json)$/i, /\bdita(\.bat)?\\?"?\s+[-$%\\`^]|dita-ot|\bDITA\w*\}?"?\s+-/],
  [/./, /dita/i],
];

function buildsIn(contents: FolderContents, file: string, text: string): ParsedBuild[] {
  const extension = extensionOf(file);
  if (extension === "properties") return [buildOfPropertiesFile(file, text)];
  if (extension === "gradle" || extension === "kts") return buildsInGradle(file, text);
  if (["yml", "yaml", "json"].includes(extension)) return buildsInPipeline(file, text);
  if (extension === "xml")
    return [contents.treeOf(file) ?? []].flat().flatMap((root) => buildsInAnt(file, root));
  const dialect = extension === "ps1" ? "powershell" : ["bat", "cmd"].includes(extension) ? "batch" : "sh";
  return buildsInScript(text, 0, { file, dialect, variables: new Map(), loops: [] });
}

/**
 * Whether a file is an Ant project of the team's. A plugin's Ant files do not count, since they only pass on their
 * caller's input.
 */
function isOwnAntFile(contents: FolderContents, file: string, text: string): boolean {
  return /<project\b/.test(text) && !contents.isFile(path.join(path.dirname(file), "plugin.xml"));
}

const mayDescribeBuild = fromText((text, file) =>
  BUILD_MARKERS.find(([name]) => name.test(file))?.[1].test(text),
);

/** Returns undefined for a file that describes no build. */
function describeFile(contents: FolderContents, file: string): BuildDescription | undefined {
  if (!mayDescribeBuild(contents.index, file)) return undefined;
  const [text, isXml] = [contents.textOf(file), extensionOf(file) === "xml"];
  if (isXml && !isOwnAntFile(contents, file, text)) return undefined;
  try {
    if (text.length > LARGEST_BUILD_FILE) {
      if (!/args\.input|\.ditamap/.test(text)) return undefined;
      throw new ContentError(`It has more than ${counted(LARGEST_BUILD_FILE, "character")}`);
    }
    const builds = buildsIn(contents, file, text);
    if (builds.length === 0 && !isXml) return undefined;
    const fault = text.includes("\0")
      ? new ContentError("It holds a NUL character", text.indexOf("\0"))
      : versionControlFault(text);
    if (fault) throw fault;
    return describeBuilds(contents, file, builds);
  } catch (error) {
    if (!(error instanceof ContentError || error instanceof RangeError)) throw error;
    const fault = error instanceof ContentError ? error : { message: "It nests too deeply", offset: 0 };
    return { ...emptyDescription(file), problems: [unreadableDescription(file, fault)] };
  }
}

/**
 * A script that takes its filter as a parameter is usually called by a build file beside it, such as a makefile. So
 * each DITAVAL file that those files name is taken as a possible value.
 */
function withCallersFilters(
  description: BuildDescription,
  filtersIn: (folder: string) => string[],
): BuildDescription {
  const { file, builds, projectCalls, problems } = description;
  const isGivenOne =
    problems.some(({ subject }) => isComputed(subject)) &&
    [...builds, ...projectCalls].every(({ filters }) => filters.length === 0);
  const filters = isGivenOne ? filtersIn(path.dirname(file)) : [];
  if (filters.length === 0) return description;
  const withEachFilter = <T extends ResolvedBuild | ProjectCall>(build: T): T[] =>
    build.hasUnknownFilter
      ? filters.map((filter) => ({ ...build, filters: [filter], hasUnknownFilter: false }))
      : [build];
  return {
    ...description,
    builds: builds.flatMap(withEachFilter),
    projectCalls: projectCalls.flatMap(withEachFilter),
    problems: problems.map((problem) => ({
      ...problem,
      message: problem.message.replace(
        WITHOUT_IT,
        "the book was checked under each filter that the build files beside it name",
      ),
    })),
  };
}

/** What the folder's properties, Ant and Gradle files, scripts and workflows build. */
export function describeBuildFiles(contents: FolderContents): BuildDescription[] {
  const files = contents.named(BUILD_FILE);
  const neighbours = groupBy(files, (file) => path.dirname(file));
  const filtersIn = oncePerKey((folder: string) => {
    const words = (neighbours.get(folder) ?? []).flatMap((file) => contents.textOf(file).split(/[^\w./-]+/));
    const named = [...new Set(words.filter((word) => word.endsWith(".ditaval")))].map((name) =>
      path.resolve(folder, name),
    );
    return named.filter((file) => contents.isFile(file)).slice(0, MOST_CALLERS_FILTERS);
  });
  return files
    .flatMap((file) => describeFile(contents, file) ?? [])
    .map((description) => withCallersFilters(description, filtersIn));
}
