import { createRequire } from "node:module";
import path from "node:path";
import { readSettingsText } from "../support/decode.js";
import { DitagateError } from "../support/errors.js";
import { isFile } from "../support/files.js";
import { PACKAGE_ROOT, readPackageJson } from "../support/paths.js";
import { DISK, type FileStore } from "../support/stores/file-store.js";
import { mergeBuildSettings } from "./build.js";
import { readLinkOrigins, readMimeTypes } from "./ditalinks-files.js";
import { readRulesFile } from "./rules-file.js";
import type { Glob, ListedCondition, RulesFile, Settings } from "./settings.js";
import { FAMILIES } from "./toolkits.js";

export interface SettingsRequest {
  rulesFile?: string | undefined;
  allowCode: boolean;
  /** By default the disk. */
  store?: FileStore;
  linkOrigins?: string | undefined;
  mimeTypes?: string | undefined;
  /** For the rules files of an earlier commit, which need not be on disk. */
  earlier?: { has: (file: string) => boolean; read: (file: string) => Promise<RulesFile> };
}

type DefaultRulesFile = RulesFile & Pick<Settings, "relatedLinks" | "scopes" | "limits" | "external">;

function defaultSettings(): Settings {
  // The build makes this from config/default.yaml.
  const file = "dist/default.json";
  const defaults = readPackageJson(file) as DefaultRulesFile;
  const { relatedLinks, scopes, limits, external } = defaults;
  const base = {
    rulesFiles: [],
    dataFiles: [],
    catalogs: [],
    deliverables: [],
    namedLists: [],
    projects: [],
    trustedFolders: [],
    schematron: [],
    origins: [],
    overrides: [],
    build: {},
    transtypes: FAMILIES,
    mimeTypes: {},
    rules: {},
    ignore: { files: [], targets: [], hazards: [], patterns: [] },
  };
  return overlay(
    { ...base, relatedLinks, scopes, limits, external },
    defaults,
    path.join(PACKAGE_ROOT, file),
    DISK,
  );
}

function mimeTypesOf(rules: RulesFile, folder: string, store: FileStore): Record<string, string> {
  if (typeof rules.mimeTypes === "string") return readMimeTypes(path.resolve(folder, rules.mimeTypes), store);
  return Object.fromEntries(
    Object.entries(rules.mimeTypes ?? {}).flatMap(([type, extensions]) =>
      extensions.map((extension) => [extension.replace(/^\./, "").toLowerCase(), type]),
    ),
  );
}

function conditionsOf(
  action: ListedCondition["action"],
  lists: Record<string, string[]> | undefined,
  file: string,
): ListedCondition[] {
  if (!lists) return [];
  const text = isFile(file) ? readSettingsText(file, "rules file") : "";
  const offset = Math.max(0, text.search(new RegExp(`\\b${action}["']?:`)));
  const at = { file, offset };
  return Object.entries(lists).map(([attribute, values]) => ({ action, attribute, values, at }));
}

function deliverablesOf(
  written: NonNullable<RulesFile["deliverables"]>,
  file: string,
): Pick<Settings, "deliverables" | "namedLists"> {
  const pathOf = (item: string): string => path.resolve(path.dirname(file), item);
  const all: Pick<Settings, "deliverables" | "namedLists"> = { deliverables: [], namedLists: [] };
  for (const [index, { redirects, addresses, ...own }] of written.entries()) {
    const { map, filters = [], resources = [], exclude, only, output, ...rest } = own;
    const lists = (redirects ?? addresses) && {
      redirects: redirects && pathOf(redirects),
      addresses: addresses && pathOf(addresses),
    };
    if (written.findIndex(({ name }) => name === own.name) < index)
      throw new DitagateError(`${file}: two deliverables are named "${own.name}".`);
    if (map !== undefined)
      all.deliverables.push({
        ...rest,
        conditions: [...conditionsOf("exclude", exclude, file), ...conditionsOf("only", only, file)],
        inputs: [pathOf(map)],
        filters: filters.map(pathOf),
        resources: resources.map(pathOf),
        ...(output && { output: pathOf(output) }),
        ...(lists && { lists }),
      });
    else if (lists && Object.keys(own).length === 1) all.namedLists.push([own.name, lists]);
    else throw new DitagateError(`${file}: deliverables[${index}] requires property "map".`);
  }
  return all;
}

/** Lists of paths, origins, ignores and overrides are added to those of `base`. Deliverables and single values replace them. */
function overlay(base: Settings, rules: RulesFile, file: string, store: FileStore): Settings {
  const folder = path.dirname(file);
  const paths = (list: string[] = []): string[] => list.map((item) => path.resolve(folder, item));
  const globs = (list: string[] = []): Glob[] => list.map((pattern) => ({ base: folder, pattern }));
  const origins = (rules.origins ?? []).map((origin, index) =>
    origin.select ? { ...origin, declaredAt: `${file}: origins[${index}]` } : origin,
  );

  return {
    rulesFiles: base.rulesFiles,
    dataFiles: [
      ...base.dataFiles,
      ...paths([rules.linkOrigins, rules.mimeTypes].filter((each) => typeof each === "string")),
    ],
    build: mergeBuildSettings(base.build, rules),
    transtypes: { ...base.transtypes, ...rules.transtypes },
    catalogs: [...paths(rules.catalogs), ...base.catalogs],
    deliverables: base.deliverables,
    namedLists: base.namedLists,
    ...(rules.deliverables && deliverablesOf(rules.deliverables, file)),
    projects: rules.projects ? paths(rules.projects) : base.projects,
    baseline: rules.baseline ? path.resolve(folder, rules.baseline) : base.baseline,
    trustedFolders: [...base.trustedFolders, ...paths(rules.trustedFolders)],
    schematron: [
      ...base.schematron,
      ...(rules.schematron ?? []).map(({ schema, phase, files }) => ({
        schema: path.resolve(folder, schema),
        phase,
        files: files && globs(files),
      })),
    ],
    origins: [
      ...origins,
      ...(rules.linkOrigins ? readLinkOrigins(path.resolve(folder, rules.linkOrigins), store) : []),
      ...base.origins,
    ],
    mimeTypes: { ...base.mimeTypes, ...mimeTypesOf(rules, folder, store) },
    relatedLinks: { ...base.relatedLinks, ...rules.relatedLinks },
    scopes: { ...base.scopes, ...rules.scopes },
    rules: { ...base.rules, ...rules.rules },
    ignore: {
      files: [...base.ignore.files, ...globs(rules.ignore?.files)],
      targets: [...base.ignore.targets, ...globs(rules.ignore?.targets)],
      hazards: [...base.ignore.hazards, ...(rules.ignore?.hazards ?? [])],
      patterns: [...base.ignore.patterns, ...(rules.ignore?.patterns ?? [])],
    },
    overrides: [
      ...base.overrides,
      ...(rules.overrides ?? []).map((override) => ({ files: globs(override.files), rules: override.rules })),
    ],
    limits: { ...base.limits, ...rules.limits },
    external: { ...base.external, ...rules.external },
  };
}

/** Finds the file that `extends` names, by its path or in an installed package. */
function locateBase(name: string, from: string, isThere = isFile): string {
  const beside = path.resolve(path.dirname(from), name);
  if (isThere(beside)) return beside;
  try {
    return createRequire(from).resolve(name);
  } catch {
    throw new DitagateError(`${from}: it extends "${name}", which is not there.`);
  }
}

async function applyRulesFile(
  base: Settings,
  file: string,
  request: SettingsRequest,
  chain: string[],
): Promise<Settings> {
  if (chain.includes(file)) {
    throw new DitagateError(`Rules files extend each other in a loop: ${[...chain, file].join(" → ")}`);
  }
  const { store = DISK } = request;
  const rules = await (request.earlier?.read(file) ?? readRulesFile(file, request.allowCode, store));
  let settings = base;
  for (const name of [rules.extends ?? []].flat()) {
    const extended = locateBase(name, file, request.earlier?.has);
    settings = await applyRulesFile(settings, extended, request, [...chain, file]);
  }
  return { ...overlay(settings, rules, file, store), rulesFiles: [...settings.rulesFiles, file] };
}

export async function loadSettings(request: SettingsRequest): Promise<Settings> {
  const { rulesFile, linkOrigins, mimeTypes, store = DISK } = request;
  let settings = defaultSettings();
  if (rulesFile) settings = { ...(await applyRulesFile(settings, rulesFile, request, [])), rulesFile };
  if (linkOrigins) settings.origins = [...readLinkOrigins(linkOrigins, store), ...settings.origins];
  if (mimeTypes) settings.mimeTypes = { ...settings.mimeTypes, ...readMimeTypes(mimeTypes, store) };
  settings.dataFiles = [settings.dataFiles, linkOrigins ?? [], mimeTypes ?? []].flat();
  return settings;
}
