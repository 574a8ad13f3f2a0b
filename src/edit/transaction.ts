import fs from "node:fs";
import path from "node:path";
import { causeOf, DitagateError } from "../support/errors.js";
import { readRegularFile, stageFile, writeAtomically } from "../support/files.js";
import { changedSinceRead, type FileEdit } from "./edit-plan.js";

export interface Move {
  from: string;
  to: string;
}

/** On a file system that ignores case, a name that differs only in case is the file itself. */
export function refuseToOverwrite({ from, to }: Move): void {
  const [source, existing] = [from, to].map((file) => {
    try {
      return fs.lstatSync(file);
    } catch {
      return undefined;
    }
  });
  const isRecasing = from !== to && from.toLowerCase() === to.toLowerCase() && source?.ino === existing?.ino;
  if (existing && !isRecasing) throw new DitagateError(`${to} exists already, and is never overwritten.`);
}

function moveFile(move: Move): void {
  refuseToOverwrite(move);
  const created = fs.mkdirSync(path.dirname(move.to), { recursive: true });
  try {
    fs.renameSync(move.from, move.to);
  } catch (error) {
    if (created) fs.rmSync(created, { recursive: true });
    throw error;
  }
}

function restore(edits: FileEdit[]): string {
  const stuck = edits.filter(({ real, before }) => {
    try {
      writeAtomically(real, before);
      return false;
    } catch {
      return true;
    }
  });
  return stuck.length === 0
    ? "Nothing was changed."
    : `These files keep their new links: ${stuck.map((edit) => edit.path).join(", ")}.`;
}

/**
 * Makes all the edits and the move, or none. New contents are written beside their files first, where a full disk
 * shows, and then renamed into place. It is synchronous, so Ctrl-C waits for its end.
 */
export function commit(edits: FileEdit[], move?: Move): void {
  const staged = new Map<FileEdit, string>();
  const done: FileEdit[] = [];
  let current = "";
  try {
    for (const edit of edits) {
      current = edit.path;
      staged.set(edit, stageFile(edit.real, edit.after));
    }
    for (const [edit, file] of staged) {
      current = edit.path;
      if (!readRegularFile(edit.real).equals(edit.before)) throw changedSinceRead(edit.path);
      fs.renameSync(file, edit.real);
      staged.delete(edit);
      done.push(edit);
    }
    current = move?.to ?? "";
    if (move) moveFile(move);
  } catch (error) {
    for (const file of staged.values()) fs.rmSync(file, { force: true });
    const state = restore(done);
    throw new DitagateError(
      `${error instanceof DitagateError ? error.message : `Cannot write ${current}: ${causeOf(error)}.`} ${state}`,
    );
  }
}
