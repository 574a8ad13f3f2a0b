import { getOrCreate } from "../support/collections.js";
import { reachableFrom } from "./closure.js";
import { ContentWalker, type Resolvers } from "./content-walker.js";
import type { DitavalRule } from "./ditaval.js";
import { Filter } from "./filter.js";
import { type Context, type Edge, fail, Graph, LimitReached, type MapEntry, type Place } from "./graph.js";
import { IdFinder } from "./ids.js";
import type { KeyScope } from "./key-scope.js";
import { LinkResolver } from "./link-resolver.js";
import { MapTree, placeIn } from "./map-tree.js";
import { Publication } from "./publication.js";
import { type Push, ReuseResolver } from "./reuse.js";
import { reuseLinkOf, type Source } from "./source.js";
import { SubjectScheme } from "./subject-scheme.js";
import type { Workspace } from "./workspace.js";

/** One key space and one set of filters: a root map, or topics that stand alone. */
export interface Unit {
  name: string | undefined;
  map: Source | undefined;
  topics: Source[];
  resources: Source[];
  filters: Source[];
  rules: DitavalRule[];
  /** Topics that nothing publishes. They are checked as they are stored. */
  unused?: Source[];
  /** Files that other units check in their true context, and that this one must not enter. */
  covered?: ReadonlySet<Source>;
}

function createResolvers(workspace: Workspace, publication: Publication | undefined): Resolvers {
  const ids: IdFinder = new IdFinder(({ source, node }, context, topic) => {
    const link = reuseLinkOf(node);
    if (!link) return undefined;
    const { edges, pulled } = reuse.pull(source, node, link, {
      context,
      host: topic.source,
      topic,
      use: "structure",
    });
    const [{ outcome, destination, target }] = edges;
    // A conref that fails, or whose key's file is missing, brings nothing. One that was skipped may bring anything.
    const bringsNothing =
      outcome === "checked" || (outcome === "blocked" && destination !== undefined && !target);
    return pulled ?? (bringsNothing ? undefined : "unknown");
  });
  const links = new LinkResolver(workspace, ids, publication);
  const reuse = new ReuseResolver(links, ids);
  return { ids, links, reuse };
}

const peerScopes = new WeakMap<Source, KeyScope>();

/** Only the keys of a peer book matter here. Its faults are its own gate's to report. */
function peerScopeOf(workspace: Workspace, map: Source): KeyScope {
  const known = peerScopes.get(map);
  if (known) return known;
  const tree = new MapTree(
    workspace,
    new Graph(undefined, map, false),
    createResolvers(workspace, undefined),
    undefined,
  );
  try {
    tree.expand(
      map,
      [],
      Filter.of([], () => new SubjectScheme([])),
    );
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    tree.rootScope.isIncomplete = true;
  }
  // Built from files that are still to be loaded, it would be short of keys.
  if (workspace.library.isSettled()) peerScopes.set(map, tree.rootScope);
  return tree.rootScope;
}

class DeliverableResolver {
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
    private readonly unit: Unit,
    keepsEveryEdge: boolean,
  ) {
    this.graph = new Graph(unit.name, unit.map, keepsEveryEdge);
    this.publication = unit.map && new Publication();
    this.resolvers = createResolvers(workspace, this.publication);
    this.walker = new ContentWalker(this.graph, this.resolvers, workspace.settings.limits, (edge) =>
      this.follow(edge),
    );
    const maps = [unit.map ?? [], unit.resources].flat();
    let scheme: SubjectScheme | undefined;
    this.filter = Filter.of(
      unit.rules,
      () =>
        (scheme ??= new SubjectScheme(reachableFrom(workspace, maps, ({ facts }) => facts.kind === "map"))),
    );
  }

  resolve(): void {
    const { graph, unit, filter } = this;
    for (const ditaval of unit.filters) graph.include(ditaval, filter);
    const resourceMaps = unit.resources.filter(({ facts }) => facts.kind !== "topic");
    const tree = unit.map || resourceMaps.length > 0 ? this.expandMaps(resourceMaps) : undefined;
    const rootContext = graph.context(tree?.rootScope, filter);
    for (const topic of unit.topics) this.publish(topic, rootContext);
    const pushers = new Map<Source, Context>(unit.resources.map((source) => [source, rootContext]));
    if (tree) this.publishEntries(tree, pushers);
    for (const source of [...unit.resources, ...(unit.unused ?? [])]) this.store(source, filter);
    for (const topic of unit.topics) pushers.set(topic, rootContext);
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
    const tree = new MapTree(workspace, graph, this.resolvers, (map) => peerScopeOf(workspace, map));
    tree.expand(this.unit.map, resources, this.filter);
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
    if (!target || this.published.has(target) || !isLocal(edge) || this.unit.covered?.has(target)) return;
    if (target.syntax === "page" && target.facts.kind === "page") return;
    if (faults?.some((fault) => fault.kind === "filtered" && fault.removed === "topicref")) return;
    if (!this.unit.map && place.use === "rendered" && link.origin.kind === "link")
      this.publish(target, place.context);
    else this.store(target, place.context.filter);
  }
}

function isLocal({ destination, definitions, properties, link }: Edge): boolean {
  const isPeerUse =
    definitions &&
    (definitions.at(-1)?.inPeerBook || (properties.scope === "peer" && link.origin.kind !== "reuse"));
  return destination?.scope === "local" && !isPeerUse;
}

/** Builds the link graph of one unit. It loads any file that the closure did not foresee, and then starts again. */
export async function resolveUnit(workspace: Workspace, unit: Unit, keepsEveryEdge = true): Promise<Graph> {
  for (;;) {
    const resolver = new DeliverableResolver(workspace, unit, keepsEveryEdge);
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
