import path from "node:path";
import { findRulesFile } from "../../config/rules-file.js";
import { setsBelow } from "../../discover/sets-below.js";
import type { FileIndex } from "../../resolve/files/file-index.js";
import type { Input } from "../../resolve/files/roots.js";
import { compareText, getOrCreate, groupBy } from "../../support/collections.js";
import { DitagateError } from "../../support/errors.js";
import { statOf } from "../../support/files.js";
import { isInside } from "../../support/paths.js";
import type { Plan } from "../options/plan.js";

export async function expandInputs(paths: string[], cwd: string, files: FileIndex): Promise<Input[]> {
  const inputs: Input[] = [];
  for (const given of paths) {
    const file = path.resolve(cwd, given);
    const type = files.typeOf(file);
    if (type) {
      inputs.push({ path: file, kind: type === "folder" ? "folder" : "file" });
      continue;
    }
    const { glob, hasMagic } = await import("glob");
    const options = { cwd, absolute: true, magicalBraces: true, windowsPathsNoEscape: path.sep === "\\" };
    if (!hasMagic(given, options)) throw new DitagateError(`The input ${given} is not there.`);
    const matches = await glob(given, { ...options, ignore: "**/node_modules/**" });
    // The glob package reads the disk itself. A live check must list the same folders, to notice a new match there.
    if (files.store.tracking) files.filesBelow(path.resolve(cwd, given.replace(/[^\\/]*[*?[{(].*/, "")));
    if (matches.length === 0) throw new DitagateError(`No file matches ${given}.`);
    const folders = given.endsWith("**") ? [] : matches.filter((match) => statOf(match)?.isDirectory());
    for (const match of matches)
      inputs.push({ path: match, kind: folders.includes(match) ? "folder" : "match" });
  }
  return inputs;
}

export const folderOf = (input: Input): string =>
  input.kind === "folder" ? input.path : path.dirname(input.path);

/** A folder, and each set inside it, so that no rules file is missed. */
export function withNestedSets(input: Input, files: FileIndex): Input[] {
  if (input.kind !== "folder") return [input];
  const nested = setsBelow(files, input.path);
  return [input.path, ...nested].map((folder) => ({
    path: folder,
    kind: "folder",
    except: nested.filter((other) => other !== folder && isInside(folder, other)),
  }));
}

/** The inputs of each documentation set, by its rules file. A set comes before any that surrounds it, which needs to know what it uses. */
export function setsAmong(
  inputs: Input[],
  { cwd, settings, books: { project } }: Plan,
  files: FileIndex,
): [rulesFile: string | undefined, inputs: Input[]][] {
  const rulesFiles = new Map<string, string | undefined>();
  const rulesFileFor = (folder: string): string | undefined =>
    settings.rulesFile ?? getOrCreate(rulesFiles, folder, () => findRulesFile(folder, files.store));
  const groups = groupBy(inputs, (input) => rulesFileFor(folderOf(input)));
  if (groups.size === 0) groups.set(rulesFileFor(project ? path.dirname(project) : cwd), []);
  return [...groups].sort(([a], [b]) => depthOf(b) - depthOf(a) || compareText(a ?? "", b ?? ""));
}

export function depthOf(file = ""): number {
  return file.split(/[\\/]/).filter(Boolean).length;
}
