// Options are resolved here, once: every path is absolute, and every default is filled in. A stage gets only its part.
import path from "node:path";
import type { BuildSettings } from "../../config/build.js";
import type { SettingsRequest } from "../../config/load-settings.js";
import type { ProjectArguments } from "../../config/project-file.js";
import type { SchemaBinding, Settings } from "../../config/settings.js";
import { defaultCacheFolder } from "../../support/cache-folder.js";
import { DitagateError } from "../../support/errors.js";
import { isFile } from "../../support/files.js";
import { DISK, type FileStore } from "../../support/stores/file-store.js";
import type { CheckOptions } from "./options.js";

/** Where the settings come from. */
export interface SettingsPlan {
  /** Named by the user. Otherwise one is looked for. */
  rulesFile: string | undefined;
  /** For `init`: none is looked for at or above the working directory. */
  ignoresRulesFiles: boolean;
  allowCode: boolean;
  linkOrigins: string | undefined;
  mimeTypes: string | undefined;
  catalogs: string[];
  schematron: SchemaBinding[];
  external: boolean;
}

/** Which books to check, and what all of them are built with. */
export interface BooksPlan {
  project: string | undefined;
  deliverables: string[];
  filters: string[];
  resources: string[];
  build: BuildSettings;
  /** For a `dita` command with several formats: each named map is a book for each of them. */
  transtypes?: string[] | undefined;
  /** For a `dita` command with a project file: what it gives to that file's deliverables. */
  projectArguments?: ProjectArguments | undefined;
}

/** What a run needs, besides its store, to check the set as it was at an earlier commit. */
export interface Snapshot {
  /** The name that one of today's files had, if it was there. */
  formerNameOf: (file: string) => string | undefined;
  /** Gives the builds that were declared then, with the rules that apply today. */
  loadSettings: (request: SettingsRequest) => Promise<Settings>;
}

export interface ReadingPlan {
  store: FileStore;
  snapshot?: Snapshot;
  cacheFolder: string | undefined;
  jobs: number | undefined;
  onProgress: ((done: number, known: number) => void) | undefined;
  /** The moves that earlier rounds of `--fix` have followed. */
  knownMoves: ReadonlyMap<string, string>;
}

/** What decides whether the findings fail the run. */
export interface GatePlan {
  baseline: string | undefined;
  updateBaseline: boolean;
  /** A later run of the same command writes the updated baseline, so this one only works it out. */
  isPreliminary?: boolean;
  since: string | undefined;
  /** With `since`: the pages whose content changes are worked out too. */
  comparesContent: boolean;
  maxWarnings: number;
}

export interface Plan {
  cwd: string;
  /** As the user wrote them, since they may be globs. */
  paths: string[];
  settings: SettingsPlan;
  books: BooksPlan;
  reading: ReadingPlan;
  gate: GatePlan;
}

/** A file's own name may hold a "#". */
function bindingOf(given: string, cwd: string): SchemaBinding {
  const [, name = given, phase] = isFile(path.resolve(cwd, given))
    ? []
    : (/^(.*[^#])##?([^#\\/]+)$/.exec(given) ?? []);
  return { schema: path.resolve(cwd, name), phase };
}

export function planOf(options: CheckOptions): Plan {
  const cwd = path.resolve(options.cwd ?? "");
  const one = (file: string | undefined): string | undefined => (file ? path.resolve(cwd, file) : undefined);
  const all = (files: string[] = []): string[] => files.map((file) => path.resolve(cwd, file));
  const { processor, transtype, toolkit, params, updateBaseline = false, maxWarnings = Infinity } = options;
  if (updateBaseline && options.since !== undefined)
    throw new DitagateError(
      "--update-baseline does not go with --since. Update the baseline in a run of its own.",
    );
  return {
    cwd,
    paths: options.paths ?? [],
    settings: {
      rulesFile: one(options.config),
      ignoresRulesFiles: false,
      allowCode: options.configCode ?? true,
      linkOrigins: one(options.linkOrigins),
      mimeTypes: one(options.mimeTypes),
      catalogs: all(options.catalogs),
      schematron: (options.schematron ?? []).map((given) => bindingOf(given, cwd)),
      external: options.external ?? false,
    },
    books: {
      project: one(options.project),
      deliverables: options.deliverables ?? [],
      filters: all(options.filters),
      resources: all(options.resources),
      build: { processor, transtype, toolkit, params },
    },
    reading: {
      store: DISK,
      cacheFolder: options.cache === false ? undefined : (one(options.cacheDir) ?? defaultCacheFolder()),
      jobs: options.jobs,
      onProgress: undefined,
      knownMoves: new Map(),
    },
    gate: {
      baseline: one(options.baseline),
      updateBaseline,
      since: options.since,
      comparesContent: true,
      maxWarnings,
    },
  };
}

type Section = "settings" | "books" | "reading" | "gate";

export function amended<S extends Section>(plan: Plan, section: S, changes: Partial<Plan[S]>): Plan {
  return { ...plan, [section]: { ...plan[section], ...changes } };
}

/** Files that today's rules and flags name, as they were called in the state that is being read. */
export function formerNamesOf({ snapshot }: ReadingPlan, files: string[]): string[] {
  return snapshot ? files.flatMap((file) => snapshot.formerNameOf(file) ?? []) : files;
}

/** The files that the user named. */
export function filesNamedIn({ cwd, paths, settings, books, gate }: Plan): string[] {
  const { catalogs, rulesFile, linkOrigins, mimeTypes } = settings;
  const schemas = settings.schematron.map(({ schema }) => schema);
  const lists = [paths, catalogs, books.filters, books.resources, schemas];
  return [...lists, rulesFile, books.project, gate.baseline, linkOrigins, mimeTypes]
    .flatMap((files) => files ?? [])
    .map((file) => path.resolve(cwd, file));
}

/** A rules file or a project file that the user names is the only set of the run. */
export function isSingleSet({ settings, books }: Plan): boolean {
  return settings.rulesFile !== undefined || books.project !== undefined;
}
