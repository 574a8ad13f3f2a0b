import path from "node:path";
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import type { Destination } from "../../resolve/model/destination.js";
import { statOf } from "../../support/files.js";
import { extensionOf, percentDecoded } from "../../support/paths.js";
import { shortened, singleSpaced } from "../../support/words.js";
import {
  type Comparison,
  type Difference,
  type DifferenceKind,
  noCounts,
  type Progress,
} from "../comparison.js";
import {
  type BookContent,
  type Passage,
  type Reference,
  rootOf,
  type TopicContent,
  topicrefOf,
  topOf,
} from "../source/content.js";
import { exclusionsIn, lettersInFile, readBook } from "../source/read-book.js";
import { allReferencesOf, originOfLink, scopesOf } from "../source/references.js";
import { incompleteAmong, unreadReferencesOf, unverifiedReference } from "../source/unread.js";
import { Alignment, cutsBetween } from "../text/alignment.js";
import { differenceOf, LeakFinder } from "../text/leaks.js";
import { lettersOf, type OutputText } from "../text/letters.js";
import { lossesOf, quoteOf, startOf } from "../text/losses.js";
import { type PdfContent, PdfFile } from "./pdf-file.js";
import { compareBitmaps } from "./pictures.js";
import { inPrintedOrder, partsOfPdf } from "./topics.js";

/** A passage of this many letters is not found by chance. */
const TELLING = 8;
/** How many pages are searched for the clipped part of one passage. */
const MOST_PAGES = 20;
/** The fewest letters in a line of code that fills the width of a page. */
const FULL_LINE = 40;
/** The characters that are not in every font. */
const RARE = /[^\0-\xff]+/g;
/** The scripts whose letters a formatter reorders or joins, so that a PDF does not give them back as they were written. */
const REORDERED = /[\u0590-\u0eff\u1000-\u109f\u1780-\u17ff]/;

class PdfComparer {
  private readonly differences: Difference[] = [];
  private readonly passages: Passage[];
  /** The index of each topic's first passage. */
  private readonly starts = new Map<TopicContent, number>();
  private readonly alignment: Alignment;
  private readonly notCompared = noCounts();
  /** The pages that were last searched for clipped text. */
  private drawn: { first: number; last: number; text: OutputText } | undefined;

  constructor(
    private readonly book: ResolvedBook,
    private readonly content: BookContent,
    private readonly file: string,
    private readonly pdf: PdfFile,
    private readonly printed: PdfContent,
  ) {
    let count = 0;
    for (const topic of content.topics) {
      this.starts.set(topic, count);
      count += topic.passages.length;
    }
    this.passages = content.topics.flatMap(({ passages }) => passages);
    this.alignment = new Alignment(this.passages, printed.text);
  }

  async compare(): Promise<Comparison> {
    const { book, content, passages, differences, notCompared, printed } = this;
    const missing = new Set(this.alignment.missing);
    const isRecognized =
      passages.some(({ letters }, index) => letters.length >= TELLING && !missing.has(index)) ||
      (2 * missing.size <= passages.length && printed.text.letters !== "");
    const pages = new Map<Reference, string>();
    for (const [{ pictures }, start] of this.starts)
      for (const picture of pictures) pages.set(picture, this.pageNameOf(start + picture.position));
    const pictures = compareBitmaps(content, this.pdf.bitmaps, book.workspace, (picture) =>
      pages.get(picture),
    );
    // A font that lacks the book's script explains why nothing of it is found.
    if (isRecognized || printed.longestGap > 2)
      for (const topic of content.topics) await this.addLosses(topic, missing);
    if (isRecognized) {
      this.addLeaks();
      this.addDeadLinks();
    }
    const unread = unreadReferencesOf(book);
    differences.push(
      ...pictures.differences,
      ...unread.map(unverifiedReference),
      ...incompleteAmong(content.topics),
    );
    return {
      output: this.file,
      isRecognized,
      differences,
      compared: {
        topics: content.topics.length,
        passages: passages.length - notCompared.passages,
        pictures: pictures.compared,
        links: printed.links.inside - notCompared.links,
      },
      notCompared: {
        topics: unread.filter(({ isTopic }) => isTopic).length,
        passages: notCompared.passages,
        pictures: pictures.notCompared,
        links: printed.links.outside + notCompared.links,
      },
      exclusions: exclusionsIn(content),
    };
  }

  /** The first and the last page on which a passage may stand. */
  private pagesOf(index: number): [number, number] {
    const [start, end] = this.alignment.spanOf(index);
    return [this.printed.text.pageAt(start - 1), this.printed.text.pageAt(end)];
  }

  private pageNameOf(index: number): string {
    const [first, last] = this.pagesOf(index);
    return first === last ? `page ${first + 1}` : `pages ${first + 1} to ${last + 1}`;
  }

  private async addLosses(topic: TopicContent, missing: Set<number>): Promise<void> {
    const { passages, part } = topic;
    const start = this.starts.get(topic) ?? 0;
    const lost: number[] = [];
    for (const [index, { pieces }] of passages.entries()) {
      if (!missing.has(start + index)) continue;
      const kind = await this.excuseFor(start + index);
      if (kind === "reordered-words") this.notCompared.passages++;
      if (kind)
        this.differences.push({
          kind,
          at: startOf(pieces),
          subject: quoteOf(pieces),
          page: this.pageNameOf(start + index),
        });
      else lost.push(index);
    }
    if (lost[0] === 0 && 2 * lost.length > passages.length)
      this.differences.push({
        kind: "missing-topic",
        at: topicrefOf(part),
        subject: path.basename(part.source.path),
      });
    else
      this.differences.push(
        ...lossesOf(passages, lost, this.printed.text, (index) => this.pageNameOf(start + index)),
      );
  }

  /** Why a passage cannot be read in the PDF, though the build did not drop it. */
  private async excuseFor(index: number): Promise<DifferenceKind | undefined> {
    const passage = this.passages[index] as Passage;
    const { text, longestGap } = this.printed;
    const written = passage.pieces.map((piece) => piece.text).join("");
    const rare = (written.match(RARE) ?? []).filter((each) => lettersOf(each) !== "");
    if (rare.length > 0 && rare.every(({ length }) => Math.min(length, 3) <= longestGap)) {
      const plain = written.split(RARE);
      const letters = lettersOf(plain.join(""));
      const cuts = cutsBetween([...plain, ""]);
      if (
        letters.length < TELLING ||
        text.letters.includes(letters) ||
        this.alignment.findsInterrupted(index, letters, cuts)
      )
        return "missing-glyphs";
    }
    if (REORDERED.test(passage.letters) && this.hasWordsOf(written, index)) return "reordered-words";
    return this.isCutOff(passage, index) || (await this.isClipped(passage, index))
      ? "clipped-words"
      : undefined;
  }

  /** Whether most words of a text stand near its place, in any order and direction. */
  private hasWordsOf(written: string, index: number): boolean {
    const { text } = this.printed;
    const [first, last] = this.pagesOf(index);
    const near = text.letters.slice(text.startOfPage(first), text.startOfPage(last + 1));
    const words = written.split(/\s+/).map(lettersOf).filter(Boolean);
    const isThere = (word: string): boolean =>
      near.includes(word) || near.includes(Array.from(word).reverse().join(""));
    // Only Hebrew and Arabic keep the letters of a word together.
    return /[\u0900-\u17ff]/.test(written) || 2 * words.filter(isThere).length > words.length;
  }

  /** Whether a long line of code stops in the middle of its text. A browser does not draw what overflows its box. */
  private isCutOff({ letters, pieces, isLine }: Passage, index: number): boolean {
    if (!isLine || letters.length <= FULL_LINE) return false;
    const { text } = this.printed;
    const [from, to] = this.alignment.spanOf(index);
    const cuts = cutsBetween(pieces.map((piece) => piece.text));
    return [...text.positionsOf(letters.slice(0, FULL_LINE))].some((start) => {
      let length = FULL_LINE;
      while (length < letters.length && text.letters[start + length] === letters[length]) length++;
      // The next line may start with the same letter or two.
      const end = [length, length - 1, length - 2].find((each) => text.isBlockEdge(start + each));
      return start >= from && start < to && end !== undefined && !cuts.has(end);
    });
  }

  /** Whether the pages draw a passage more often than they show it. */
  private async isClipped(passage: Passage, index: number): Promise<boolean> {
    const { text } = this.printed;
    const [first, end] = this.pagesOf(index);
    const last = Math.min(end, first + MOST_PAGES);
    if (this.drawn?.first !== first || this.drawn.last !== last)
      this.drawn = { first, last, text: await this.pdf.drawnText(first, last) };
    const shown = text.letters.slice(text.startOfPage(first), text.startOfPage(last + 1));
    const copies = new Array<Passage>(shown.split(passage.letters).length).fill(passage);
    return (
      this.drawn.text.letters.length > shown.length &&
      new Alignment(copies, this.drawn.text).missing.length === 0
    );
  }

  private addLeaks(): void {
    const { content, book } = this;
    const { text } = this.printed;
    // The words in a drawing are text of the PDF too.
    const drawings = allReferencesOf(content, "pictures").flatMap(({ removal, destination: { entry } }) =>
      !removal && entry && extensionOf(entry.path) === "svg" ? entry.path : [],
    );
    const optional = [
      content.maps.optional,
      ...[...new Set(drawings)].map((file) => lettersInFile(book.workspace, file)),
    ].join(" ");
    const finder = new LeakFinder({ ...content, maps: { ...content.maps, optional } });
    for (const leak of finder.leaksIn({
      text,
      main: [0, Infinity],
      topics: content.topics,
      hasBlocks: false,
      isExact: false,
    }))
      this.differences.push(differenceOf(leak, `page ${text.pageAt(leak.position) + 1}`));
  }

  private addDeadLinks(): void {
    const scopeOf = scopesOf(this.content);
    const spans = [...this.starts].map(([topic, start]) => ({
      topic,
      start,
      first: this.pagesOf(start)[0],
      last: this.pagesOf(start + topic.passages.length)[1],
    }));
    const reported = new Set<string>();
    for (const { page, label, file } of this.printed.doubtfulLinks) {
      const url = percentDecoded(file ?? "");
      if (file !== undefined && statOf(path.resolve(path.dirname(this.file), url))) continue;
      if (file !== undefined && scopeOf(url) === "foreign") {
        this.notCompared.links++;
        continue;
      }
      const letters = lettersOf(label);
      const near = spans.filter(({ first, last }) => page !== undefined && first <= page && page <= last);
      const links = near.flatMap(({ topic, start }) =>
        topic.links.filter(({ position, removal }) => {
          const [first, last] = this.pagesOf(start + position);
          return !removal && first - 1 <= (page ?? 0) && (page ?? 0) <= last;
        }),
      );
      const broken = file === undefined ? links.filter(({ isBroken }) => isBroken) : [];
      const labelled = originOfLink(broken.length > 0 ? broken : links, {
        url,
        fragment: "",
        label: letters,
      });
      const where = page === undefined ? "the bookmarks" : `page ${page + 1}`;
      const origins = labelled ? [labelled] : broken;
      for (const { at, destination } of origins)
        this.differences.push({
          kind: "dead-link",
          at,
          subject: writtenAddressOf(destination),
          page: where,
          target: destination.wanted,
        });
      // A link that takes two lines, or gives a page number too, is several links in the PDF.
      if (origins.length > 0 || reported.has(where + url)) continue;
      reported.add(where + url);
      const holder = near.findLast(({ first }) => first < (page ?? 0)) ?? near[0];
      const subject = file ?? shortened(singleSpaced(label.replace(/\.{3,}[^]*/, "")), 60);
      this.differences.push({
        kind: "dead-link",
        at: holder ? topOf(holder.topic.part) : rootOf(this.book),
        subject,
        page: where,
      });
    }
  }
}

const writtenAddressOf = ({ uri }: Destination): string =>
  uri.fragment || !uri.path ? `${uri.path}#${uri.fragment ?? ""}` : uri.path;

export async function comparePdf(
  book: ResolvedBook,
  file: string,
  onProgress?: Progress,
): Promise<Comparison> {
  const { settings } = book.workspace;
  const pdf = await PdfFile.open(file, settings.limits);
  try {
    const content = await readBook(book, partsOfPdf(book), onProgress);
    const printed = await pdf.read(onProgress);
    const topics = inPrintedOrder(content.topics, printed.text);
    return await new PdfComparer(book, { ...content, topics }, file, pdf, printed).compare();
  } finally {
    await pdf.close();
  }
}
