import { firstIndexWhere, groupBy } from "../../support/collections.js";
import type { Passage } from "../source/content.js";
import { Finder } from "./finder.js";
import { lettersOf, type OutputText } from "./letters.js";

/** What a theme or a flag may put between two phrases of a passage, in letters. */
const LONGEST_INSERTION = 40;
/** A shorter passage may match by chance, so it claims no letters and fixes no position. */
const SHORTEST_CLAIM = 4;
const SEARCH_PREFIX = 8;
const MOST_STEPS = 20_000;

/** From a position in the output's letters up to another. */
export type Span = [start: number, end: number];

/** The positions between the letters of these pieces of a text. */
export function cutsBetween(pieces: readonly string[]): Set<number> {
  let length = 0;
  return new Set(pieces.map((piece) => (length += lettersOf(piece).length)));
}

/** A passage, by its index, and where the output has it. */
interface Anchor {
  index: number;
  span: Span;
}

/** The most anchors that have the same order in the output as in the source: a longest increasing subsequence. */
function inOrder(anchors: Anchor[]): Anchor[] {
  const tails: Anchor[] = [];
  const previous = new Map<Anchor, Anchor | undefined>();
  for (const anchor of anchors) {
    const length = firstIndexWhere(tails, ({ span }) => span[0] >= anchor.span[0]);
    previous.set(anchor, tails[length - 1]);
    tails[length] = anchor;
  }
  const ordered: Anchor[] = [];
  for (let anchor = tails.at(-1); anchor; anchor = previous.get(anchor)) ordered.push(anchor);
  return ordered.reverse();
}

/** Finds the passages of a source in the text of an output, and tells which are missing. */
export class Alignment {
  /** Indexes into the passages, in order. */
  readonly missing: number[];
  /** The letters that belong to a passage for certain, and so cannot stand in for another. */
  private readonly claimed: Uint8Array;
  /** The letters of the passages that occur anywhere. */
  private readonly present: Set<string>;
  /** Where the matches end that the passage at hand already has. */
  private readonly taken = new Set<number>();
  /** The passages that occur once in the source and once in the output, in the order of the source. */
  private readonly anchors: Anchor[];

  /** With `counts`, words that the source has twice must be there twice. */
  constructor(
    private readonly passages: readonly Passage[],
    private readonly text: OutputText,
    private readonly counts = true,
  ) {
    this.claimed = new Uint8Array(text.letters.length);
    const groups = groupBy(passages.keys(), (index) => passages[index]?.letters ?? "");
    const positions = new Finder(groups.keys()).positionsIn(text.letters);
    this.present = new Set(positions.keys());
    this.anchors = inOrder(
      passages.flatMap(({ letters }, index): Anchor | [] => {
        const [start, other] = positions.get(letters) ?? [];
        const isUnique = start !== undefined && other === undefined && groups.get(letters)?.length === 1;
        return isUnique && letters.length >= SHORTEST_CLAIM
          ? { index, span: [start, start + letters.length] }
          : [];
      }),
    );
    const scarce: [indexes: number[], found: number[]][] = [];
    // The longest go first, since a short passage may also be a part of a long one.
    for (const [letters, indexes] of [...groups].sort(([a], [b]) => b.length - a.length)) {
      const found = (positions.get(letters) ?? []).filter((start) => this.isFree(start, letters.length));
      if (found.length < (counts ? indexes.length : 1)) scarce.push([indexes, found]);
      if (found.length > indexes.length || letters.length < SHORTEST_CLAIM) continue;
      // A match out of place may be a footnote, but also the end of one passage and the start of the next.
      for (const [from, to] of indexes.map((index) => this.spanOf(index)))
        for (
          let at = firstIndexWhere(found, (start) => start >= from);
          (found[at] ?? Infinity) + letters.length <= to;
          at++
        )
          this.claim(found[at] ?? 0, letters.length);
    }
    this.missing = scarce
      .flatMap(([indexes, found]) => this.missingAmong(indexes, found))
      .sort((a, b) => a - b);
  }

  /** Where in the output a passage belongs, as far as its neighbours tell. */
  spanOf(index: number): Span {
    const next = firstIndexWhere(this.anchors, (anchor) => anchor.index >= index);
    const [before, after] = [this.anchors[next - 1], this.anchors[next]];
    if (after?.index === index) return after.span;
    const [start, end] = [before?.span[1] ?? 0, after?.span[0] ?? this.text.letters.length];
    return [Math.min(start, end), Math.max(start, end)];
  }

  /** Whether these letters stand near the place of a passage, with insertions only at `cuts` and at page breaks. */
  findsInterrupted(index: number, letters: string, cuts: ReadonlySet<number>): boolean {
    const { text } = this;
    if (cuts.size < 2 && text.pageStarts.length < 2) return false;
    const [start, end] = this.spanOf(index);
    const [from, to] = [text.startOfPage(text.pageAt(start) - 1), text.startOfPage(text.pageAt(end) + 2)];
    const budget = { steps: MOST_STEPS };
    const first = letters.charAt(0);
    for (
      let at = text.letters.indexOf(first, from);
      at >= 0 && at < to;
      at = text.letters.indexOf(first, at + 1)
    )
      if (this.matches(letters, 0, at, cuts, budget)) return true;
    // Footnotes and sorted lists are printed out of order.
    budget.steps = MOST_STEPS;
    for (const at of text.positionsOf(letters.slice(0, SEARCH_PREFIX)))
      if (this.matches(letters, 0, at, cuts, budget)) return true;
    return false;
  }

  /** Of several passages with the same words, those are missing near which no match stands. */
  private missingAmong(indexes: number[], found: number[]): number[] {
    const spare = [...found];
    // No match may count a second time, as one that is interrupted.
    for (const start of found) this.taken.add(start + (this.passages[indexes[0] ?? 0]?.letters.length ?? 0));
    const unmatched = indexes.filter((index) => {
      const [start, end] = this.spanOf(index);
      const nearest = firstIndexWhere(spare, (position) => position >= start);
      const { letters, pieces } = this.passages[index] as Passage;
      if ((spare[nearest] ?? Infinity) + letters.length <= end) return !spare.splice(nearest, 1).length;
      return !this.findsInterrupted(index, letters, cutsBetween(pieces.map(({ text }) => text)));
    });
    this.taken.clear();
    // The matches that are left go to the passages whose neighbours are there too.
    const gapAt = (index: number): number =>
      this.passages
        .slice(Math.max(0, index - 3), index + 4)
        .filter(({ letters }) => !this.present.has(letters)).length;
    return unmatched.sort((a, b) => gapAt(a) - gapAt(b)).slice(spare.length);
  }

  private matches(
    letters: string,
    done: number,
    start: number,
    cuts: ReadonlySet<number>,
    budget: { steps: number },
  ): boolean {
    let length = 0;
    while (letters[done + length] === this.text.letters[start + length] && this.claimed[start + length] === 0)
      length++;
    if (done + length === letters.length) return !this.taken.has(start + length) && this.claim(start, length);
    for (; length > 0 && budget.steps > 0; length--)
      for (const next of this.resumptions(start + length, cuts.has(done + length))) {
        if (this.text.letters[next] !== letters[done + length]) continue;
        budget.steps--;
        if (this.matches(letters, done + length, next, cuts, budget)) return this.claim(start, length);
      }
    return false;
  }

  /** Where a passage may go on: after a short insertion, or from the end of a line at the start of one on the next page. */
  private *resumptions(position: number, isCut: boolean): Generator<number> {
    const { text } = this;
    if (isCut) for (let gap = 1; gap <= LONGEST_INSERTION; gap++) yield position + gap;
    if (!text.isBlockEdge(position)) return;
    const page = text.pageAt(position - 1);
    for (let next = text.startOfPage(page + 1), end = text.startOfPage(page + 2); next < end; next++)
      if (text.isBlockEdge(next)) yield next;
  }

  private isFree(start: number, length: number): boolean {
    for (let position = start; position < start + length; position++)
      if (this.claimed[position]) return false;
    return true;
  }

  private claim(start: number, length: number): true {
    if (this.counts) this.claimed.fill(1, start, start + length);
    return true;
  }
}
