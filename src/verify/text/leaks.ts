// A build writes words of its own, and borrows titles for links. So the fewer words an excluded passage has, the more
// it takes to show that they come from it.
import { getOrCreate, groupBy } from "../../support/collections.js";
import type { Difference } from "../comparison.js";
import {
  type BookContent,
  borrowedLettersOf,
  type ExcludedPassage,
  type Removal,
  shownLettersOf,
  type TopicContent,
} from "../source/content.js";
import type { Span } from "./alignment.js";
import { Finder } from "./finder.js";
import type { OutputText } from "./letters.js";
import { quoteOf } from "./losses.js";

/** In letters. Nothing that a build or a theme writes by itself is as long as a sentence of the book. */
const SENTENCE = 25;
const SEVERAL_WORDS = 12;
const NAME = 5;
/** The most letters that footnotes, other cells and a footer may put after the last line of a page. */
const PAGE_FOOT = 500;

/** Whether a build could not have written these words as a label or a number. */
function isDistinctive({ letters, pieces, role, isPhrase }: ExcludedPassage): boolean {
  if (letters.length >= SENTENCE) return true;
  if (isPhrase) return letters.length >= NAME && /\p{L}/u.test(letters);
  const isOneWord = /^[\0-\u0dff]*$/.test(letters) && !/\S\s+\S/.test(quoteOf(pieces));
  return role !== "heading" && letters.length >= SEVERAL_WORDS && !isOneWord;
}

export interface Leak {
  passage: ExcludedPassage;
  position: number;
}

export interface SearchedText {
  text: OutputText;
  /** The part that is no navigation, header or footer. */
  main: Span;
  /** The topics that it holds. */
  topics: readonly TopicContent[];
  /** Its blocks are paragraphs and cells, and not lines. */
  hasBlocks: boolean;
  /** It holds those topics for certain, once each, and no others. */
  isExact: boolean;
}

/** Searches an output for the words that the filter removes. */
export class LeakFinder {
  /** All the letters that the book may show, and those of them that links and contents may repeat on any page. */
  private readonly shown: string;
  private readonly borrowed: string;
  private readonly verdicts = new Map<string, boolean>();
  /** The passages that prove a leak wherever they stand, by their letters. */
  private readonly unique: Map<string, ExcludedPassage[]>;
  private readonly finder: Finder;

  constructor(private readonly book: BookContent) {
    const all = [book.maps, ...book.topics];
    this.shown = all.map(shownLettersOf).join(" ");
    this.borrowed = all.map(borrowedLettersOf).join(" ");
    const excluded = [...all, ...book.excludedTopics]
      .flatMap((content) => content.excluded)
      .filter(isDistinctive);
    const shared = new Finder(excluded.map(({ letters }) => letters)).positionsIn(this.shown);
    for (const { letters } of excluded) this.verdicts.set(letters, shared.has(letters));
    this.unique = groupBy(
      excluded.filter(({ letters }) => !shared.has(letters)),
      ({ letters }) => letters,
    );
    this.finder = new Finder(this.unique.keys());
  }

  /** At most one for each element that the filter removes. */
  leaksIn(searched: SearchedText): Leak[] {
    const own = searched.topics.flatMap(({ excluded }) => excluded);
    const leaks = new Map<Removal, Leak>();
    const explained = new Set<string>();
    for (const leak of this.inPlace([...own, ...this.book.maps.excluded], new Set(own), searched)) {
      explained.add(leak.passage.letters);
      getOrCreate(leaks, leak.passage.removal, () => leak);
    }
    for (const leak of this.anywhere(new Set(own), searched))
      if (!explained.has(leak.passage.letters)) getOrCreate(leaks, leak.passage.removal, () => leak);
    for (const leak of this.acrossPages(searched.text)) getOrCreate(leaks, leak.passage.removal, () => leak);
    return [...leaks.values()];
  }

  private isShown(letters: string): boolean {
    return getOrCreate(this.verdicts, letters, () => this.shown.includes(letters));
  }

  /** The passages that no kept text has, and that are too distinctive to be there by chance. */
  private *anywhere(own: Set<ExcludedPassage>, searched: SearchedText): Generator<Leak> {
    const { text, main } = searched;
    for (const [letters, positions] of this.finder.positionsIn(text.letters)) {
      const passages = this.unique.get(letters) ?? [];
      const passage = passages.find((each) => own.has(each)) ?? passages[0];
      const isLong = letters.length >= SENTENCE;
      const position = positions.find(
        (start) => standsAlone(start, letters, searched) && (isLong || (start >= main[0] && start < main[1])),
      );
      if (passage && position !== undefined) yield { passage, position };
    }
  }

  /** The unique sentences that stop at the end of a line, and go on at the start of one on the next page of a PDF. */
  private *acrossPages(text: OutputText): Generator<Leak> {
    if (text.pageStarts.length < 2) return;
    const sentences = [...this.unique.keys()].filter(({ length }) => length >= SENTENCE);
    const byStart = groupBy(sentences, (letters) => letters.slice(0, SEVERAL_WORDS));
    for (const [start, positions] of new Finder(byStart.keys()).positionsIn(text.letters))
      for (const position of positions)
        for (const letters of byStart.get(start) ?? []) {
          const [passage] = this.unique.get(letters) ?? [];
          if (passage && this.goesOnNextPage(letters, position, text)) yield { passage, position };
        }
  }

  private goesOnNextPage(letters: string, position: number, text: OutputText): boolean {
    const page = text.pageAt(position);
    const next = text.startOfPage(page + 1);
    if (position + letters.length + PAGE_FOOT < next) return false;
    const following = text.letters.slice(next, text.startOfPage(page + 2));
    for (let length = 1; length < letters.length; length++) {
      if (text.letters[position + length - 1] !== letters[length - 1]) break;
      const rest = letters.slice(length);
      const at =
        length >= SEVERAL_WORDS && text.isBlockEdge(position + length) ? following.indexOf(rest) : -1;
      if (at < 0 || !text.isBlockEdge(next + at) || !text.isWholeWords(next + at, rest.length)) continue;
      // Kept text may supply either part, but then the other must be telling.
      if (rest.length >= SEVERAL_WORDS || !this.isShown(letters.slice(0, length))) return true;
    }
    return false;
  }

  /** The passages that stand between their neighbours, make a block of their own, or are on their page too often. */
  private *inPlace(
    passages: ExcludedPassage[],
    own: Set<ExcludedPassage>,
    searched: SearchedText,
  ): Generator<Leak> {
    const { text, main, topics, isExact } = searched;
    const wanted = passages.flatMap((each) =>
      own.has(each) ? [each.letters, ...each.inContext] : each.inContext,
    );
    const found = new Finder(wanted).positionsIn(text.letters);
    const expected = isExact && own.size > 0 ? topics.map(shownLettersOf).join(" ") : "";
    for (const passage of passages) {
      const { letters, inContext, role } = passage;
      const between = inContext.find((each) => found.has(each) && !this.isShown(each));
      const positions = (own.has(passage) ? (found.get(letters) ?? []) : []).filter(
        (start) => start >= main[0] && start < main[1] && standsAlone(start, letters, searched),
      );
      const block = positions.find(
        (start) => text.isBlockEdge(start) && text.isBlockEdge(start + letters.length),
      );
      const isSurplus = (): boolean =>
        positions.length >= expected.split(letters).length && !this.borrowed.includes(letters);
      if (between) yield { passage, position: found.get(between)?.[0] ?? 0 };
      else if (
        block !== undefined &&
        role !== "heading" &&
        /\p{L}{3}/u.test(letters) &&
        !this.isShown(letters)
      )
        yield { passage, position: block };
      else if (
        isExact &&
        positions[0] !== undefined &&
        isDistinctive(passage) &&
        letters.length >= SEVERAL_WORDS &&
        isSurplus()
      )
        yield { passage, position: positions[0] };
    }
  }
}

function standsAlone(start: number, { length }: string, { text, hasBlocks }: SearchedText): boolean {
  return text.isWholeWords(start, length) && (!hasBlocks || text.isInOneBlock(start, length));
}

export function differenceOf({ passage: { removal, pieces } }: Leak, page: string): Difference {
  const { at, exclusion, topic } = removal;
  return topic === undefined
    ? { kind: "leaked-words", at, exclusion, page, subject: removal.quote ?? quoteOf(pieces) }
    : { kind: "leaked-topic", at, exclusion, page, subject: topic };
}
