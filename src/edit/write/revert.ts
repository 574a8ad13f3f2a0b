// Takes an edit out of a file that the writer has changed since: a three-way merge, word by word.
import type * as Diff from "diff";
import { lazyRequire } from "../../support/lazy.js";

const diff = lazyRequire("diff") as () => typeof Diff;

/** Comparing is quadratic in the number of differing words. */
const MOST_DIFFERENCES = 3000;

/** A quoted value is one word with its quotes, so that it is never taken for the same word in prose. */
const WORD = /"[^\s<>"]*"|'[^\s<>']*'|[^\s<>"'()]+|[^]/g;

/** Bytes are read as Latin-1, which keeps them in any encoding. The empty words stand for the file's two ends. */
function wordsOf(bytes: Buffer): string[] {
  return ["", ...(bytes.toString("latin1").match(WORD) ?? []), ""];
}

/** For each word of `base` that `other` has kept, its index there. */
function keptWords(base: string[], other: string[]): Map<number, number> | undefined {
  const parts = diff().diffArrays(base, other, { maxEditLength: MOST_DIFFERENCES });
  const kept = new Map<number, number>();
  let [inBase, inOther] = [0, 0];
  for (const { added, removed, count } of parts ?? []) {
    if (!added && !removed) for (let at = 0; at < count; at++) kept.set(inBase + at, inOther + at);
    if (!added) inBase += count;
    if (!removed) inOther += count;
  }
  return parts && kept;
}

/** The same for an edit of ours, which nearly always replaces words one for one. */
function untouchedWords(base: string[], ours: string[]): Map<number, number> | undefined {
  if (base.length !== ours.length) return keptWords(base, ours);
  return new Map(base.flatMap((word, index) => (word === ours[index] ? [[index, index]] : [])));
}

/** `theirs`, with the changes that lead from `base` to `ours`. Nothing where the two have changed the same place. */
function merged(base: string[], ours: string[], theirs: string[]): string[] | undefined {
  const [inOurs, inTheirs] = [untouchedWords(base, ours), keptWords(base, theirs)];
  if (!inOurs || !inTheirs) return undefined;
  const pieces: string[][] = [];
  let [copied, last, lastInOurs] = [0, -1, -1];
  for (const [index, indexInOurs] of inOurs) {
    if (index > last + 1 || indexInOurs > lastInOurs + 1) {
      // The words that we replace must stand together in their version too. An insertion needs both its neighbours.
      const margin = Number(index === last + 1);
      const [from, to] = [last + 1 - margin, index + margin];
      const shift = (inTheirs.get(from) ?? NaN) - from;
      for (let at = from; at < to; at++) if (inTheirs.get(at) !== at + shift) return undefined;
      pieces.push(theirs.slice(copied, last + 1 + shift), ours.slice(lastInOurs + 1, indexInOurs));
      copied = index + shift;
    }
    [last, lastInOurs] = [index, indexInOurs];
  }
  return [...pieces, theirs.slice(copied)].flat();
}

/**
 * `current`, without the edit that leads from `before` to `after`. It is `current` itself if that does not have the
 * edit, and nothing if that cannot be told.
 */
export function reverted(before: Buffer, after: Buffer, current: Buffer): Buffer | undefined {
  const [original, edited, present] = [wordsOf(before), wordsOf(after), wordsOf(current)];
  const undone = merged(edited, original, present);
  const canBeMade = merged(original, edited, present) !== undefined;
  if (canBeMade === (undone !== undefined)) return undefined;
  // The writer may have copied a rewritten value to another place, where it would be rewritten a second time.
  const known = new Set(original);
  const introduced = new Set(edited.filter((word) => !known.has(word)));
  if ((undone ?? present).some((word) => introduced.has(word))) return undefined;
  return undone ? Buffer.from(undone.join(""), "latin1") : current;
}
