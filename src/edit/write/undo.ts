// Takes back an edit that failed or was killed. Only the files tell how far it came, and the writer may have
// changed them since.
import { causeOf } from "../../support/errors.js";
import { digest, readRegularFile, writeAtomically } from "../../support/files.js";
import type { Move } from "../../support/stores/file-store.js";
import { listed, quoted } from "../../support/words.js";
import type { FileEdit } from "../edit-plan.js";
import { existsAsSpelt, moveFile } from "./move-file.js";
import { reverted } from "./revert.js";

/** Older journals have only the digest of the new content, and no changes. */
export interface RecordedEdit extends Pick<FileEdit, "real" | "before" | "changes"> {
  after: Buffer | string;
}

/** `original` is the content without the edit, where that can be told. */
function inspect({ real, before, after }: RecordedEdit): { current?: Buffer; original?: Buffer | undefined } {
  let current: Buffer;
  try {
    current = readRegularFile(real);
  } catch {
    return {};
  }
  if (current.equals(before)) return { current, original: current };
  if (typeof after === "string") return { current, original: digest(current) === after ? before : undefined };
  return { current, original: current.equals(after) ? before : reverted(before, after, current) };
}

const isMade = ({ from, to }: Move): boolean => existsAsSpelt(to) && !existsAsSpelt(from);

/** Whether nothing was left to do. Files are moved last, so after the last move every file has been rewritten. */
export function isComplete(edits: RecordedEdit[], moves: Move[]): boolean {
  return (
    moves.every(isMade) &&
    edits.map(inspect).every(({ current, original }) => (original ? original !== current : moves.length > 0))
  );
}

function undoMove({ from, to }: Move, mayTouch: (file: string) => boolean): string | undefined {
  const [isAtOld, isAtNew] = [existsAsSpelt(from), existsAsSpelt(to)];
  if (isAtOld)
    return isAtNew ? `${from} was to become ${to}, and both are there. Keep only the first.` : undefined;
  if (!isAtNew) return `${from} was to become ${to}, and neither is there. Restore the first.`;
  if (!mayTouch(from) || !mayTouch(to)) return `${to} lies outside the set. Move it back to ${from}.`;
  try {
    moveFile({ from: to, to: from });
    return undefined;
  } catch (error) {
    return `${to} cannot be moved back to ${from}: ${causeOf(error)}.`;
  }
}

function undoEdit(edit: RecordedEdit, mayTouch: (file: string) => boolean): string | undefined {
  const { current, original } = inspect(edit);
  if (original && original === current) return undefined;
  const changes = edit.changes.map(({ line, from, to }) =>
    from === ""
      ? `remove ${quoted(to)} (line ${line})`
      : `change ${quoted(to)} back to ${quoted(from)} (line ${line})`,
  );
  const remedy =
    changes.length > 0 ? `Where it has the new values, ${listed(changes, 20)}.` : "Check its references.";
  if (!original) return `${edit.real} ${current ? "has been changed since" : "is gone"}. ${remedy}`;
  if (!mayTouch(edit.real)) return `${edit.real} lies outside the set. ${remedy}`;
  try {
    writeAtomically(edit.real, original);
    return undefined;
  } catch (error) {
    return `${causeOf(error)} ${remedy}`;
  }
}

/** Takes back the moves, and then the edits. Returns a sentence for each thing that the writer has to take back. */
export function undo(
  edits: RecordedEdit[],
  moves: Move[],
  mayTouch: (file: string) => boolean = () => true,
): string[] {
  return [
    ...moves.flatMap((move) => undoMove(move, mayTouch) ?? []),
    ...edits.flatMap((edit) => undoEdit(edit, mayTouch) ?? []),
  ];
}
