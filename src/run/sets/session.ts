import os from "node:os";
import path from "node:path";
import { collectCatalogs } from "../../config/catalogs.js";
import { loadSettings } from "../../config/load-settings.js";
import type { Deliverable, Settings } from "../../config/settings.js";
import type { Discovery } from "../../discover/discover.js";
import { contentsOf } from "../../discover/folder-contents.js";
import { usefulCatalogs } from "../../discover/useful-catalogs.js";
import type { HarvestSettings } from "../../harvest/requests.js";
import type { FileIndex } from "../../resolve/files/file-index.js";
import type { Input } from "../../resolve/files/roots.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import { memoized } from "../../support/cache/memo.js";
import { sameItems } from "../../support/collections.js";
import { DitagateError } from "../../support/errors.js";
import { workTreeOf } from "../../support/git/history.js";
import { commonFolder, isInside } from "../../support/paths.js";
import { type FileStore, savedFilesOf } from "../../support/stores/file-store.js";
import { namedEngine } from "../../xml/engine/engines.js";
import {
  type BooksPlan,
  formerNamesOf,
  type Plan,
  type ReadingPlan,
  type SettingsPlan,
} from "../options/plan.js";
import { folderOf } from "./inputs.js";
import { Workspaces } from "./workspaces.js";

/** One documentation set: its inputs, its settings and its files. */
export interface Session {
  cwd: string;
  inputs: Input[];
  settings: Settings;
  /** It is the set at an earlier commit, which may lack books that are asked for. */
  isPast: boolean;
  /** What the user asked for beyond the settings. */
  requested: BooksPlan;
  workspace: Workspace;
  /** The same set with other files, such as an edit would leave. The caller closes its library. */
  workspaceOver: (store: FileStore) => Workspace;
  /** Nothing names its books, so they have to be discovered. */
  needsDiscovery: boolean;
  /** Another set of the run has books, so it is no error if this one has none. */
  mayBeEmpty?: boolean;
  /** The deliverables that it shares with another set through `extends`, and that the other set checks. */
  checkedElsewhere?: Deliverable[];
  /** The folder of its rules file, or else the working directory. */
  folder: string;
  /** What was found, where nothing named the books. */
  discovered?: Discovery | undefined;
  /** The folder that a run without paths searches for books. */
  searchFolder: string;
  /** The folder that holds the inputs. */
  inputFolder: string;
  /** The whole set, from which entities and grammars may be read. */
  setFolder: string;
  /** The catalogs, and the entity and grammar files that have been read so far. */
  dependencies: () => string[];
}

const LARGE_SET = 200;

/** The Git work tree or the rules file's folder, whichever is wider; without either, the inputs' folder. */
export function setFolderOf(inputFolder: string, rulesFile: string | undefined): string {
  const workTree = workTreeOf(inputFolder);
  const candidates = [workTree, rulesFile && path.dirname(rulesFile)].flatMap((folder) => folder ?? []);
  const enclosing = candidates.filter((folder) => isInside(folder, inputFolder));
  return commonFolder([inputFolder, ...enclosing]) ?? inputFolder;
}

/** A run on a folder searches as far as one without paths would, unless that is a whole disk or a home folder. */
function searchFolderOf(near: string, inputs: Input[]): string {
  const inputFolder = commonFolder(inputs.map(folderOf)) ?? near;
  const isVast = [path.dirname(near), path.dirname(os.homedir()), os.homedir(), os.tmpdir()].includes(near);
  return isInside(near, inputFolder) && !isVast ? near : inputFolder;
}

const catalogsIn = memoized(
  (files: FileIndex, folder: string) => usefulCatalogs(contentsOf(files, folder)),
  sameItems,
);

async function settingsOf(
  plan: SettingsPlan,
  rulesFile: string | undefined,
  { store, snapshot }: ReadingPlan,
): Promise<Settings> {
  const { allowCode, linkOrigins, mimeTypes, external } = plan;
  const request = { rulesFile, allowCode, linkOrigins, mimeTypes, store: savedFilesOf(store) };
  const settings = await (snapshot?.loadSettings ?? loadSettings)(request);
  settings.schematron = [...settings.schematron, ...plan.schematron];
  for (const { schema } of settings.schematron)
    if (store.status(schema)?.type !== "file")
      throw new DitagateError(`The Schematron schema ${schema} is not there.`);
  settings.mayRunCode = allowCode;
  if (external) settings.rules = { "external-broken": "error", ...settings.rules };
  return settings;
}

function withFormerNames(settings: Settings, reading: ReadingPlan): Settings {
  if (!reading.snapshot) return settings;
  const then = (files: string[]): string[] => formerNamesOf(reading, files);
  const deliverables = settings.deliverables.map((each) => ({
    ...each,
    inputs: then(each.inputs),
    filters: then(each.filters),
    resources: then(each.resources),
  }));
  return { ...settings, deliverables, projects: then(settings.projects) };
}

/** The rules files, and the data files, projects, catalogs and grammars that a set has read. */
export function settingsFilesOf({ settings, dependencies }: Session): string[] {
  return [...settings.rulesFiles, ...settings.dataFiles, ...settings.projects, ...dependencies()];
}

/** `enclosing` is the set around this one, in a run without paths. */
export async function openSession(
  plan: Plan,
  rulesFile: string | undefined,
  inputs: Input[],
  workspaces: Workspaces,
  enclosing?: Session,
): Promise<Session> {
  const { cwd, reading } = plan;
  const { files } = workspaces;
  const { project, filters, resources } = plan.books;
  const requested = {
    ...plan.books,
    project: project && formerNamesOf(reading, [project])[0],
    filters: formerNamesOf(reading, filters),
    resources: formerNamesOf(reading, resources),
  };
  const settings = await settingsOf(plan.settings, rulesFile, reading);
  const foundFolder = rulesFile && !plan.settings.rulesFile ? path.dirname(rulesFile) : undefined;
  const near = foundFolder && (isInside(cwd, foundFolder) || enclosing) ? foundFolder : cwd;
  const isDeclared =
    settings.deliverables.length + settings.projects.length > 0 || requested.project !== undefined;
  const needsDiscovery = !isDeclared && inputs.length === 0;
  const searchFolder = searchFolderOf((isDeclared && foundFolder) || near, inputs);
  if (needsDiscovery || (!isDeclared && inputs.some(({ kind }) => kind === "folder")))
    settings.catalogs = [...settings.catalogs, ...catalogsIn(files, searchFolder)];
  if (needsDiscovery && enclosing?.needsDiscovery)
    settings.catalogs.push(...catalogsIn(files, enclosing.searchFolder));
  const anchor =
    requested.project ?? (needsDiscovery ? undefined : rulesFile) ?? path.join(near, "deliverables");
  const inputFolder = commonFolder(inputs.map(folderOf)) ?? path.dirname(anchor);
  const setFolder = setFolderOf(inputFolder, rulesFile);
  const harvest: HarvestSettings = {
    catalogs: collectCatalogs([...plan.settings.catalogs, ...settings.catalogs]),
    folders: [setFolder, ...settings.trustedFolders],
    limits: settings.limits,
    origins: settings.origins,
    schematron: settings.schematron,
    engine: namedEngine(),
  };
  const named = inputs.map((input) => (input.kind === "match" ? inputFolder : input.path));
  const names = [...new Set(named.length > 0 ? named : [anchor])];
  const expectedFiles = (): number =>
    files.filesBelow(inputFolder, { enough: LARGE_SET }).filter((file) => /\.(dita|xml)$/i.test(file.path))
      .length;
  const { workspace, cache } = workspaces.open(settings, harvest, names, expectedFiles);
  return {
    cwd,
    inputs,
    settings: withFormerNames(settings, reading),
    isPast: reading.snapshot !== undefined,
    requested,
    workspace,
    workspaceOver: (store) =>
      new Workspaces({ ...reading, store }).open(settings, harvest, names, expectedFiles).workspace,
    inputFolder,
    setFolder,
    needsDiscovery,
    folder: rulesFile ? path.dirname(rulesFile) : cwd,
    searchFolder,
    dependencies: () => [...harvest.catalogs, ...cache.dependencies()],
  };
}
