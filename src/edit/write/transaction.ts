import fs from "node:fs";
import path from "node:path";
import { causeOf, DitagateError } from "../../support/errors.js";
import { readRegularFile, renameFile, stageFile, statOf } from "../../support/files.js";
import { isInside, upwardFrom } from "../../support/paths.js";
import type { Move } from "../../support/stores/file-store.js";
import { type EditPlan, type FileEdit, StalePlanError } from "../edit-plan.js";
import type { PlanInputs } from "../plan-inputs.js";
import { journalsAround, remainingSteps, writeJournal } from "./journal.js";
import { withLock } from "./lock.js";
import { moveFile } from "./move-file.js";
import { undo } from "./undo.js";

export interface Transaction {
  plan: EditPlan;
  inputs: PlanInputs;
  moves: Move[];
  /** `--fix` keeps no journal, since each of its repairs is right without the others. */
  journalFolder: string | undefined;
}

/** New contents are written beside their files first, where a full disk shows, and then renamed into place. */
function writeAll({ plan: { edits }, moves, journalFolder }: Transaction): void {
  const journal = journalFolder && writeJournal(journalFolder, edits, moves);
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
      if (!readRegularFile(edit.real).equals(edit.before)) throw new StalePlanError(edit.path);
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
    const cause =
      error instanceof DitagateError ? error.message : `Cannot write ${current}: ${causeOf(error)}.`;
    const problems = undo(edited, moved);
    if (problems.length > 0) throw new DitagateError(`${cause} ${remainingSteps(problems, journal)}`);
    if (journal) fs.rmSync(journal, { force: true });
    throw new DitagateError(`${cause} Nothing was changed.`);
  }
  if (journal) fs.rmSync(journal, { force: true });
}

export function pathsWritten({ plan, moves }: Pick<Transaction, "plan" | "moves">): string[] {
  return [...plan.edits.map(({ real }) => real), ...moves.flatMap(({ from, to }) => [from, to])];
}

/** One folder above each path that is written. */
function foldersToLock(transaction: Transaction): string[] {
  const { journalFolder } = transaction;
  const others = pathsWritten(transaction)
    .filter((file) => !journalFolder || !isInside(journalFolder, file))
    .flatMap((file) => [...upwardFrom(path.dirname(file))].find((each) => statOf(each)?.isDirectory()) ?? []);
  return journalFolder ? [journalFolder, ...others] : others;
}

/** Makes all the edits and the moves, or none. It rejects with a `StalePlanError` if the plan has to be made again. */
export function commit(transaction: Transaction): Promise<void> {
  const { inputs } = transaction;
  const [written, read] = [foldersToLock(transaction), inputs.folders()];
  return withLock(written, read, () => {
    const changed = journalsAround([...written, ...read])[0] ?? inputs.firstChanged();
    if (changed) throw new StalePlanError(changed);
    writeAll(transaction);
  });
}
