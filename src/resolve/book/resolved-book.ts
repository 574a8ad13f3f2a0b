import { addFilter, type Book, type FileFilters } from "../model/book.js";
import type { FileEntry } from "../model/destination.js";
import type { Halt, LinkedFile } from "../model/resolution.js";
import type { Source } from "../model/source.js";
import type { BranchExclusion } from "../model/structure.js";
import type { Context, UseSite } from "../model/use-site.js";
import type { ExpandedMap } from "./expanded-map.js";
import type { TopicSummary } from "./resolved-topic.js";
import type { Unit } from "./units.js";

/** A book's expanded map, with all the files that its links reach. */
export interface ResolvedBook extends ExpandedMap {
  /** In the order in which they were reached. */
  summaries: Map<Unit, TopicSummary>;
  /** Each file that belongs to the book. */
  sources: FileFilters;
  /** The topics that get an HTML page though they are not in the contents, by their real paths. */
  unlisted: Set<string>;
  /** The HTML pages and SVG images that links lead to. */
  copied: Set<Source>;
  /** All that only a branch's filter removes. */
  branchExclusions: BranchExclusion[];
  /** Set where a topic has so many copies that the rest of the book was not resolved. */
  halt: Halt | undefined;
}

/** Follows the local links of a book until no new file turns up. */
export class BookResolver {
  readonly book: ResolvedBook;
  /** The topics that only links publish, and the files to check as they are stored. Both grow as links are followed. */
  private readonly linked = new Map<Source, Context>();
  private readonly stored: FileFilters = new Map();
  private readonly visitedMaps = new Set<Source>();
  private repeated = 0;

  constructor(
    map: ExpandedMap,
    /** Resolves a unit, or takes it from a cache. */
    private readonly summarize: (unit: Unit) => TopicSummary,
  ) {
    const named = map.publication ? [...map.published.keys()].map(({ real }) => real) : [];
    this.book = {
      ...map,
      summaries: new Map(),
      sources: new Map(map.included),
      unlisted: new Set(named.filter((real) => !map.topicUses.has(real))),
      copied: new Set(),
      branchExclusions: [],
      halt: undefined,
    };
  }

  /** It yields after each unit, so that its caller can let other work run. */
  *run(): Generator<void> {
    const { inputs, filter, units, published, isHalted } = this.book;
    for (const source of [...inputs.resources, ...(inputs.unused ?? [])])
      addFilter(this.stored, source, filter);
    for (const unit of units.ofMap) {
      this.visit(unit);
      yield;
    }
    if (isHalted) return;
    for (const [source, contexts] of published) {
      let isFirst = true;
      for (const context of contexts) {
        const { faults } = this.visit(units.ofFile(source, context, "rendered"));
        if (!isFirst && !this.mayRepeat(source, faults)) return;
        isFirst = false;
        yield;
      }
    }
    for (const [source, context] of this.linked) yield this.visitFile(source, context, "rendered");
    yield* this.visitStored();
  }

  private *visitStored(): Generator<void> {
    const { contexts, filter, published, included, copied } = this.book;
    for (const [source, filters] of this.stored)
      for (const each of published.has(source) || this.linked.has(source) ? [] : filters)
        yield this.visitFile(source, contexts.of(undefined, each), "stored");
    // The images of DITAVAL flags, and the bitmaps in SVG images.
    const context = contexts.of(undefined, filter);
    for (const source of [...included.keys(), ...this.stored.keys()])
      if (source.syntax === "tree") this.visitFile(source, context, "stored");
    for (const source of copied) if (source.nodes.length > 0) this.visitFile(source, context, "stored");
  }

  /** A map of the tree has been checked there. Any other, which only a link leads to, is checked once. */
  private visitFile(source: Source, context: Context, use: UseSite["use"]): void {
    if (source.kind === "map") {
      if (this.book.included.has(source) || this.visitedMaps.has(source)) return;
      this.visitedMaps.add(source);
    }
    this.visit(this.book.units.ofFile(source, context, use));
  }

  private visit(unit: Unit): TopicSummary {
    const { book } = this;
    const summary = this.summarize(unit);
    book.summaries.set(unit, summary);
    if (unit.file) addFilter(book.sources, unit.file, unit.context.filter);
    for (const copy of summary.copied) book.copied.add(copy);
    for (const each of summary.branchExclusions) book.branchExclusions.push(each);
    for (const each of summary.linkedFiles) this.follow(each);
    return summary;
  }

  private follow({ target, as, context }: LinkedFile): void {
    if (this.linked.has(target)) return;
    if (as === "stored") addFilter(this.stored, target, context.filter);
    else this.linked.set(target, context);
    if (as === "page" && !this.book.topicUses.has(target.real)) this.book.unlisted.add(target.real);
  }

  /** A large topic in very many scopes multiplies too. A fault is kept in memory, so it weighs more than an element. */
  private mayRepeat(source: Source, faults: number): boolean {
    const [node] = source.nodes;
    this.repeated += source.nodes.length / 10 + faults * 2;
    if (this.repeated <= this.book.workspace.settings.limits.expansion || !node) return true;
    const message =
      "This topic is used in so many scopes and branches that they pass the limit (limits.expansion), so this deliverable was not checked whole.";
    this.book.halt = { source, offset: node.offset, message };
    return false;
  }
}

/** The pictures, pages and downloads that a build copies. */
export function assetsIn({ summaries }: ResolvedBook): Set<FileEntry> {
  const all = new Set<FileEntry>();
  for (const { assets } of summaries.values()) for (const asset of assets) all.add(asset);
  return all;
}

/** Gives each link of `sources` its highest outcome in any of the books. */
export function countOutcomes(sources: Iterable<Source>, books: Iterable<ResolvedBook>): void {
  for (const { outcomes } of sources) outcomes.fill(0);
  for (const { summaries } of books) for (const { outcomes } of summaries.values()) outcomes.record();
}

/** Whether every map of the book could be read and expanded. */
export const isComplete = ({ isHalted, publication }: ExpandedMap): boolean =>
  !isHalted && !publication?.isIncomplete;

/** A book under the name of a deliverable. Deliverables that are built alike have the same `graph`. */
export interface NamedBook extends Pick<Book, "name" | "lists"> {
  resolved: ResolvedBook;
}
