import type { Build } from "../../config/build.js";
import type { FactNode } from "../../harvest/facts.js";
import { getOrCreate } from "../../support/collections.js";
import type { Book } from "./book.js";
import type { Exclusion, Filter } from "./conditions.js";
import { CHECKED, type Edge, OUTCOMES } from "./edge.js";
import type { Chunking, Context, KeyScope, MapEntry, Page } from "./place.js";
import type { Misfiltered, Structure, Withheld } from "./published.js";
import type { Located, Source } from "./source.js";

/** A place where a limit was passed, or a DITAVAL file is unusable. */
export interface Halt {
  source: Source;
  offset: number;
  message: string;
}

/** A reference that should have brought a map, or a part of one. */
export type Gap = Pick<Edge, "source" | "node" | "link" | "target">;

/** The link graph of one deliverable. */
export class Graph {
  /** Without `keepsEveryEdge`, a plain link that repeats a sound one is only counted. */
  edges: Edge[] = [];
  /** The edges that have faults. */
  readonly faulty: Edge[] = [];
  /** Each file that belongs to it, with the filters under which it was read. */
  readonly sources = new Map<Source, Set<Filter>>();
  readonly halts: Halt[] = [];
  entries: MapEntry[] = [];
  /** The uses of each topic in the contents, by its real path. */
  pages = new Map<string, Page[]>();
  chunkings: Chunking[] = [];
  gaps: Gap[] = [];
  /** Topicrefs that stand under a map reference, which DITA-OT drops. */
  dropped: Located[] = [];
  /** Links with an empty or absent address, which are no edges. */
  readonly blanks: Located[] = [];
  /** The published elements that have details of their own: tables, steps, flawed values and the like. */
  readonly structures: Structure[] = [];
  readonly misfiltered: Misfiltered[] = [];
  readonly withheld: Withheld[] = [];
  /** The sound pushes, each with its edge and its content. */
  pushes: { edge: Edge; content: FactNode[] }[] = [];
  /** The topics that get an HTML page though they are not in the contents, by their real paths. */
  unlisted = new Set<string>();
  /** The HTML pages and SVG images that links lead to, which a build copies without reading them. */
  readonly copied = new Set<Source>();
  /** Why the filter leaves nothing to publish, if it does. */
  emptiedBy: Exclusion | undefined;
  /** The contents name no topic, and no filter is to blame. */
  isEmpty = false;
  rootScope: KeyScope | undefined;
  /** Keys whose definitions the filter removed. */
  excludedKeys = new Map<string, Exclusion>();
  private readonly contexts = new Map<KeyScope | undefined, Map<Filter, Context>>();

  readonly name: string | undefined;
  readonly rootMap: Source | undefined;
  readonly isUnnamed: boolean;
  readonly build: Build;

  constructor(
    { name, map, isUnnamed = false, build }: Pick<Book, "name" | "map" | "isUnnamed" | "build">,
    readonly keepsEveryEdge: boolean,
  ) {
    this.name = name;
    this.rootMap = map;
    this.isUnnamed = isUnnamed;
    this.build = build;
  }

  context(scope: KeyScope | undefined, filter: Filter): Context {
    const byFilter = getOrCreate(this.contexts, scope, () => new Map<Filter, Context>());
    return getOrCreate(byFilter, filter, () => ({ scope, filter }));
  }

  include(source: Source, filter: Filter): void {
    getOrCreate(this.sources, source, () => new Set<Filter>()).add(filter);
  }

  add(edge: Edge): void {
    const { source, link, outcome, faults } = edge;
    const rank = outcome === "checked" ? CHECKED : OUTCOMES.indexOf(outcome);
    if (rank > (source.outcomes[link.index] ?? 0)) source.outcomes[link.index] = rank;
    if (faults) this.faulty.push(edge);
    this.edges.push(edge);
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
