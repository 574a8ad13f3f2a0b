import type { Source } from "../resolve/model/source.js";
import { compareText, groupBy } from "../support/collections.js";
import { decode, type Decoded, encode } from "../support/decode.js";
import { causeOf, DitagateError, errorCode } from "../support/errors.js";
import { digest } from "../support/files.js";
import { Lines } from "../support/lines.js";
import type { FileStore } from "../support/stores/file-store.js";
import { quoted } from "../support/words.js";
import { type Splice, spliceFor, type ValueChange } from "./value-edit.js";

/** A file to edit. With a digest, it must still have the bytes that were read. */
export interface EditedFile {
  path: string;
  real: string;
  digest: string | undefined;
}

export interface Change extends ValueChange {
  file: EditedFile;
  /** Why it cannot be made, where that is known beforehand. */
  obstacle?: string;
}

export function editedFileOf({ path, real, facts }: Source): EditedFile {
  return { path, real, digest: facts.digest ?? "" };
}

export interface FileEdit {
  path: string;
  real: string;
  before: Buffer;
  after: Buffer;
  /** Their offsets count in the decoded text of `before`. */
  splices: Splice[];
  changes: { line: number; attribute: string; from: string; to: string }[];
  addsRedirects?: boolean;
}

/** Something that should change and cannot be changed safely. */
export interface SkippedEdit {
  path: string;
  line?: number;
  reason: string;
  /** It is in a comment or a tracked change, so it is reported but does not fail the command. */
  isInComment?: boolean;
}

export interface EditPlan {
  edits: FileEdit[];
  skipped: SkippedEdit[];
}

export class StalePlanError extends DitagateError {
  constructor(file: string) {
    super(`${file} has changed since it was read, so the edit is not made. Run the command again.`);
  }
}

export function applied(text: string, splices: Splice[]): string {
  return (
    splices
      .map((splice, index) => text.slice(splices[index - 1]?.end ?? 0, splice.start) + splice.text)
      .join("") + text.slice(splices.at(-1)?.end ?? 0)
  );
}

/** Edits the bytes and not the decoded text, so that all other bytes stay. Nothing if the result decodes wrongly. */
function spliceBytes(
  bytes: Buffer,
  { text, encoding, markLength }: Decoded,
  splices: Splice[],
): Buffer | undefined {
  const pieces: Buffer[] = [];
  let [copied, character, byte] = [0, 0, markLength];
  const byteAt = (offset: number): number => {
    byte += encode(text.slice(character, offset), encoding)?.length ?? NaN;
    character = offset;
    return byte;
  };
  for (const splice of splices) {
    pieces.push(
      bytes.subarray(copied, byteAt(splice.start)),
      encode(splice.text, encoding) ?? Buffer.alloc(0),
    );
    copied = byteAt(splice.end);
  }
  const after = Buffer.concat([...pieces, bytes.subarray(copied)]);
  return decode(after).text === applied(text, splices) ? after : undefined;
}

function planFile(
  store: FileStore,
  { path, real, digest: expected }: EditedFile,
  changes: Change[],
  plan: EditPlan,
): void {
  let before: Buffer;
  try {
    before = store.read(real).bytes;
  } catch (error) {
    if (errorCode(error) === "ENOENT") throw new StalePlanError(path);
    throw new DitagateError(`Cannot read ${path}: ${causeOf(error)}. Nothing was edited.`);
  }
  if (expected !== undefined && digest(before) !== expected) throw new StalePlanError(path);
  const decoded = decode(before);
  const lines = new Lines(decoded.text);
  const skip = ({ offset, from, to }: Change, why: string): void => {
    const reason = `${quoted(from)} should become ${quoted(to)}, but ${why}`;
    plan.skipped.push({ path, line: lines.positionAt(offset).line, reason });
  };
  const canEncode = (character: string): boolean => encode(character, decoded.encoding) !== undefined;
  const made: (Splice & { change: Change })[] = [];
  const byValue = groupBy(changes, ({ offset, attribute, from }) => `${offset} ${attribute} ${from}`);
  for (const same of byValue.values()) {
    const change = same.find(({ from, to }) => from !== to);
    if (!change) continue;
    const splice = spliceFor(decoded.text, change, canEncode);
    if (change.obstacle) skip(change, change.obstacle);
    else if (same.some(({ to, file }) => to !== change.to && file.path !== change.file.path))
      skip(change, "the file is reached by several paths that disagree");
    else if (splice) made.push({ ...splice, change });
    else skip(change, "it is built from an entity, a grammar default or an expression");
  }
  if (made.length === 0) return;
  made.sort((a, b) => a.start - b.start);
  const after = spliceBytes(before, decoded, made);
  const listed = made.map(({ start, change: { attribute, from, to } }) => ({
    line: lines.positionAt(start).line,
    attribute,
    from,
    to,
  }));
  if (after) plan.edits.push({ path, real, before, after, splices: made, changes: listed });
  else plan.skipped.push({ path, reason: `it cannot be edited in its encoding, ${decoded.encoding}` });
}

/**
 * Works out each file's new bytes, and writes nothing. A change whose `to` equals its `from` says that the value must
 * stay, which matters where symbolic links give one file several paths.
 */
export function planEdits(store: FileStore, changes: Change[]): EditPlan {
  const plan: EditPlan = { edits: [], skipped: [] };
  for (const inFile of groupBy(changes, ({ file }) => file.real).values()) {
    if (inFile[0]) planFile(store, inFile[0].file, inFile, plan);
  }
  plan.edits.sort((a, b) => compareText(a.path, b.path));
  return plan;
}
