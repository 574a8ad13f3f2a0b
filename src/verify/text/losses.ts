import { shortened, singleSpaced } from "../../support/words.js";
import type { Difference, SourcePlace } from "../comparison.js";
import type { Passage, Piece } from "../source/content.js";
import { lettersOf, type OutputText } from "./letters.js";

const QUOTE_LENGTH = 60;
/** A passage that is shorter may be found by chance, so it does not part two losses. */
const SHORT = 12;

export const quoteOf = (pieces: readonly Piece[]): string =>
  shortened(singleSpaced(pieces.map(({ text }) => text).join("")), QUOTE_LENGTH);

/** Where the first letter of these pieces stands. */
export function startOf(pieces: readonly Piece[]): SourcePlace {
  const first = (pieces.find((each) => lettersOf(each.text)) ?? pieces[0]) as Piece;
  const { source, offset, text, isIncluded } = first;
  return { source, offset: isIncluded ? offset : offset + text.length - text.trimStart().length };
}

/** If the output has a passage without one of its phrases, such as the text of a key, only that phrase is lost. */
function lostPartOf({ pieces }: Passage, text: OutputText): readonly Piece[] {
  const letters = pieces.map((piece) => lettersOf(piece.text));
  const lost = letters.findIndex((own, index) => {
    const rest = letters.toSpliced(index, 1).join("");
    return own !== "" && rest.length >= SHORT && text.letters.includes(rest);
  });
  return lost < 0 ? pieces : pieces.slice(lost, lost + 1);
}

/** One difference for each stretch of missing passages. `missing` are indexes into `passages`, in order. */
export function lossesOf(
  passages: readonly Passage[],
  missing: readonly number[],
  text: OutputText,
  pageOf: (index: number) => string,
): Difference[] {
  const losses: Difference[] = [];
  let previous = 0;
  for (const index of missing) {
    const [passage, last] = [passages[index] as Passage, losses.at(-1)];
    const pieces = passage.pieces.length > 50 ? passage.pieces : lostPartOf(passage, text);
    const at = startOf(pieces);
    const isAdjacent = passages.slice(previous + 1, index).every(({ letters }) => letters.length < SHORT);
    if (last?.at.source === at.source && isAdjacent && pieces === passage.pieces)
      last.more = (last.more ?? 0) + 1;
    else losses.push({ kind: "missing-words", at, subject: quoteOf(pieces), page: pageOf(index) });
    previous = index;
  }
  return losses;
}
