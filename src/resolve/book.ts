import { getOrCreate } from "../support/collections.js";
import { reachableFrom } from "./files/closure.js";
import type { Workspace } from "./files/workspace.js";
import { DitavalFilter } from "./filters/filter.js";
import { SubjectScheme } from "./filters/subject-scheme.js";
import { ContentWalker } from "./links/content-walker.js";
import { createResolvers, type Resolvers } from "./links/resolvers.js";
import { MapExpander } from "./maps/map-expander.js";
import type { MapTree } from "./maps/map-tree.js";
import { peerScopeOf } from "./maps/peer-scopes.js";
import type { Book } from "./model/book.js";
import type { Filter } from "./model/conditions.js";
import { type Edge, fail, isLocal } from "./model/edge.js";
import { Graph, LimitReached } from "./model/graph.js";
import { type Context, type MapEntry, type Place, placeIn } from "./model/place.js";
import type { Source } from "./model/source.js";
import { Publication } from "./publication/publication.js";
import type { Push } from "./reuse/reuse.js";

class BookResolver {
  readonly graph: Graph;
  private readonly publication: Publication | undefined;
  private readonly resolvers: Resolvers;
  private readonly walker: ContentWalker;
  private readonly filter: Filter;
  /** Topics to walk as published, and files to walk as they are stored. Both grow during the walk. */
  private readonly published = new Map<Source, Set<Context>>();
  private readonly stored = new Map<Source, Set<Filter>>();

  private repeated = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly book: Book,
    keepsEveryEdge: boolean,
  ) {
    this.graph = new Graph(book.name, book.map, keepsEveryEdge);
    this.publication = book.map && new Publication();
    this.resolvers = createResolvers(workspace, this.publication);
    this.walker = new ContentWalker(this.graph, this.resolvers, workspace.settings.limits, (edge) =>
      this.follow(edge),
    );
    const maps = [book.map ?? [], book.resources].flat();
    let scheme: SubjectScheme | undefined;
    this.filter = DitavalFilter.of(
      book.rules,
      () =>
        (scheme ??= new SubjectScheme(reachableFrom(workspace, maps, ({ facts }) => facts.kind === "map"))),
    );
  }

  resolve(): void {
    const { graph, book, filter } = this;
    for (const ditaval of book.filters) graph.include(ditaval, filter);
    const resourceMaps = book.resources.filter(({ facts }) => facts.kind !== "topic");
    const tree = book.map || resourceMaps.length > 0 ? this.expandMaps(resourceMaps) : undefined;
    const rootContext = graph.context(tree?.rootScope, filter);
    for (const topic of book.topics) this.publish(topic, rootContext);
    const pushers = new Map<Source, Context>(book.resources.map((source) => [source, rootContext]));
    if (tree) this.publishEntries(tree, pushers);
    for (const source of [...book.resources, ...(book.unused ?? [])]) this.store(source, filter);
    for (const topic of book.topics) pushers.set(topic, rootContext);
    const pushes = this.collectPushes(pushers);
    if (tree) this.checkMaps(tree);

    for (const [source, contexts] of this.published) {
      let isRepeat = false;
      for (const context of contexts) {
        const faults = graph.faulty.length;
        this.walkFile(source, context, "rendered");
        if (isRepeat) this.countRepeat(source, graph.faulty.length - faults);
        isRepeat = true;
      }
    }
    for (const push of pushes) this.walkPushed(push);
    for (const [source, filters] of this.stored) {
      if (this.published.has(source)) continue;
      for (const each of filters) this.walkFile(source, graph.context(undefined, each), "stored");
    }
  }

  /** A large topic in very many scopes multiplies too. A fault is kept, so it weighs more than an element. */
  private countRepeat(source: Source, faults: number): void {
    const { expansion } = this.workspace.settings.limits;
    const [node] = source.nodes;
    this.repeated += source.nodes.length / 10 + faults * 2;
    if (this.repeated <= expansion || !node) return;
    const message =
      "This topic is used in so many scopes and branches that they pass the limit (limits.expansion), so this deliverable was not checked whole.";
    throw new LimitReached(message, { source, node });
  }

  private expandMaps(resources: Source[]): MapTree {
    const { graph, workspace } = this;
    const expander = new MapExpander(workspace, graph, this.resolvers, (map) => peerScopeOf(workspace, map));
    const tree = expander.expand(this.book.map, resources, this.filter);
    Object.assign(graph, {
      entries: tree.entries,
      rootScope: tree.rootScope,
      excludedKeys: tree.exclusions.keys,
    });
    return tree;
  }

  private edgeOf(entry: MapEntry, use: Place["use"]): Edge | undefined {
    if (!entry.reference) return undefined;
    const { source, node, link } = entry.reference;
    return this.resolvers.links.resolve(source, node, link, placeIn(entry, entry, use), entry.properties);
  }

  private publishEntries(tree: MapTree, pushers: Map<Source, Context>): void {
    const { publication } = this;
    const add = (entry: MapEntry): boolean => {
      const edge = this.edgeOf(entry, "structure");
      const target = edge && isLocal(edge) ? edge.target : undefined;
      if (!edge || !target) return edge?.destination === undefined || edge.destination.entry !== undefined;
      if (target.facts.kind === "map" || target.facts.kind === "page") return true;
      // A relationship table stands outside the scopes whose keys it uses.
      const context = (entry.inReltable ? edge.definitions?.at(-1)?.context : undefined) ?? entry.context;
      publication?.add(entry, target, context);
      getOrCreate(pushers, target, () => context);
      if (!entry.isResourceOnly && !entry.inReltable) this.publish(target, context);
      return true;
    };
    // An entry may name a copy that a later one makes.
    for (const entry of tree.entries.filter((each) => !add(each))) add(entry);
    if (!publication) return;
    tree.exclusions.applyTo(publication);
    publication.isIncomplete = tree.isIncomplete;
    this.graph.navigation = publication.navigation;
    for (const { topic, context } of publication.onlyInReltables()) this.publish(topic, context);
    this.resolvers.links.forget();
  }

  private checkMaps(tree: MapTree): void {
    for (const entry of tree.entries) {
      const edge = this.edgeOf(entry, entry.inReltable && !entry.isResourceOnly ? "rendered" : "structure");
      if (edge) this.walker.record(edge);
    }
    for (const content of tree.content) {
      const { source, node, link } = content;
      const place = placeIn(content, content, content.isResourceOnly ? "structure" : "rendered");
      if (link) this.walker.record(this.resolvers.links.resolve(source, node, link, place));
      else this.walker.walk(source, node, place);
    }
  }

  /** Pushes change their targets' ids, so they are gathered before any link is judged. */
  private collectPushes(pushers: Map<Source, Context>): Push[] {
    const { reuse, ids } = this.resolvers;
    const pushes: Push[] = [];
    for (const [source, context] of pushers) {
      for (const node of source.pushes()) {
        if (source.exclusionOf(node, context.filter)) continue;
        const topic = node.owner && { source, node: node.owner };
        const push = reuse.push(source, node, { context, host: source, topic, use: "rendered" });
        if (!push) continue;
        const target = push.edge.element;
        const earlier = target && ids.replaced.get(target.node);
        const replaces = node.shape.properties.conaction === "pushreplace" && push.content.length > 0;
        if (replaces && earlier) fail(push.edge, { kind: "reuse", reason: "replaced-twice", other: earlier });
        else if (replaces && target) ids.replaced.set(target.node, { source, node });
        for (const content of push.content) {
          if (target?.node.owner) ids.addPush(target.node.owner, { source, node: content });
        }
        this.walker.record(push.edge);
        pushes.push(push);
      }
    }
    return pushes;
  }

  private walkPushed({ edge: { source, element }, content }: Push): void {
    const owner = element?.node.owner;
    if (!element || !owner) return;
    for (const context of this.published.get(element.source) ?? []) {
      const place: Place = {
        context,
        host: element.source,
        topic: { source: element.source, node: owner },
        use: "rendered",
      };
      for (const node of content) this.walker.walk(source, node, place);
    }
  }

  private walkFile(source: Source, context: Context, use: Place["use"]): void {
    // A map of the tree has been checked there. Any other, which only a link leads to, is checked as it is stored.
    const isInTree = source.facts.kind === "map" && this.graph.sources.has(source);
    this.graph.include(source, context.filter);
    if (!isInTree) this.walker.walk(source, undefined, { context, host: source, topic: undefined, use });
  }

  private publish(source: Source, context: Context): void {
    getOrCreate(this.published, source, () => new Set<Context>()).add(context);
  }

  private store(source: Source, filter: Filter): void {
    getOrCreate(this.stored, source, () => new Set<Filter>()).add(filter);
  }

  /** Follows local links to closure. Without a map, whatever a link leads to is published with it. */
  private follow(edge: Edge): void {
    const { target, place, link, faults } = edge;
    if (!target || this.published.has(target) || !isLocal(edge) || this.book.covered?.has(target)) return;
    if (target.syntax === "page" && target.facts.kind === "page") return;
    if (faults?.some((fault) => fault.kind === "filtered" && fault.removed === "topicref")) return;
    if (!this.book.map && place.use === "rendered" && link.origin.kind === "link")
      this.publish(target, place.context);
    else this.store(target, place.context.filter);
  }
}

/** Builds the link graph of one book. It loads any file that the closure did not foresee, and then starts again. */
export async function resolveBook(workspace: Workspace, book: Book, keepsEveryEdge = true): Promise<Graph> {
  for (;;) {
    const resolver = new BookResolver(workspace, book, keepsEveryEdge);
    try {
      resolver.resolve();
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      resolver.graph.halts.push(error.toHalt());
    }
    if (workspace.library.isSettled()) return resolver.graph;
    await workspace.library.settle();
  }
}
