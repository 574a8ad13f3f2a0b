import { getOrCreate } from "../../support/collections.js";
import { remembered, sameItems } from "../../support/recall/cell.js";
import type { Ledger } from "../../support/recall/ledger.js";
import { reachableFrom } from "../files/closure.js";
import type { Workspace } from "../files/workspace.js";
import { DitavalFilter } from "../filters/filter.js";
import { isSubjectScheme, SubjectScheme } from "../filters/subject-scheme.js";
import { ContentWalker } from "../links/content-walker.js";
import { createResolvers, type Resolvers } from "../links/resolvers.js";
import { MapExpander } from "../maps/map-expander.js";
import type { MapTree } from "../maps/map-tree.js";
import { expandPeer } from "../maps/peer-scopes.js";
import type { Book } from "../model/book.js";
import type { Filter } from "../model/conditions.js";
import { Graph } from "../model/graph.js";
import { type Context, type KeyScope, placeIn } from "../model/place.js";
import { flawed } from "../model/published.js";
import type { Source } from "../model/source.js";
import { LimitReached, type Walk } from "../model/walk.js";
import { Contents } from "../publication/contents.js";
import { Publication } from "../publication/publication.js";
import { OnwardFinder } from "./onward.js";
import { collectPushes } from "./pushes.js";

/** A map's entries and content are checked in stretches of this many, so that an edit to a topic redoes few of them. */
const STRETCH = 64;

/** A piece of a book's own work, which no other book has. */
export type Task = (walker: ContentWalker) => void;

/** What the layouts of one set have in common. */
export interface Commons {
  workspace: Workspace;
  ledger: Ledger;
}

const peerScopeOf = remembered(({ workspace }: Commons, map: Source) => expandPeer(workspace, map));

const schemesBelow = remembered(
  ({ workspace }: Commons, map: Source) =>
    [...reachableFrom(workspace, [map], ({ kind }) => kind === "map")].filter(isSubjectScheme),
  sameItems,
);

function filterOf({ map, resources, rules, build }: Book, commons: Commons): Filter {
  const schemes = [map ?? [], resources].flat().flatMap((each) => schemesBelow(commons, each));
  return DitavalFilter.of(rules, build, new SubjectScheme(new Set(schemes)));
}

function inStretches<T>(items: readonly T[], check: (item: T, walker: ContentWalker) => void): Task[] {
  return Array.from({ length: Math.ceil(items.length / STRETCH) }, (_, index) => (walker) => {
    for (const item of items.slice(index * STRETCH, (index + 1) * STRETCH)) check(item, walker);
  });
}

/** A book's maps, expanded: its keys, its publication and its pushes. Of a topic it reads no more than it must. */
export class Layout {
  readonly graph: Graph;
  readonly publication: Publication | undefined;
  readonly resolvers: Resolvers;
  readonly filter: Filter;
  /** By their addresses. */
  readonly scopes = new Map<string, KeyScope>();
  readonly filters = new Map<string, Filter>();
  /** The topics that the maps or the user name, each with its contexts. */
  readonly published = new Map<Source, Set<Context>>();
  /** Those of them that get a page outside the contents. */
  readonly unlisted: string[] = [];
  readonly entryTasks: Task[] = [];
  readonly contentTasks: Task[] = [];
  contents: Contents | undefined;
  /** A limit was passed before the maps were whole, so no topic is walked. */
  readonly isHalted: boolean = false;
  private readonly onward: OnwardFinder;

  constructor(
    private readonly commons: Commons,
    readonly book: Book,
  ) {
    const { workspace, ledger } = commons;
    this.graph = new Graph(book, ledger);
    this.publication = book.map && new Publication(book.build);
    this.resolvers = createResolvers(workspace, book.build, this.publication);
    this.filter = filterOf(book, commons);
    this.onward = new OnwardFinder(workspace, book, this.publication, () =>
      this.graph.context(this.graph.rootScope, this.filter),
    );
    try {
      this.layOut();
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      this.graph.own.halts.push(error.toHalt());
      this.isHalted = true;
    }
    this.filters.set(this.filter.address, this.filter);
    for (const [scope, byFilter] of this.graph.contexts) {
      if (scope) this.scopes.set(scope.address(), scope);
      for (const filter of byFilter.keys()) this.filters.set(filter.address, filter);
    }
  }

  /** This book's counterpart of a context in a walk that any book made. */
  contextLike({ scope, filter }: Context): Context {
    return this.graph.context(
      scope && this.scopes.get(scope.address()),
      this.filters.get(filter.address) ?? filter,
    );
  }

  walkerInto(met: Walk): ContentWalker {
    this.resolvers.ids.forget();
    const { limits } = this.commons.workspace.settings;
    return new ContentWalker(met, this.graph, this.resolvers, limits, this.onward.follow);
  }

  private layOut(): void {
    const { graph, book, filter } = this;
    for (const ditaval of book.filters) graph.include(ditaval, filter);
    const resourceMaps = book.resources.filter(({ kind }) => kind !== "topic");
    const tree = book.map || resourceMaps.length > 0 ? this.expandMaps(resourceMaps) : undefined;
    const rootContext = graph.context(tree?.rootScope, filter);
    for (const topic of book.topics) this.publish(topic, rootContext);
    const pushers = new Map<Source, Context>(book.resources.map((source) => [source, rootContext]));
    if (tree) this.publishContents(tree, pushers);
    for (const topic of book.topics) pushers.set(topic, rootContext);
    graph.pushes = collectPushes(pushers, this.walkerInto(graph.own), this.resolvers, book.map !== undefined);
    const [root] = book.map?.nodes ?? [];
    if (book.map && root?.shape.details?.flaws) {
      const at = { source: book.map, node: root };
      graph.own.structures.push(flawed(at, placeIn(at, { context: rootContext }, "contents")));
    }
  }

  private expandMaps(resources: Source[]): MapTree {
    const { graph, commons } = this;
    const expander = new MapExpander(commons.workspace, graph, this.resolvers, (map) =>
      peerScopeOf(commons, map),
    );
    const tree = expander.expand(this.book.map, resources, this.filter);
    Object.assign(graph, {
      entries: tree.entries,
      gaps: tree.gaps,
      chunkings: tree.chunkings,
      dropped: tree.dropped,
      ditavalrefs: tree.ditavalrefs,
      rootScope: tree.rootScope,
      excludedKeys: tree.exclusions.keys,
    });
    return tree;
  }

  private publishContents(tree: MapTree, pushers: Map<Source, Context>): void {
    const { graph } = this;
    const contents = (this.contents = new Contents(tree, graph, this.resolvers.links, this.publication));
    const addPusher = (source: Source, context: Context): void => {
      if (source.outline.hasPushes && !pushers.has(source)) pushers.set(source, context);
    };
    for (const { topic, context, isPublished } of contents.gather()) {
      addPusher(topic, context);
      if (!isPublished) continue;
      if (!graph.pages.has(topic.real)) this.unlisted.push(topic.real);
      this.publish(topic, context);
    }
    for (const { source, context } of graph.entries) addPusher(source, context);
    this.entryTasks.push(...inStretches(tree.entries, (entry, walker) => contents.checkEntry(entry, walker)));
    this.contentTasks.push(
      ...inStretches(tree.content, (each, walker) => contents.checkContent(each, walker)),
    );
  }

  private publish(source: Source, context: Context): void {
    getOrCreate(this.published, source, () => new Set<Context>()).add(context);
  }
}
