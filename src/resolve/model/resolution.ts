import type { Edge } from "./edge.js";
import type { Located, Source } from "./source.js";
import type { BranchExclusion, Misfiltered, Structure } from "./structure.js";
import type { Context } from "./use-site.js";

/** A location where a limit was passed, or a DITAVAL file is unusable. */
export interface Halt {
  source: Source;
  offset: number;
  message: string;
}

/** A file that a link leads to, and how it is checked: as a topic of the book, with a page of its own too, or unused. */
export interface LinkedFile {
  target: Source;
  as: "published" | "page" | "stored";
  context: Context;
}

/** All that was found in resolving one topic in one context, or one part of a book's maps. */
export class Resolution {
  readonly edges: Edge[] = [];
  /** The edges that have faults. */
  readonly faulty: Edge[] = [];
  readonly halts: Halt[] = [];
  /** Links with an empty or absent href, which are no edges. */
  readonly blanks: Located[] = [];
  /** The published elements that have details of their own: tables, steps, flawed values and the like. */
  readonly structures: Structure[] = [];
  readonly misfiltered: Misfiltered[] = [];
  readonly branchExclusions: BranchExclusion[] = [];
  readonly linkedFiles: LinkedFile[] = [];
  /** The HTML pages and SVG images that its links lead to, which a build copies without reading them. */
  readonly copied: Source[] = [];

  add(edge: Edge): void {
    if (edge.faults) this.faulty.push(edge);
    this.edges.push(edge);
  }

  /** False if `work` passes a limit, which is then noted as a halt. */
  withinLimits(work: () => void): boolean {
    const limit = untilLimit(work);
    if (!(limit instanceof LimitReached)) return true;
    this.halts.push({ source: limit.at.source, offset: limit.at.node.offset, message: limit.message });
    return false;
  }
}

/** The result of `work`, or the limit that stopped it. */
export function untilLimit<T>(work: () => T): T | LimitReached {
  try {
    return work();
  } catch (error) {
    if (error instanceof LimitReached) return error;
    throw error;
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
}
