import type { Source } from "../resolve/model/source.js";
import { compareText, groupBy } from "../support/collections.js";
import { decode, type Decoded, encode } from "../support/decode.js";
import { causeOf, DitagateError } from "../support/errors.js";
import type { FileStore } from "../support/file-store.js";
import { digest } from "../support/files.js";
import { Lines } from "../support/lines.js";
import { quoted } from "../support/words.js";
import { type Splice, spliceFor, type ValueChange } from "./value-edit.js";

export interface Change extends ValueChange {
  source: Source;
}

export interface FileEdit {
  path: string;
  real: string;
  before: Buffer;
  after: Buffer;
  changes: number;
}

/** Something that should change and cannot be changed safely. */
export interface Leftover {
  path: string;
  line?: number;
  reason: string;
}

export interface EditPlan {
  edits: FileEdit[];
  leftovers: Leftover[];
}

export function changedSinceRead(file: string): DitagateError {
  return new DitagateError(
    `${file} has changed since it was read, so it is not edited. Run the command again.`,
  );
}

function applied(text: string, splices: Splice[]): string {
  return (
    splices
      .map((splice, index) => text.slice(splices[index - 1]?.end ?? 0, splice.start) + splice.text)
      .join("") + text.slice(splices.at(-1)?.end ?? 0)
  );
}

/** Splices the bytes themselves, so that all else stays, and checks that they then read as intended. */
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

function planFile(store: FileStore, source: Source, changes: Change[], { edits, leftovers }: EditPlan): void {
  const { path, real } = source;
  let before: Buffer;
  try {
    before = store.read(real).bytes;
  } catch (error) {
    throw new DitagateError(`Cannot read ${path}: ${causeOf(error)}. Nothing was edited.`);
  }
  if (digest(before) !== source.facts.digest) throw changedSinceRead(path);
  const decoded = decode(before);
  const leave = ({ offset, from, to }: Change, why: string): void => {
    const { line } = new Lines(decoded.text).positionAt(offset);
    leftovers.push({ path, line, reason: `${quoted(from)} should become ${quoted(to)}, but ${why}` });
  };
  const splices: Splice[] = [];
  for (const same of groupBy(
    changes,
    ({ offset, attribute, from }) => `${offset} ${attribute} ${from}`,
  ).values()) {
    const [change] = same;
    if (!change) continue;
    const splice = spliceFor(
      decoded.text,
      change,
      (character) => encode(character, decoded.encoding) !== undefined,
    );
    if (same.some(({ to, source: { path: other } }) => to !== change.to && other !== change.source.path))
      leave(change, "the file is reached by several paths that disagree");
    else if (splice) splices.push(splice);
    else leave(change, "it is built from an entity, a grammar default or an expression");
  }
  if (splices.length === 0) return;
  const after = spliceBytes(
    before,
    decoded,
    splices.sort((a, b) => a.start - b.start),
  );
  if (after) edits.push({ path, real, before, after, changes: splices.length });
  else leftovers.push({ path, reason: `it cannot be edited in its encoding, ${decoded.encoding}` });
}

/** Works out each file's new bytes. Nothing is written. */
export function planEdits(store: FileStore, changes: Change[]): EditPlan {
  const plan: EditPlan = { edits: [], leftovers: [] };
  for (const inFile of groupBy(changes, ({ source }) => source.real).values()) {
    if (inFile[0]) planFile(store, inFile[0].source, inFile, plan);
  }
  plan.edits.sort((a, b) => compareText(a.path, b.path));
  return plan;
}
