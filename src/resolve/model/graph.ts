import { getOrCreate } from "../../support/collections.js";
import type { Exclusion, Filter } from "./conditions.js";
import { CHECKED, type Edge, OUTCOMES } from "./edge.js";
import type { Context, KeyScope, MapEntry } from "./place.js";
import type { Located, Source } from "./source.js";

/** A place where a limit was passed, or a DITAVAL file is unusable. */
export interface Halt {
  source: Source;
  offset: number;
  message: string;
}

/** The link graph of one deliverable. */
export class Graph {
  /** Without `keepsEveryEdge`, a sound link that no rule has more to say about is only counted. */
  readonly edges: Edge[] = [];
  /** The edges that have faults. */
  readonly faulty: Edge[] = [];
  /** Each file that belongs to it, with the filters under which it was read. */
  readonly sources = new Map<Source, Set<Filter>>();
  readonly halts: Halt[] = [];
  entries: MapEntry[] = [];
  /** The entries that put each topic in the navigation, by the topic's real path. */
  navigation = new Map<string, MapEntry[]>();
  rootScope: KeyScope | undefined;
  /** Keys whose definitions the filter removed. */
  excludedKeys = new Map<string, Exclusion>();
  private readonly contexts = new Map<KeyScope | undefined, Map<Filter, Context>>();

  constructor(
    readonly name: string | undefined,
    readonly rootMap: Source | undefined,
    readonly keepsEveryEdge: boolean,
  ) {}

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
    if (this.keepsEveryEdge || outcome === "external" || edge.node.shape.part === "link")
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
