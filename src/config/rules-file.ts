import path from "node:path";
import type * as Cosmiconfig from "cosmiconfig";
import { decode, readSettingsText } from "../support/decode.js";
import { causeOf, DitagateError } from "../support/errors.js";
import { lazyRequire } from "../support/lazy.js";
import { upwardFrom } from "../support/paths.js";
import { DISK, type FileStore } from "../support/stores/file-store.js";
import { isRecord, parseData } from "./data-file.js";
import type { RulesFile } from "./settings.js";
import { validateRulesFile } from "./validate.js";

const cosmiconfig = lazyRequire("cosmiconfig") as () => typeof Cosmiconfig;

const SEARCH_PLACES = [
  "package.json",
  ...["", ".json", ".yaml", ".yml", ".js", ".ts", ".mjs", ".cjs"].map(
    (extension) => `.ditagaterc${extension}`,
  ),
  ...[".js", ".ts", ".mjs", ".cjs"].map((extension) => `ditagate.config${extension}`),
];

export const isCode = (rulesFile: string): boolean => /\.[cm]?[jt]s$/i.test(rulesFile);

export function mayBeRulesFile(name: string): boolean {
  return SEARCH_PLACES.includes(name);
}

export function rulesFileIn(folder: string, store = DISK): string | undefined {
  const places = SEARCH_PLACES.map((place) => path.join(folder, place));
  return places.find(
    (file) =>
      store.status(file)?.type === "file" &&
      (path.basename(file) !== "package.json" || hasRulesKey(file, store)),
  );
}

function hasRulesKey(manifest: string, store: FileStore): boolean {
  const { text } = decode(store.read(manifest).bytes);
  if (!text.includes('"ditagate"')) return false;
  const content = parseData(manifest, text);
  return isRecord(content) && "ditagate" in content;
}

/** The nearest rules file at or above `folder`. Found without cosmiconfig, which a set without one never loads. */
export function findRulesFile(folder: string, store = DISK): string | undefined {
  for (const candidate of upwardFrom(folder)) {
    const file = rulesFileIn(candidate, store);
    if (file) return file;
  }
  return undefined;
}

function loadData(file: string): unknown {
  return parseData(file, readSettingsText(file, "rules file")) ?? {};
}

async function loadWithCosmiconfig(file: string): Promise<unknown> {
  const loaders = { ".json": loadData, ".yaml": loadData, ".yml": loadData, noExt: loadData };
  try {
    const result = await cosmiconfig().cosmiconfig("ditagate", { loaders, cache: false }).load(file);
    return result?.config;
  } catch (error) {
    if (error instanceof DitagateError) throw error;
    throw new DitagateError(`Cannot load the rules file ${file}: ${causeOf(error).split("\n")[0] ?? ""}`);
  }
}

/** cosmiconfig runs `.config/config.js` of the working directory and follows `$import`, so it is not used here. */
function loadWithoutCode(file: string, text?: string): unknown {
  if (isCode(file)) {
    throw new DitagateError(
      `The rules file ${file} is code, which --no-config-code forbids. Use YAML or JSON.`,
    );
  }
  const content = text === undefined ? loadData(file) : parseData(file, text);
  return path.basename(file) === "package.json" && isRecord(content) ? content.ditagate : content;
}

/** With a `text`, that is read in the file's place. */
export async function readRulesFile(
  file: string,
  allowCode: boolean,
  store: FileStore,
  text?: string,
): Promise<RulesFile> {
  if (text !== undefined) return validateRulesFile(file, loadWithoutCode(file, text) ?? {});
  // cosmiconfig reads the file by itself. This read is tracked, and gives the usual message for a missing or undecodable file.
  readSettingsText(file, "rules file", store);
  const known = isCode(file) || ["", ".json", ".yaml", ".yml"].includes(path.extname(file));
  const content = allowCode && known ? await loadWithCosmiconfig(file) : loadWithoutCode(file);
  return validateRulesFile(file, content ?? {});
}
