import { CHECKED, type Edge, OUTCOMES } from "./edge.js";
import type { Context } from "./place.js";
import type { Misfiltered, Structure, Withheld } from "./published.js";
import type { Located, Source } from "./source.js";

/** A place where a limit was passed, or a DITAVAL file is unusable. */
export interface Halt {
  source: Source;
  offset: number;
  message: string;
}

/** A file that a link leads to, and how it gets its turn: as a topic of the book, with a page of its own too, or unused. */
export interface Onward {
  target: Source;
  as: "published" | "page" | "stored";
  context: Context;
}

/** All that was met in one topic in one context, or in a stretch of a book's maps. It is the unit of work. */
export class Walk {
  readonly edges: Edge[] = [];
  /** The edges that have faults. */
  readonly faulty: Edge[] = [];
  readonly halts: Halt[] = [];
  /** Links with an empty or absent address, which are no edges. */
  readonly blanks: Located[] = [];
  /** The published elements that have details of their own: tables, steps, flawed values and the like. */
  readonly structures: Structure[] = [];
  readonly misfiltered: Misfiltered[] = [];
  readonly withheld: Withheld[] = [];
  readonly onward: Onward[] = [];
  /** The HTML pages and SVG images that its links lead to, which a build copies without reading them. */
  readonly copied: Source[] = [];
  /** What the rules about a whole book have picked from it. */
  readonly summaries: (unknown[] | undefined)[] = [];

  add(edge: Edge): void {
    if (edge.faults) this.faulty.push(edge);
    this.edges.push(edge);
  }
}

/** Gives each link of the files its most telling outcome in any of the walks. */
export function countOutcomes(sources: Iterable<Source>, walks: Iterable<Walk>): void {
  for (const { outcomes } of sources) outcomes.fill(0);
  for (const { edges } of walks) {
    for (const { source, link, outcome } of edges) {
      const rank = outcome === "checked" ? CHECKED : OUTCOMES.indexOf(outcome);
      if (rank > (source.outcomes[link.index] ?? 0)) source.outcomes[link.index] = rank;
    }
  }
}

/** Thrown when maps or conrefs multiply past a limit. */
export class LimitReached extends Error {
  constructor(
    message: string,
    readonly at: Located,
  ) {
    super(message);
  }

  toHalt(): Halt {
    return { source: this.at.source, offset: this.at.node.offset, message: this.message };
  }
}
