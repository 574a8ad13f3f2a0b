import { isOn } from "../config/build.js";
import { getOrCreate } from "../support/collections.js";
import { reachableFrom } from "./files/closure.js";
import type { Workspace } from "./files/workspace.js";
import { DitavalFilter } from "./filters/filter.js";
import { isSubjectScheme, SubjectScheme } from "./filters/subject-scheme.js";
import { ContentWalker } from "./links/content-walker.js";
import { createResolvers, type Resolvers } from "./links/resolvers.js";
import { MapExpander } from "./maps/map-expander.js";
import type { MapTree } from "./maps/map-tree.js";
import { peerScopeOf } from "./maps/peer-scopes.js";
import type { Book } from "./model/book.js";
import type { Filter } from "./model/conditions.js";
import { type Edge, fail, isLocal } from "./model/edge.js";
import { Graph, LimitReached } from "./model/graph.js";
import { type Context, type Place, placeIn } from "./model/place.js";
import { flawed } from "./model/published.js";
import type { Source } from "./model/source.js";
import { isLinkedByKey } from "./publication/check-published.js";
import { Contents } from "./publication/contents.js";
import { Publication } from "./publication/publication.js";
import type { Push } from "./reuse/reuse.js";

export class BookResolver {
  readonly graph: Graph;
  private readonly publication: Publication | undefined;
  private readonly resolvers: Resolvers;
  private readonly walker: ContentWalker;
  private readonly filter: Filter;
  /** Topics to walk as published, and files to walk as they are stored. Both grow during the walk. */
  private readonly published = new Map<Source, Set<Context>>();
  private readonly stored = new Map<Source, Set<Filter>>();

  private pushers = new Map<Source, Context>();
  private repeated = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly book: Book,
    keepsEveryEdge: boolean,
    publication?: Publication,
  ) {
    this.graph = new Graph(book, keepsEveryEdge);
    this.publication = publication ?? (book.map && new Publication(book.build));
    this.resolvers = createResolvers(workspace, book.build, this.publication);
    this.walker = new ContentWalker(this.graph, this.resolvers, workspace.settings.limits, (edge) =>
      this.follow(edge),
    );
    const maps = [book.map ?? [], book.resources].flat();
    let scheme: SubjectScheme | undefined;
    this.filter = DitavalFilter.of(
      book.rules,
      book.build,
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
    const contents = tree && new Contents(tree, graph, this.resolvers.links, this.publication);
    if (contents) this.publishContents(contents, pushers);
    for (const source of [...book.resources, ...(book.unused ?? [])]) this.store(source, filter);
    for (const topic of book.topics) pushers.set(topic, rootContext);
    this.pushers = new Map([...pushers].filter(([source]) => source.facts.hasPushes));
    const pushes = (graph.pushes = this.collectPushes(this.pushers));
    const [root] = book.map?.nodes ?? [];
    if (book.map && root?.shape.details?.flaws) {
      const at = { source: book.map, node: root };
      graph.structures.push(flawed(at, placeIn(at, { context: rootContext }, "contents")));
    }
    contents?.check(this.walker);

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
    this.walkResources();
  }

  /** The graph of one topic, walked again as it now stands, in the maps as they were resolved. */
  async revisit(topic: Source): Promise<Graph> {
    const { workspace, book, graph } = this;
    for (;;) {
      const again = new BookResolver(workspace, book, true, this.publication);
      const { entries, pages, chunkings, gaps, rootScope, excludedKeys, emptiedBy, unlisted } = graph;
      Object.assign(again.graph, {
        entries,
        pages,
        chunkings,
        gaps,
        rootScope,
        excludedKeys,
        emptiedBy,
        unlisted,
      });
      for (const source of graph.sources.keys())
        if (source.facts.kind === "map" && isSubjectScheme(source)) again.graph.include(source, this.filter);
      again.collectPushes(this.pushers);
      const contexts = this.published.get(topic);
      for (const context of contexts ?? []) again.walkFile(topic, context, "rendered");
      for (const filter of contexts ? [] : (this.stored.get(topic) ?? []))
        again.walkFile(topic, graph.context(undefined, filter), "stored");
      again.graph.include(topic, this.filter);
      if (workspace.library.isSettled()) return again.graph;
      await workspace.library.settle();
    }
  }

  /** The images of DITAVAL flags, and the bitmaps in SVG images. */
  private walkResources(): void {
    const { graph } = this;
    const ditavals = [...graph.sources.keys()].filter(({ syntax }) => syntax === "tree");
    for (const source of ditavals) this.walkFile(source, graph.context(undefined, this.filter), "stored");
    for (const source of graph.copied)
      if (source.nodes.length > 0) this.walkFile(source, graph.context(undefined, this.filter), "stored");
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
      gaps: tree.gaps,
      chunkings: tree.chunkings,
      dropped: tree.dropped,
      rootScope: tree.rootScope,
      excludedKeys: tree.exclusions.keys,
    });
    return tree;
  }

  private publishContents(contents: Contents, pushers: Map<Source, Context>): void {
    for (const { topic, context, isPublished } of contents.gather()) {
      getOrCreate(pushers, topic, () => context);
      if (isPublished) this.publishPage(topic, context);
    }
    for (const { source, context } of this.graph.entries)
      if (source.facts.hasPushes) getOrCreate(pushers, source, () => context);
  }

  /** Pushes change their targets' ids, so they are gathered before any link is judged. */
  private collectPushes(pushers: Map<Source, Context>): Push[] {
    const { reuse, ids } = this.resolvers;
    const pushes: Push[] = [];
    for (const [source, context] of pushers) {
      for (const node of source.pushes()) {
        if (source.exclusionOf(node, context.filter)) continue;
        const topic = node.owner?.shape.part === "topic" ? { source, node: node.owner } : undefined;
        const push = reuse.push(source, node, {
          context,
          host: source,
          topic,
          use: topic ? "rendered" : "structure",
        });
        if (!push) continue;
        const target = push.edge.element;
        const earlier = target && ids.replaced.get(target.node);
        // Loose topics are in no book together.
        const isClash = earlier && (this.book.map !== undefined || earlier.source === source);
        const replaces = node.shape.properties.conaction === "pushreplace" && push.content.length > 0;
        if (replaces && isClash) fail(push.edge, { kind: "reuse", reason: "replaced-twice", other: earlier });
        else if (replaces && target && !earlier) ids.replaced.set(target.node, { source, node });
        for (const content of push.content) {
          if (target) ids.addPush(target.node, { source, node: content });
        }
        this.walker.record(push.edge);
        pushes.push(push);
      }
    }
    return pushes;
  }

  private walkPushed({ edge: { source, element, place: from }, content }: Push): void {
    const owner = element?.node.owner;
    if (!element || !owner) return;
    for (const context of this.published.get(element.source) ?? []) {
      const place: Place = {
        context,
        host: element.source,
        topic: { source: element.source, node: owner },
        use: "rendered",
      };
      for (const node of content)
        this.walker.walk(source, node, {
          ...place,
          brought: { filter: this.resolvers.filterOfFile(source, from.context.filter), by: { source, node } },
        });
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

  private publishPage(source: Source, context: Context): void {
    if (!this.graph.pages.has(source.real)) this.graph.unlisted.add(source.real);
    this.publish(source, context);
  }

  private store(source: Source, filter: Filter): void {
    getOrCreate(this.stored, source, () => new Set<Filter>()).add(filter);
  }

  /** Follows local links to closure. Without a map, whatever a link leads to is published with it. */
  private follow(edge: Edge): void {
    const { target, place, link, faults, destination, definitions } = edge;
    const copy =
      destination && !target?.isDita() && place.use !== "stored" && isLocal(edge)
        ? this.workspace.copyAt(destination)
        : undefined;
    if (copy) this.graph.copied.add(copy);
    if (!target || this.published.has(target) || !isLocal(edge) || this.book.covered?.has(target)) return;
    if (target.syntax === "page" && target.facts.kind === "page") return;
    if (faults?.some((fault) => fault.kind === "filtered" && fault.removed === "topicref")) return;
    if (!this.book.map && place.use === "rendered" && link.origin.kind === "link")
      this.publishLinked(edge, target);
    else if (this.getsAPage(edge))
      this.publishPage(
        target,
        definitions?.at(-1)?.context ?? this.graph.context(this.graph.rootScope, this.filter),
      );
    else this.store(target, place.context.filter);
  }

  /** A PDF that is built from one topic holds no other. */
  private publishLinked(edge: Edge, target: Source): void {
    const { build, topics } = this.book;
    const isAlone = build.family === "print" && build.processor === "dita-ot" && topics.length === 1;
    if (!isAlone || target.facts.kind !== "topic") return this.publish(target, edge.place.context);
    if (!edge.faults) this.graph.faulty.push(fail(edge, { kind: "unpublished", because: "alone" }));
    this.store(target, edge.place.context.filter);
  }

  /** HTML output has a page for a topic that a key or a link leads to, unless the link names a resource-only topic. */
  private getsAPage(edge: Edge): boolean {
    const { build } = this.book;
    if (
      build.family !== "html" ||
      build.processor !== "dita-ot" ||
      (isOn(build, "onlytopic.in.map") && !edge.definitions)
    )
      return false;
    const { place, target, link, definitions, destination } = edge;
    if (place.use !== "rendered" || target?.facts.kind !== "topic" || destination?.isCopiedTopic)
      return false;
    if (link.origin.kind !== "link") return isLinkedByKey(edge);
    const isUnpublished = edge.faults?.some(({ kind }) => kind === "unpublished") ?? false;
    // A key that goes on to an element brings no page.
    return isUnpublished && (definitions ? !link.key?.includes("/") : !this.publication?.homeOf(target));
  }
}

/** Builds the link graph of one book. It loads any file that the closure did not foresee, and then starts again. */
export async function resolverOf(
  workspace: Workspace,
  book: Book,
  keepsEveryEdge: boolean,
): Promise<BookResolver> {
  for (;;) {
    const resolver = new BookResolver(workspace, book, keepsEveryEdge);
    try {
      resolver.resolve();
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      resolver.graph.halts.push(error.toHalt());
    }
    if (workspace.library.isSettled()) return resolver;
    await workspace.library.settle();
  }
}

export async function resolveBook(workspace: Workspace, book: Book): Promise<Graph> {
  return (await resolverOf(workspace, book, true)).graph;
}
