// A killed mv or rename leaves some references new and some old, and a second try would rewrite the new ones again.
// So each first writes a journal, by which the next edit takes it back.
import fs from "node:fs";
import path from "node:path";
import { causeOf, DitagateError } from "../../support/errors.js";
import {
  digest,
  isReadOnly,
  readRegularFile,
  realPathOf,
  statOf,
  writeAtomically,
} from "../../support/files.js";
import { isInside, isOnOtherShare, upwardFrom } from "../../support/paths.js";
import type { Move } from "../../support/stores/file-store.js";
import type { FileEdit } from "../edit-plan.js";
import { waitForOtherEdits, withLock } from "./lock.js";
import { ownFilesAround } from "./own-files.js";
import { isComplete, type RecordedEdit, undo } from "./undo.js";

const NAME = ".ditagate-journal.json";

/** Paths start at the journal's folder. `before` and `rewritten` are base64, and `after` is the digest of the latter. */
interface Journal {
  moves: Move[];
  edits: { file: string; before: string; after: string; rewritten?: string; changes?: FileEdit["changes"] }[];
}

export function journalsAround(folders: string[]): string[] {
  return ownFilesAround(folders, /^\.ditagate-journal\.json$/);
}

/** Returns the journal's path. */
export function writeJournal(folder: string, edits: FileEdit[], moves: Move[]): string {
  const name = (file: string): string => path.relative(folder, file);
  const journal: Journal = {
    moves: moves.map(({ from, to }) => ({ from: name(from), to: name(to) })),
    edits: edits.map(({ real, before, after, changes }) => ({
      file: name(real),
      before: before.toString("base64"),
      after: digest(after),
      rewritten: after.toString("base64"),
      changes,
    })),
  };
  const file = path.join(folder, NAME);
  writeAtomically(file, JSON.stringify(journal));
  return file;
}

function readJournal(file: string): { edits: RecordedEdit[]; moves: Move[] } {
  const resolved = (name: string): string => {
    const named = path.resolve(path.dirname(file), name);
    if (isOnOtherShare(named, file)) throw new Error(`it names ${name}, which is on another share`);
    return named;
  };
  const { edits, moves } = JSON.parse(readRegularFile(file).toString()) as Journal;
  return {
    moves: moves.map(({ from, to }) => ({ from: resolved(from), to: resolved(to) })),
    edits: edits.map(({ file: name, before, after, rewritten, changes = [] }) => ({
      real: resolved(name),
      before: Buffer.from(before, "base64"),
      after: rewritten === undefined ? after : Buffer.from(rewritten, "base64"),
      changes,
    })),
  };
}

/** What to tell the writer when `undo` has left something. */
export function remainingSteps(problems: string[], journal: string | undefined): string {
  return [
    "All was taken back, except:",
    ...problems.map((problem) => `  ${problem}`),
    `Put that right, ${journal ? `delete ${journal}, ` : ""}and run the command again.`,
  ].join("\n");
}

function recover(journal: string, named: string[]): void {
  // A journal can come with somebody else's branch, so it may change nothing that the branch could not.
  const mayTouch = (file: string): boolean => {
    const existing = realPathOf([...upwardFrom(file)].find((each) => statOf(each)) ?? file);
    const isAllowed = (each: string): boolean =>
      [path.dirname(journal), ...named].some((place) => isInside(place, each)) &&
      !/[\\/]\.git([\\/]|$)/i.test(each);
    return isAllowed(file) && isAllowed(existing);
  };
  let problems: string[];
  try {
    const { edits, moves } = readJournal(journal);
    problems = isComplete(edits, moves) ? [] : undo(edits, moves, mayTouch);
    if (problems.length === 0) return fs.rmSync(journal);
  } catch (error) {
    throw new DitagateError(
      `An earlier mv or rename was killed, and ${journal} cannot take it back: ${causeOf(error)}. Restore the set, and delete that file.`,
    );
  }
  throw new DitagateError(`An earlier mv or rename was killed. ${remainingSteps(problems, journal)}`);
}

/**
 * Takes back each edit that was killed in or above these folders, unless it was complete. Outside a journal's own
 * folder, only the paths that the user has `named` are touched. Returns whether there was such an edit.
 */
export async function recoverKilledEdits(folders: string[], named: string[]): Promise<boolean> {
  const foldersOf = (files: string[]): string[] => files.map((file) => path.dirname(file));
  const abandoned = foldersOf((await waitForOtherEdits(folders)).map(({ file }) => file));
  const places = [...foldersOf(journalsAround(folders)), ...abandoned.filter((each) => !isReadOnly(each))];
  if (places.length === 0) return false;
  // Taking the lock clears the abandoned ones. The journals are looked for again, since their edits may have finished.
  return withLock(places, folders, () => {
    const journals = journalsAround(folders).filter((file) => places.includes(path.dirname(file)));
    for (const journal of journals) recover(journal, named);
    return journals.length > 0;
  });
}

/** For a plan that is only shown, or that an editor applies. It would be wrong for a set that is half edited. */
export async function refuseKilledEdits(folders: string[]): Promise<void> {
  await waitForOtherEdits(folders);
  const [journal] = journalsAround(folders);
  if (journal)
    throw new DitagateError(
      `An earlier mv or rename in ${path.dirname(journal)} was killed. Run it again on the command line, without --dry-run, which first takes it back.`,
    );
}
