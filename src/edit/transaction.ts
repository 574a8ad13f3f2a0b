import fs from "node:fs";
import path from "node:path";
import { causeOf, DitagateError } from "../support/errors.js";
import {
  digest,
  isFile,
  readRegularFile,
  realPathOf,
  renameFile,
  stageFile,
  statOf,
  writeAtomically,
} from "../support/files.js";
import { isInside } from "../support/paths.js";
import { digestOfFile, DISK, type Move } from "../support/stores/file-store.js";
import { changedSinceRead, type FileEdit } from "./edit-plan.js";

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
    renameFile(move.from, move.to);
  } catch (error) {
    if (created) fs.rmSync(created, { recursive: true });
    throw error;
  }
}

/** Takes back moves, and then edits. Returns the files that could not be restored. */
function undo(edits: Pick<FileEdit, "real" | "before">[], moves: Move[]): string[] {
  const fails = (step: () => void): boolean => {
    try {
      step();
      return false;
    } catch {
      return true;
    }
  };
  return [
    ...moves.filter(({ from, to }) => fails(() => moveFile({ from: to, to: from }))).map(({ to }) => to),
    ...edits.filter(({ real, before }) => fails(() => writeAtomically(real, before))).map(({ real }) => real),
  ];
}

/**
 * Makes all the edits and the moves, or none. New contents are written beside their files first, where a full disk
 * shows, and then renamed into place. It is synchronous, so Ctrl-C waits for its end.
 */
export function commit(edits: FileEdit[], moves: Move[]): void {
  const staged = new Map<FileEdit, string>();
  const [edited, moved]: [FileEdit[], Move[]] = [[], []];
  let current = "";
  try {
    for (const edit of edits) {
      current = edit.path;
      staged.set(edit, stageFile(edit.real, edit.after));
    }
    for (const [edit, file] of staged) {
      current = edit.path;
      if (!readRegularFile(edit.real).equals(edit.before)) throw changedSinceRead(edit.path);
      renameFile(file, edit.real);
      staged.delete(edit);
      edited.push(edit);
    }
    for (const move of moves) {
      current = move.to;
      moveFile(move);
      moved.push(move);
    }
  } catch (error) {
    for (const file of staged.values()) fs.rmSync(file, { force: true });
    const stuck = undo(edited, moved);
    const state =
      stuck.length === 0 ? "Nothing was changed." : `These could not be restored: ${stuck.join(", ")}.`;
    throw new DitagateError(
      `${error instanceof DitagateError ? error.message : `Cannot write ${current}: ${causeOf(error)}.`} ${state}`,
    );
  }
}

/** What a move is about to do, with paths from the journal's folder. `before` is base64, and `after` a digest. */
interface Journal {
  moves: Move[];
  edits: { file: string; before: string; after: string }[];
}

const journalIn = (root: string): string => path.join(root, ".ditagate-journal.json");

/** A killed move leaves some addresses new and some old, which a second try would rewrite twice. So it keeps a journal. */
export function commitMove(root: string, edits: FileEdit[], moves: Move[]): void {
  const name = (file: string): string => path.relative(root, file);
  const journal: Journal = {
    moves: moves.map(({ from, to }) => ({ from: name(from), to: name(to) })),
    edits: edits.map(({ real, before, after }) => ({
      file: name(real),
      before: before.toString("base64"),
      after: digest(after),
    })),
  };
  writeAtomically(journalIn(root), JSON.stringify(journal));
  try {
    commit(edits, moves);
  } finally {
    fs.rmSync(journalIn(root), { force: true });
  }
}

export function hasKilledMove(root: string): boolean {
  return isFile(journalIn(root));
}

/** Takes back what a killed move had done in `root`, unless it was whole. Files that have changed since are left. */
export function undoKilledMove(root: string): void {
  const file = journalIn(root);
  const inRoot = (name: string): string => {
    const named = path.resolve(root, name);
    if (!isInside(root, named) || !isInside(root, realPathOf(named)) || /[\\/]\.git[\\/]/i.test(named))
      throw new Error(`it names ${name}, which is outside ${root}`);
    return named;
  };
  try {
    const journal = JSON.parse(readRegularFile(file).toString()) as Journal;
    const moves = journal.moves.map(({ from, to }) => ({ from: inRoot(from), to: inRoot(to) }));
    const edits = journal.edits.map(({ file: name, before, after }) => ({
      real: inRoot(name),
      before: Buffer.from(before, "base64"),
      after,
    }));
    const made = moves.filter(({ from, to }) => statOf(to) && !statOf(from));
    const written = (): typeof edits => edits.filter(({ real, after }) => digestOfFile(DISK, real) === after);
    if (moves.length > 0 ? made.length < moves.length : written().length < edits.length) {
      const stuck = [...undo([], made), ...undo(written(), [])];
      if (stuck.length > 0) throw new Error(`${stuck.join(", ")} cannot be restored`);
    }
    fs.rmSync(file);
  } catch (error) {
    throw new DitagateError(
      `An earlier mv or rename was killed, and ${file} cannot take it back: ${causeOf(error)}. Restore the set, and delete that file.`,
    );
  }
}
