import fs from "node:fs";
import path from "node:path";
import { DitagateError } from "../../support/errors.js";
import { renameFile } from "../../support/files.js";
import { upwardFrom } from "../../support/paths.js";
import { DISK, type Move } from "../../support/stores/file-store.js";

function linkStatOf(file: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(file);
  } catch {
    return undefined;
  }
}

/** Windows and macOS also find a file by a name in another letter case, which this does not. */
export function existsAsSpelt(file: string): boolean {
  if (!linkStatOf(file)) return false;
  const name = path.basename(file).normalize();
  return [...(DISK.list(path.dirname(file))?.keys() ?? [name])].some((each) => each.normalize() === name);
}

/** On a file system that ignores case, a name that differs only in case is the file itself. */
export function refuseToOverwrite({ from, to }: Move): void {
  const [source, existing] = [from, to].map(linkStatOf);
  const isRecasing = from !== to && from.toLowerCase() === to.toLowerCase() && source?.ino === existing?.ino;
  if (existing && !isRecasing) throw new DitagateError(`${to} exists already, and is never overwritten.`);
}

export function moveFile(move: Move): void {
  refuseToOverwrite(move);
  const folder = path.dirname(move.to);
  const missing = [...upwardFrom(folder)].filter((each) => !linkStatOf(each));
  fs.mkdirSync(folder, { recursive: true });
  try {
    renameFile(move.from, move.to);
  } catch (error) {
    for (const each of missing) if (DISK.list(each)?.size === 0) fs.rmdirSync(each);
    throw error;
  }
}
