import os from "node:os";
import path from "node:path";
import { collectCatalogs } from "../config/catalogs.js";
import { loadSettings } from "../config/load-settings.js";
import { findRulesFile, rulesFileIn } from "../config/rules-file.js";
import type { Settings } from "../config/settings.js";
import { adoptDiscovered, discover, type Discovery } from "../discover/discover.js";
import { setsBelow } from "../discover/sets-below.js";
import { Survey } from "../discover/survey.js";
import { usefulCatalogs } from "../discover/useful-catalogs.js";
import { FactsCache } from "../harvest/cache/cache.js";
import { Library } from "../harvest/library.js";
import type { HarvestSettings } from "../harvest/requests.js";
import { FileIndex } from "../resolve/files/file-index.js";
import type { Input } from "../resolve/files/roots.js";
import { Workspace } from "../resolve/files/workspace.js";
import { defaultCacheFolder } from "../support/cache-folder.js";
import { getOrCreate, groupBy } from "../support/collections.js";
import { DitagateError } from "../support/errors.js";
import { DISK, type FileStore } from "../support/file-store.js";
import { statOf } from "../support/files.js";
import { workTreeOf } from "../support/git.js";
import { commonFolder, isInside } from "../support/paths.js";
import { chosenEngine } from "../xml/engine/engines.js";
import type { CheckOptions } from "./options.js";

/** What the command line needs beyond the public options. */
export interface RunOptions extends CheckOptions {
  onProgress?: ((done: number, known: number) => void) | undefined;
  /** By default, the disk. */
  store?: FileStore | undefined;
  /** The moves that earlier rounds of `--fix` have followed. */
  knownMoves?: ReadonlyMap<string, string> | undefined;
  keepsGraphs?: boolean | undefined;
  /** For `init`: no rules file is looked for. */
  ignoresRulesFiles?: boolean | undefined;
  /** Keeps facts in memory from one run to the next. */
  memory?: Map<string, FactsCache> | undefined;
}

/** One documentation set: its inputs, its settings and its files. */
export interface Session {
  cwd: string;
  inputs: Input[];
  settings: Settings;
  workspace: Workspace;
  /** The same set with other files, such as an edit would leave. The caller closes its library. */
  workspaceOver: (store: FileStore) => Workspace;
  /** What was found, where nothing named the books. */
  discovered: Discovery | undefined;
  /** The folder that a run without paths answers for, and its files, which are listed on first use. */
  surveyed: string;
  survey: () => Survey;
  /** The folder that holds the inputs. */
  inputFolder: string;
  /** The whole set, from which entities and grammars may be read. */
  setFolder: string;
  cacheFolder: string | undefined;
  /** The real paths of the files that the sets checked before this one use. */
  usedElsewhere: ReadonlySet<string>;
  /** The catalogs, and the entity and grammar files that have been read so far. */
  dependencies: () => string[];
}

const LARGE_SET = 200;

export async function expandInputs({
  paths = [],
  store = DISK,
  cwd: start = "",
}: RunOptions): Promise<Input[]> {
  const cwd = path.resolve(start);
  const inputs: Input[] = [];
  for (const given of paths) {
    const file = path.resolve(cwd, given);
    const status = store.status(file);
    if (status) {
      inputs.push({ path: file, kind: status.type === "folder" ? "folder" : "file" });
      continue;
    }
    const { glob, hasMagic } = await import("glob");
    const options = { cwd, absolute: true, magicalBraces: true, windowsPathsNoEscape: path.sep === "\\" };
    if (!hasMagic(given, options)) throw new DitagateError(`The input ${given} is not there.`);
    const matches = await glob(given, { ...options, ignore: "**/node_modules/**" });
    if (matches.length === 0) throw new DitagateError(`No file matches ${given}.`);
    const folders = given.endsWith("**") ? [] : matches.filter((match) => statOf(match)?.isDirectory());
    for (const match of matches)
      inputs.push({ path: match, kind: folders.includes(match) ? "folder" : "match" });
  }
  return inputs;
}

const folderOf = (input: Input): string => (input.kind === "folder" ? input.path : path.dirname(input.path));

/** The Git work tree or the rules file's folder, whichever is wider; without either, the inputs' folder. */
export function setFolderOf(inputFolder: string, rulesFile: string | undefined): string {
  const workTree = workTreeOf(inputFolder);
  const marks = [workTree, rulesFile && path.dirname(rulesFile)].flatMap((folder) => folder ?? []);
  return (
    commonFolder([inputFolder, ...marks.filter((folder) => isInside(folder, inputFolder))]) ?? inputFolder
  );
}

/** A folder run looks as far as a plain one would, unless that is a whole disk or home. */
function surveyedFolder(near: string, inputs: Input[]): string {
  const inputFolder = commonFolder(inputs.map(folderOf)) ?? near;
  const isVast = [path.dirname(near), path.dirname(os.homedir()), os.homedir(), os.tmpdir()].includes(near);
  return isInside(near, inputFolder) && !isVast ? near : inputFolder;
}

async function withDiscovery(session: Session): Promise<Session> {
  try {
    const discovered = await discover(session.survey(), session.workspace);
    adoptDiscovered(session.settings, discovered);
    return { ...session, discovered };
  } catch (error) {
    session.workspace.library.close();
    throw error;
  }
}

async function openSession(
  options: RunOptions,
  cwd: string,
  inputs: Input[],
  rulesFile: string | undefined,
): Promise<Session> {
  const absolute = (file: string | undefined): string | undefined => file && path.resolve(cwd, file);
  const settings = await loadSettings({
    rulesFile,
    allowCode: options.configCode ?? true,
    linkOrigins: absolute(options.linkOrigins),
    mimeTypes: absolute(options.mimeTypes),
  });
  const { store = DISK } = options;
  const near = rulesFile && isInside(cwd, rulesFile) && !options.config ? path.dirname(rulesFile) : cwd;
  const files = new FileIndex(store);
  const isDeclared =
    settings.deliverables.length + settings.projects.length > 0 || options.project !== undefined;
  const discovers = !isDeclared && inputs.length === 0;
  const surveyed = surveyedFolder(
    isDeclared && rulesFile && !options.config ? path.dirname(rulesFile) : near,
    inputs,
  );
  let made: Survey | undefined;
  const survey = (): Survey => (made ??= new Survey(surveyed, files));
  if (discovers || (!isDeclared && inputs.some(({ kind }) => kind === "folder")))
    settings.catalogs = [...settings.catalogs, ...usefulCatalogs(survey())];
  settings.mayRunCode = options.configCode ?? true;
  if (options.external) settings.rules = { "external-broken": "error", ...settings.rules };
  const anchor =
    absolute(options.project) ?? (discovers ? undefined : rulesFile) ?? path.join(near, "deliverables");
  const inputFolder = commonFolder(inputs.map(folderOf)) ?? path.dirname(anchor);
  const setFolder = setFolderOf(inputFolder, rulesFile);
  const harvest: HarvestSettings = {
    catalogs: collectCatalogs([
      ...(options.catalogs ?? []).map((file) => path.resolve(cwd, file)),
      ...settings.catalogs,
    ]),
    folders: [setFolder, ...settings.trustedFolders],
    limits: settings.limits,
    origins: settings.origins,
    engine: chosenEngine(),
  };
  const cacheFolder =
    options.cache === false ? undefined : (absolute(options.cacheDir) ?? defaultCacheFolder());
  const names =
    inputs.length > 0 ? inputs.map((input) => (input.kind === "match" ? inputFolder : input.path)) : [anchor];
  const createCache = (over = store): FactsCache =>
    new FactsCache(cacheFolder, harvest, [...new Set(names)], over);
  const remembered = options.memory?.get(JSON.stringify(harvest));
  remembered?.renew(store);
  const cache = options.memory
    ? getOrCreate(options.memory, JSON.stringify(harvest), () => createCache())
    : createCache();
  const expectedFiles = (): number =>
    files.filesBelow(inputFolder, { enough: LARGE_SET }).filter((file) => /\.(dita|xml)$/i.test(file.path))
      .length;
  const libraryOver = (over: FileStore, facts: FactsCache): Library =>
    new Library(harvest, {
      store: over,
      cache: facts,
      jobs: options.jobs,
      onProgress: options.onProgress,
      expectedFiles,
    });
  const session: Session = {
    cwd,
    inputs,
    settings,
    workspace: new Workspace(settings, libraryOver(store, cache), files, harvest.folders),
    workspaceOver: (other) =>
      new Workspace(settings, libraryOver(other, createCache(other)), new FileIndex(other), harvest.folders),
    inputFolder,
    setFolder,
    cacheFolder,
    discovered: undefined,
    surveyed,
    survey,
    usedElsewhere: new Set(),
    dependencies: () => [...harvest.catalogs, ...cache.dependencies()],
  };
  return discovers ? withDiscovery(session) : session;
}

/** Runs `work` on each documentation set among the inputs, which is to say for each rules file. */
export async function forEachSession<T>(
  options: RunOptions,
  work: (session: Session) => Promise<T>,
  given?: Input[],
): Promise<T[]> {
  const cwd = path.resolve(options.cwd ?? "");
  const inputs = given ?? (await expandInputs(options));
  const rulesFiles = new Map<string, string | undefined>();
  const rulesFileFor = (folder: string): string | undefined =>
    options.config
      ? path.resolve(cwd, options.config)
      : getOrCreate(rulesFiles, folder, () => findRulesFile(folder));
  const groups = groupBy(inputs, (input) => rulesFileFor(folderOf(input)));
  if (options.ignoresRulesFiles) groups.set(undefined, []);
  if (groups.size === 0) {
    const above = rulesFileFor(options.project ? path.dirname(path.resolve(cwd, options.project)) : cwd);
    const below = above || options.project ? [] : setsBelow(cwd, options.store ?? DISK).map(rulesFileIn);
    for (const rulesFile of below.length > 0 ? below : [above]) groups.set(rulesFile, []);
  }

  const results: T[] = [];
  // A set comes before any that surrounds it, which needs to know what it uses.
  const depthOf = (file: string | undefined): number => file?.split(path.sep).length ?? 0;
  for (const rulesFile of [...groups.keys()].sort().sort((a, b) => depthOf(b) - depthOf(a))) {
    const session = await openSession(options, cwd, groups.get(rulesFile) ?? [], rulesFile);
    try {
      results.push(await work(session));
    } finally {
      session.workspace.library.close();
    }
  }
  return results;
}
