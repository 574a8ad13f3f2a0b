// Source and output are compared by their letters and digits alone, since a build changes spaces, quotes and hyphens.
import { firstIndexWhere } from "../../support/collections.js";

const NO_LETTERS = /[^\p{L}\p{N}]+/gu;
/** From Thai on, most scripts put no spaces between words. */
const UNSPACED = 0x0e00;
/** Letters that a change of case does not bring back, and signs that NFKC would turn into letters. */
const FOLDS: Record<string, string> = { ß: "ss", ς: "σ", ı: "i" };

function folded(text: string): string {
  if (!/[^\0-\x7f]/.test(text)) return text.toLowerCase();
  return text
    .replace(/[™℠]/g, " ")
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[ßςı]/g, (letter) => FOLDS[letter] ?? letter);
}

export const lettersOf = (text: string): string => folded(text).replace(NO_LETTERS, "");

/** What stands between two letters. A block is a paragraph or cell in HTML, and a line or a part of one in a PDF. */
const [WORD_EDGE, BLOCK_EDGE] = [1, 2];

/** The letters of a page or a PDF, with the places at which its words and blocks start. */
export class OutputText {
  constructor(
    readonly letters: string,
    private readonly edges: Uint8Array,
    /** Where each page of a PDF starts. */
    readonly pageStarts: readonly number[],
  ) {}

  isBlockEdge(position: number): boolean {
    return this.edges[position] === BLOCK_EDGE;
  }

  isWholeWords(start: number, length: number): boolean {
    return [start, start + length].every(
      (position) =>
        this.edges[position] !== 0 ||
        Math.max(this.letters.charCodeAt(position - 1), this.letters.charCodeAt(position)) >= UNSPACED,
    );
  }

  isInOneBlock(start: number, length: number): boolean {
    return !this.edges.subarray(start + 1, start + length).includes(BLOCK_EDGE);
  }

  /** From 0. */
  pageAt(position: number): number {
    return Math.max(0, firstIndexWhere(this.pageStarts, (start) => start > position) - 1);
  }

  startOfPage(page: number): number {
    return page < 0 ? 0 : (this.pageStarts[page] ?? this.letters.length);
  }

  *positionsOf(letters: string): Generator<number> {
    for (let at = this.letters.indexOf(letters); at >= 0; at = this.letters.indexOf(letters, at + 1))
      yield at;
  }
}

export class TextBuilder {
  length = 0;
  private readonly pieces: string[] = [];
  private readonly pageStarts: number[] = [];
  private edges = new Uint8Array(1024).fill(BLOCK_EDGE, 0, 1);

  /** Its ends count as the ends of words. */
  add(text: string): string {
    const words = folded(text).split(NO_LETTERS);
    for (const word of words) if (word) this.mark((this.length += word.length), WORD_EDGE);
    const letters = words.join("");
    this.pieces.push(letters);
    return letters;
  }

  endBlock(): void {
    this.mark(this.length, BLOCK_EDGE);
  }

  startPage(): void {
    this.endBlock();
    this.pageStarts.push(this.length);
    // One string a page takes far less memory than one a line.
    this.pieces.push(this.pieces.splice(this.pageStarts.length - 1).join(""));
  }

  finish(): OutputText {
    this.endBlock();
    return new OutputText(this.pieces.join(""), this.edges, this.pageStarts);
  }

  private mark(position: number, edge: number): void {
    if (position >= this.edges.length) {
      const larger = new Uint8Array(2 * position);
      larger.set(this.edges);
      this.edges = larger;
    }
    this.edges[position] = edge;
  }
}
