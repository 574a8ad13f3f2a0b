import type { Build } from "../../config/build.js";
import type { FactNode } from "../../harvest/facts.js";
import { getOrCreate } from "../../support/collections.js";
import { asker, type Ledger } from "../../support/recall/ledger.js";
import type { Book } from "./book.js";
import type { Exclusion, Filter } from "./conditions.js";
import type { EdgeKinds } from "./edge-kinds.js";
import type { Edge } from "./edge.js";
import type { Chunking, Context, KeyScope, MapEntry, Mention, Page } from "./place.js";
import type { Located, Source } from "./source.js";
import { Walk } from "./walk.js";

/** A reference that should have brought a map, or a part of one. */
export type Gap = Pick<Edge, "source" | "node" | "link" | "target">;

/** Files, each with the filters under which it was read. */
export type Readings = Map<Source, readonly Filter[]>;

export function addReading(sources: Readings, source: Source, filter: Filter): void {
  const filters = sources.get(source);
  if (!filters?.includes(filter)) sources.set(source, filters ? [...filters, filter] : [filter]);
}

/** What following all the links of a book comes to. A part that comes out the same after an edit stays the same object. */
export interface Tour {
  walks: readonly Walk[];
  /** Each file that belongs to the book. */
  sources: Readings;
  /** The topics that get an HTML page though they are not in the contents, by their real paths. */
  unlisted: ReadonlySet<string>;
  /** The HTML pages and SVG images that links lead to. */
  copied: ReadonlySet<Source>;
  /** Why the filter leaves nothing to publish, if it does. */
  emptiedBy: Exclusion | undefined;
  /** The contents name no topic, and no filter is to blame. */
  isEmpty: boolean;
}

/**
 * The link graph of one book: its maps as they are laid out, and a tour of its content. A walk may have been made in
 * another book, so the contexts and definitions of its edges are like this book's, and need not be the same objects.
 */
export class Graph {
  /** What laying out the maps met, and the files that it read. */
  readonly own = new Walk();
  readonly included: Readings = new Map();
  readonly contexts = new Map<KeyScope | undefined, Map<Filter, Context>>();
  entries: MapEntry[] = [];
  /** The uses of each topic in the contents, by its real path. */
  pages = new Map<string, Page[]>();
  /** The entries that name a topic outside the contents: as a resource, or in a relationship table. */
  mentions: Mention[] = [];
  chunkings: Chunking[] = [];
  gaps: Gap[] = [];
  /** Topicrefs that stand under a map reference, which DITA-OT drops. */
  dropped: Located[] = [];
  /** Those that make a branch, once for each time that they do. */
  ditavalrefs: Located[] = [];
  /** The sound pushes, each with its edge and its content. */
  pushes: { edge: Edge; content: FactNode[] }[] = [];
  rootScope: KeyScope | undefined;
  /** Keys whose definitions the filter removed. */
  excludedKeys = new Map<string, Exclusion>();
  tour: Tour = {
    walks: [],
    sources: new Map(),
    unlisted: new Set(),
    copied: new Set(),
    emptiedBy: undefined,
    isEmpty: false,
  };

  readonly rootMap: Source | undefined;
  readonly isUnnamed: boolean;
  readonly build: Build;
  private readonly ask: (part: keyof Tour) => void;

  constructor(
    { map, isUnnamed = false, build }: Pick<Book, "map" | "isUnnamed" | "build">,
    readonly ledger: Ledger,
  ) {
    this.rootMap = map;
    this.isUnnamed = isUnnamed;
    this.build = build;
    this.ask = asker(ledger, (part) => this.tour[part]);
  }

  get walks(): Tour["walks"] {
    return this.toured("walks");
  }

  get sources(): Tour["sources"] {
    return this.toured("sources");
  }

  /** Gathered anew at each use. */
  get edges(): Edge[] {
    return this.walks.flatMap(({ edges }) => edges);
  }

  toured<K extends keyof Tour>(part: K): Tour[K] {
    this.ask(part);
    return this.tour[part];
  }

  context(scope: KeyScope | undefined, filter: Filter): Context {
    const known = this.contexts.get(scope)?.get(filter);
    if (known) return known;
    const context = { scope, filter };
    getOrCreate(this.contexts, scope, () => new Map<Filter, Context>()).set(filter, context);
    return context;
  }

  exclusionOfKey(key: string): Exclusion | undefined {
    return this.excludedKeys.get(key) ?? this.excludedKeys.get(key.replace(/.*\./, ""));
  }

  include(source: Source, filter: Filter): void {
    addReading(this.included, source, filter);
  }
}

/** A graph under the name of a deliverable. Deliverables that are built alike have the same graph. */
export interface NamedGraph {
  name: string | undefined;
  graph: Graph;
}

/** What a rule sees of one walk. Whatever it asks of the book is recorded, so its verdict holds wherever the walk does. */
export interface Scene extends Pick<Walk, "edges" | "faulty" | "blanks" | "structures" | "misfiltered"> {
  readonly build: Build;
  readonly kinds: EdgeKinds;
  /** The file that was walked, or the maps and filters that were laid out. */
  readonly files: Iterable<readonly [Source, readonly Filter[]]>;
  /** Why a key's definition is gone, if a filter removed it. */
  exclusionOfKey: (key: string) => Exclusion | undefined;
  pagesOf: (topic: Source) => readonly Page[] | undefined;
  /** To ask for the whole book ties the walk to it, so that no other book shares it. `describe` may ask freely. */
  book: () => Graph;
}
