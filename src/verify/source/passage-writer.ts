import { lettersOf } from "../text/letters.js";
import { quoteOf } from "../text/losses.js";
import type { ExcludedPassage, Passage, Piece, Removal, ShownContent } from "./content.js";

/** How many letters on either side of an excluded passage show that it stands in its place. */
const CONTEXT_LENGTH = 10;
const LEAST_CONTEXT = 8;
/** Stands for words that a build makes up. No output has it among its letters. */
const UNKNOWN = " ";

/** How the text at some place of a topic is treated. */
export interface Treatment {
  isOptional: boolean;
  role: Passage["role"];
  keepsLines: boolean;
  removal: Removal | undefined;
  isPhrase: boolean;
}

class Letters {
  length = 0;
  private readonly pieces: string[] = [];

  add(letters: string): void {
    this.pieces.push(letters);
    this.length += letters.length;
  }

  toString(): string {
    return this.pieces.join("");
  }
}

/** Nothing where made-up words touch the passage, since those may be the same as its own. */
function between(all: string, start: number, end: number, letters: string): string[] {
  const [before, after] = [
    all.slice(Math.max(0, start - CONTEXT_LENGTH), start),
    all.slice(end, end + CONTEXT_LENGTH),
  ];
  if (before.endsWith(UNKNOWN) || after.startsWith(UNKNOWN)) return [];
  const [left = "", right = ""] = [before.split(UNKNOWN).at(-1), after.split(UNKNOWN)[0]];
  // With only one neighbour, a label or a number that the build writes there could pass for the passage.
  const isEnclosed = left !== "" && right !== "";
  return left.length + right.length >= LEAST_CONTEXT && (isEnclosed || letters.length >= 4)
    ? [left + letters + right]
    : [];
}

interface OpenPassage {
  pieces: Piece[];
  letters: string;
  treatment: Treatment;
  /** Where it starts among the kept letters, and among all letters. */
  starts: [kept: number, all: number];
}

/** Joins pieces of text into passages. */
export class PassageWriter {
  readonly passages: Passage[] = [];
  private readonly optional = new Letters();
  private readonly kept = new Letters();
  private readonly all = new Letters();
  private readonly excluded: OpenPassage[] = [];
  private open: OpenPassage | undefined;

  add(piece: Piece, treatment: Treatment): void {
    if (!treatment.keepsLines) return this.addToOpen(piece, treatment);
    let { offset } = piece;
    for (const text of piece.text.split(/(?<=\n)/)) {
      this.addToOpen({ ...piece, text, offset }, treatment);
      if (text.endsWith("\n")) this.cut();
      if (!piece.isIncluded) offset += text.length;
    }
  }

  addOptional(text: string): void {
    this.optional.add(lettersOf(text));
  }

  cut(): void {
    const { open } = this;
    this.open = undefined;
    if (!open?.letters) return;
    const { letters, pieces, treatment } = open;
    if (!treatment.removal)
      return void this.passages.push({ letters, pieces, role: treatment.role, isLine: treatment.keepsLines });
    treatment.removal.quote ??= quoteOf(pieces);
    this.excluded.push(open);
  }

  /** A build writes words here that the source does not have, such as the title of a link's target. */
  addUnknown(isKept: boolean): void {
    this.cut();
    this.all.add(UNKNOWN);
    if (isKept) this.kept.add(UNKNOWN);
  }

  /** The text round what `write` adds stays one passage. */
  aside(write: () => void): void {
    const { open } = this;
    this.open = undefined;
    write();
    this.cut();
    this.open = open;
  }

  finish(): Pick<ShownContent, "passages" | "optional" | "excluded"> {
    this.cut();
    const [kept, all] = [this.kept.toString(), this.all.toString()];
    const excluded = this.excluded.map(({ letters, pieces, treatment, starts }): ExcludedPassage => {
      const { role, isPhrase } = treatment;
      const inContext = [
        ...between(kept, starts[0], starts[0], letters),
        ...between(all, starts[1], starts[1] + letters.length, letters),
      ];
      // The numbers of steps and footnotes, and the labels of sections, stand between the same neighbours.
      const mayBeLabel = !isPhrase && (role === "heading" || !/\p{L}{2}/u.test(letters));
      const removal = treatment.removal as Removal;
      return {
        letters,
        pieces,
        role,
        isPhrase,
        removal,
        inContext: mayBeLabel ? [] : [...new Set(inContext)],
      };
    });
    return { passages: this.passages, optional: this.optional.toString(), excluded };
  }

  private addToOpen(piece: Piece, treatment: Treatment): void {
    if (!this.open && piece.text.trim() === "") return;
    const letters = lettersOf(piece.text);
    if (!treatment.removal) {
      if (treatment.isOptional) this.optional.add(letters);
      this.kept.add(letters);
    }
    if (treatment.removal ?? !treatment.isOptional) {
      this.open ??= { pieces: [], letters: "", treatment, starts: [this.kept.length, this.all.length] };
      this.open.pieces.push(piece);
      this.open.letters += letters;
    }
    this.all.add(letters);
  }
}
