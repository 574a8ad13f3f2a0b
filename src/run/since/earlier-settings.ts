// The earlier commit is checked with today's rules, in the builds that its own rules files declared.
import { isBuiltin } from "node:module";
import path from "node:path";
import { loadSettings, type SettingsRequest } from "../../config/load-settings.js";
import {
  findRulesFile,
  isCode,
  mayBeRulesFile,
  readRulesFile,
  rulesFileIn,
} from "../../config/rules-file.js";
import type { RulesFile, Settings } from "../../config/settings.js";
import { readSettingsText } from "../../support/decode.js";
import { DitagateError } from "../../support/errors.js";
import { isFile, statOf } from "../../support/files.js";
import type { Past } from "../../support/git/past.js";
import { DISK, type FileStore } from "../../support/stores/file-store.js";
import type { Plan, Snapshot } from "../options/plan.js";
import type { UnverifiedPaths } from "./unverified-paths.js";

const BUILD_KEYS = [
  "extends",
  "deliverables",
  "projects",
  "processor",
  "transtype",
  "transtypes",
  "toolkit",
  "params",
] as const;
/** These decide what can be read. With today's, a change that leaves files unreadable would find them so in both states. */
const READING_KEYS = ["catalogs", "trustedFolders", "limits"] as const;
const MODULE_EXTENSIONS = ["", ".js", ".cjs", ".mjs", ".ts", ".json"];

/** Whether the text alone shows that a script declares no build: it has none of the keys, and loads no other file. */
function declaresNoBuild(code: string): boolean {
  const loads = [...code.matchAll(/\b(?:require|import|from|readFile\w*)\b\s*\(?\s*(?:["']([^"']*))?/g)];
  return !BUILD_KEYS.some((key) => code.includes(key)) && loads.every(([, name = ""]) => isBuiltin(name));
}

export class EarlierSettings implements Snapshot {
  private readonly formerNames: Map<string, string>;

  constructor(
    private readonly plan: Plan,
    /** Where the run looks for a rules file when its inputs have none. */
    private readonly folder: string,
    private readonly past: Past,
    private readonly store: FileStore,
    private readonly unverified: UnverifiedPaths,
  ) {
    this.formerNames = new Map([...past.renames].map(([from, to]) => [to, from]));
  }

  readonly formerNameOf = (file: string): string | undefined =>
    this.store.status(file) || !statOf(file) ? file : this.formerNames.get(this.store.realPath(file));

  /** The request has the rules file that was found among the earlier files, or the one that `--config` names. */
  readonly loadSettings = async (request: SettingsRequest): Promise<Settings> => {
    const named = this.plan.settings.rulesFile;
    const rules = await loadSettings({
      ...request,
      store: this.plan.reading.store,
      rulesFile: named ?? this.successorOf(request.rulesFile),
    });
    const earlier = await loadSettings({
      rulesFile: named
        ? (this.formerNameOf(named) ?? findRulesFile(this.folder, this.store))
        : request.rulesFile,
      allowCode: request.allowCode,
      earlier: {
        has: (file) => this.store.status(file)?.type === "file",
        read: (file) => this.buildsIn(file, request.allowCode),
      },
    });
    const { deliverables, namedLists, projects, build, transtypes, limits } = earlier;
    const builds = { deliverables, namedLists, projects, build, transtypes };
    const catalogs = [...new Set([...rules.catalogs, ...earlier.catalogs.filter(isFile)])];
    const trustedFolders = [...new Set([...rules.trustedFolders, ...earlier.trustedFolders])];
    return { ...rules, ...builds, limits, catalogs, trustedFolders };
  };

  /** Today's counterpart of the earlier rules file `then`. */
  private successorOf(then: string | undefined): string | undefined {
    const moved = then && this.past.renames.get(this.store.realPath(then));
    if (moved) return moved;
    const added = [...this.past.added].filter(
      (file) => mayBeRulesFile(path.basename(file)) && rulesFileIn(path.dirname(file)) === file,
    );
    return (
      findRulesFile(then ? path.dirname(then) : this.folder) ?? (added.length === 1 ? added[0] : undefined)
    );
  }

  /** What a rules file said about builds. Only today's code is ever run. */
  private async buildsIn(file: string, allowCode: boolean): Promise<RulesFile> {
    const unknown = (why: string): DitagateError =>
      new DitagateError(`The rules file ${file} ${why}, so the earlier builds cannot be told.`);
    if (this.unverified.behind(file)) throw unknown("cannot be read as it was");
    const text = readSettingsText(file, "rules file", this.store);
    const hasChanged = this.past.contents.has(this.store.realPath(file));
    if (isCode(file) && declaresNoBuild(text)) return {};
    if (isCode(file) && hasChanged) throw unknown("is code that has changed");
    const loaded = isCode(file) || text.includes("$import") ? this.changedFileNamedIn(file, text) : undefined;
    if (loaded) throw unknown(`loads ${path.basename(loaded)}, which has changed`);
    const rules = await readRulesFile(file, allowCode, DISK, hasChanged ? text : undefined);
    return Object.fromEntries([...BUILD_KEYS, ...READING_KEYS].map((key) => [key, rules[key]]));
  }

  private changedFileNamedIn(file: string, text: string): string | undefined {
    return (text.match(/[\w./@-]+/g) ?? [])
      .flatMap((word) =>
        MODULE_EXTENSIONS.map((extension) => path.resolve(path.dirname(file), word + extension)),
      )
      .find((each) => /\.([cm]?[jt]s|json|ya?ml)$/.test(each) && this.past.contents.has(each));
  }
}
