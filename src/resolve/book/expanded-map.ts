import { buildOf } from "../../config/build.js";
import { memoized } from "../../support/cache/memo.js";
import type { Tracker } from "../../support/cache/tracker.js";
import { getOrCreate } from "../../support/collections.js";
import { filterOfFile } from "../content/content-reader.js";
import { LinkCollector } from "../content/link-collector.js";
import { createResolvers } from "../content/resolvers.js";
import { reachableFrom } from "../files/closure.js";
import type { Workspace } from "../files/workspace.js";
import { SubjectScheme } from "../filters/subject-scheme.js";
import type { BookState } from "../links/book-state.js";
import { MapExpander } from "../maps/map-expander.js";
import { type MapElements, MapTree, noElements } from "../maps/map-tree.js";
import type { BookInputs } from "../model/book.js";
import { type Exclusion, Filter } from "../model/conditions.js";
import { type Edge, fail } from "../model/edge.js";
import type { Resolution } from "../model/resolution.js";
import type { Source } from "../model/source.js";
import { flawed } from "../model/structure.js";
import { type Context, type KeyScope, type Mention, type TopicUse, useSiteIn } from "../model/use-site.js";
import { Contents } from "../publication/contents.js";
import { Publication } from "../publication/publication.js";
import { Pushes } from "../reuse/pushes.js";
import type { Push } from "../reuse/reuse.js";
import { noteLinkedFile } from "./linked-files.js";
import { Units } from "./units.js";

/**
 * A book's maps, expanded: its entries, keys, publication and pushes. It reads no more of a topic than it must, so
 * it stays valid after most edits to a topic.
 */
export interface ExpandedMap extends MapElements, BookState, Pick<MapTree, "rootMap" | "included"> {
  tracker: Tracker;
  inputs: BookInputs;
  /** Absent where the book has neither a map nor a resource that is one. */
  rootScope: KeyScope | undefined;
  /** The deliverable's own filter. */
  filter: Filter;
  /** The root scope with that filter. */
  rootContext: Context;
  contents: Contents | undefined;
  /** The uses of each topic in the contents, by its real path. */
  topicUses: ReadonlyMap<string, TopicUse[]>;
  /** The entries that name a topic outside the contents: as a resource, or in a relationship table. */
  mentions: Mention[];
  /** Each entry's href, resolved as far as its file. */
  references: Edge[];
  /** The topics that the maps or the user name, each with its contexts. */
  published: Map<Source, Set<Context>>;
  /** The sound pushes, as they are written. */
  writtenPushes: Push[];
  /** The links that were resolved during the expansion. */
  resolution: Resolution;
  units: Units;
  /** A limit was passed before the maps were expanded, so no topic is resolved. */
  isHalted: boolean;
  /** Why a key's definition is gone, if the filter removed it. */
  exclusionOfKey: (key: string) => Exclusion | undefined;
}

function filterOf({ map, resources, rules, build }: BookInputs, workspace: Workspace): Filter {
  const maps = reachableFrom(workspace, [map ?? [], resources].flat(), ({ kind }) => kind === "map");
  return Filter.of(rules, build, new SubjectScheme(maps));
}

/** A collector with resolvers of its own, which adds to `resolution`. */
export function collectorFor(map: ExpandedMap, resolution: Resolution): LinkCollector {
  const resolvers = createResolvers(map);
  return new LinkCollector(resolution, resolvers, (edge) => noteLinkedFile(edge, resolution, map));
}

/** Pushes change their targets' ids, so they are gathered before any link is checked. Loose topics are in no book together. */
function collectPushes(pushers: Map<Source, Context>, book: ExpandedMap): void {
  const collector = collectorFor(book, book.resolution);
  const { reuse, ids } = collector.resolvers;
  for (const [source, context] of pushers) {
    for (const node of source.pushes()) {
      if (source.exclusionOf(node, context.filter)) continue;
      const topic = node.owner?.shape.part === "topic" ? { source, node: node.owner } : undefined;
      const push = reuse.push(
        source,
        node,
        useSiteIn(source, context, topic ? "rendered" : "structure", topic),
      );
      if (!push) continue;
      const target = push.edge.element;
      const earlier = target && book.pushes.replacementOf(target.node);
      const replaces = node.shape.properties.conaction === "pushreplace" && push.content.length > 0;
      if (replaces && earlier && (book.publication || earlier.source === source))
        fail(push.edge, { kind: "reuse", reason: "replaced-twice", other: earlier });
      const filter = filterOfFile(source, context.filter, book);
      for (const content of push.content)
        if (target) book.pushes.add(target.node, { source, node: content, filter });
      ids.forget();
      collector.record(push.edge);
      book.writtenPushes.push(push);
    }
  }
}

/** Adds the topics that the book names, and what they push. */
function publish(map: ExpandedMap): void {
  const { inputs, contents, published, rootMap, rootContext, resolution } = map;
  const pushers = new Map<Source, Context>(inputs.resources.map((source) => [source, rootContext]));
  const addPusher = (source: Source, context: Context): void => {
    if (source.outline.hasPushes && !pushers.has(source)) pushers.set(source, context);
  };
  for (const topic of inputs.topics) published.set(topic, new Set([rootContext]));
  const named = contents?.gather(createResolvers(map).links) ?? [];
  for (const { topic, context, isPublished } of named) {
    addPusher(topic, context);
    if (isPublished) getOrCreate(published, topic, () => new Set<Context>()).add(context);
  }
  for (const { source, context } of map.entries) addPusher(source, context);
  for (const topic of inputs.topics) pushers.set(topic, rootContext);
  collectPushes(pushers, map);
  const [root] = rootMap?.nodes ?? [];
  if (rootMap && root?.shape.details?.flaws) {
    const at = { source: rootMap, node: root };
    resolution.structures.push(flawed(at, useSiteIn(rootMap, rootContext, "contents")));
  }
}

/** Only the keys of a peer book matter here. Its faults are its own gate's to report. */
function expandPeer(workspace: Workspace, map: Source): KeyScope {
  const build = buildOf({}, {});
  const tree = new MapTree(workspace, build, map, true);
  const book = { workspace, build, publication: undefined, pushes: new Pushes(), contexts: tree.contexts };
  const expander = new MapExpander(workspace, tree, createResolvers(book), undefined);
  const filter = Filter.of([], build, new SubjectScheme([]));
  if (!tree.resolution.withinLimits(() => expander.expand([], filter))) tree.rootScope.isIncomplete = true;
  return tree.rootScope;
}

export function expandBook(workspace: Workspace, inputs: BookInputs): ExpandedMap {
  const { build, map: rootMap } = inputs;
  const filter = filterOf(inputs, workspace);
  const publication = rootMap && new Publication(build);
  const pushes = new Pushes();
  const tree = new MapTree(workspace, build, rootMap, false);
  const { contexts, resolution } = tree;
  for (const ditaval of inputs.filters) tree.include(ditaval, filter);

  const resourceMaps = inputs.resources.filter(({ kind }) => kind !== "topic");
  const hasMaps = rootMap !== undefined || resourceMaps.length > 0;
  const peers = new Map<Source, KeyScope>();
  const peerScopeOf = (peer: Source): KeyScope => getOrCreate(peers, peer, () => expandPeer(workspace, peer));
  const resolvers = createResolvers({ workspace, build, publication, pushes, contexts });
  const isHalted = !resolution.withinLimits(() =>
    new MapExpander(workspace, tree, resolvers, peerScopeOf).expand(resourceMaps, filter),
  );

  const contents = hasMaps && !isHalted ? new Contents(tree, publication) : undefined;
  const rootScope = contents && tree.rootScope;
  const rootContext = contexts.of(rootScope, filter);
  const exclusions = isHalted ? undefined : tree.exclusions.keys;
  const map: ExpandedMap = {
    // Half a tree would give false findings, so nothing is taken from it.
    ...(isHalted ? noElements() : tree.elements),
    workspace,
    tracker: workspace.tracker,
    inputs,
    build,
    rootMap,
    rootScope,
    filter,
    rootContext,
    isHalted,
    included: tree.included,
    contexts,
    resolution,
    publication,
    contents,
    pushes,
    topicUses: publication?.topicUses ?? new Map(),
    mentions: contents?.mentions ?? [],
    references: contents?.references ?? [],
    published: new Map(),
    writtenPushes: [],
    units: new Units(rootContext, contents),
    exclusionOfKey: (key) => exclusions?.get(key) ?? exclusions?.get(key.replace(/.*\./, "")),
  };
  if (!isHalted) publish(map);
  return map;
}

export const emptinessOf: (map: ExpandedMap) => Partial<ReturnType<Contents["emptiness"]>> = memoized(
  (map: ExpandedMap) => map.contents?.emptiness(createResolvers(map).links) ?? {},
);
