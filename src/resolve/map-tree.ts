import { cascadeConditions } from "../harvest/conditions.js";
import type { FactNode, Link } from "../harvest/facts.js";
import { getOrCreate } from "../support/collections.js";
import { tokensOf } from "../support/words.js";
import type { Resolvers } from "./content-walker.js";
import type { Destination } from "./destination.js";
import type { Exclusion, Filter } from "./filter.js";
import {
  type Context,
  type Edge,
  fail,
  type Graph,
  LimitReached,
  type MapEntry,
  type Place,
} from "./graph.js";
import { defineKey, KeyScope, type KeyTable, type Rank } from "./key-scope.js";
import { type Branch, branchesOf } from "./map-branches.js";
import { MapExclusions } from "./map-exclusions.js";
import {
  elementAt,
  type Frame,
  type MapElement,
  mergeElements,
  referenceOf,
  rootFrame,
} from "./map-frame.js";
import { extendTrail, loopClosedBy } from "./reuse.js";
import { isPull, type Located, reuseLinkOf, type Source } from "./source.js";
import { isSubjectScheme } from "./subject-scheme.js";
import type { Workspace } from "./workspace.js";

/** Content of a map, such as a title, or one lesser link of a map element. It is checked when the keys are known. */
export interface MapContent extends Located {
  link?: Link;
  context: Context;
  isResourceOnly: boolean;
}

/** How a map element was reached, if through a map reference. */
interface Referrer {
  /** The scope that the reference made. The map's own scope names join it. */
  scope: KeyScope | undefined;
}

/** The first expansion of a submap that only defines keys, which further scopes share instead of copying. */
interface KeyMap {
  start: Rank;
  span: number;
  entries: MapEntry[];
  content: MapContent[];
  shared?: { table: KeyTable; dependent: MapEntry[] };
}

/** A subject scheme's keys name controlled values. They yield to any key of the content. */
const SCHEME_DEPTH = 1_000_000;

/** Expands a root map, under its filters, into entries and key scopes. */
export class MapTree {
  readonly entries: MapEntry[] = [];
  readonly content: MapContent[] = [];
  readonly rootScope = new KeyScope(undefined, { depth: 0, order: 0 });
  readonly exclusions: MapExclusions;
  /** A map could not be read. */
  isIncomplete = false;
  /** Steps that need the key spaces. */
  private readonly deferred: (() => void)[] = [];
  private readonly depths = new Map<MapEntry, number>();
  private readonly keyMaps = new Map<FactNode, Map<Filter, Map<string, KeyMap>>>();
  private order = 0;
  private work = 0;
  /** Counts what ties an expansion to its scope. A submap during which it stands still can be shared. */
  private ties = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly graph: Graph,
    private readonly resolvers: Resolvers,
    /** The root scope of a peer book. Absent when this tree is itself one. */
    private readonly peerScopeOf: ((map: Source) => KeyScope) | undefined,
  ) {
    this.exclusions = new MapExclusions(workspace);
  }

  /** `resources` rank after the root map and all its submaps. */
  expand(root: Source | undefined, resources: Source[], filter: Filter): void {
    const frame = rootFrame(this.graph.context(this.rootScope, filter));
    const resourceFrame = {
      ...frame,
      processingRole: "resource-only",
      mapDepth: this.workspace.settings.limits.depth,
    };
    for (const source of [root ?? [], resources].flat()) {
      this.graph.include(source, filter);
      const [node] = source.nodes;
      if (node)
        this.visit({ source, node }, source === root ? frame : resourceFrame, {
          scope: source === root ? this.rootScope : undefined,
        });
      else this.markIncomplete(frame);
    }
    this.resolvers.links.forget();
    for (const step of this.deferred) step();
    this.resolvers.links.forget();
  }

  private visit(at: Located, frame: Frame, referrer?: Referrer): void {
    const { expansion, depth } = this.workspace.settings.limits;
    if (++this.work > expansion)
      throw this.limit(`expand to more than ${expansion} elements (limits.expansion)`, at, frame);
    if (frame.nesting > depth)
      throw this.limit(`nest deeper than the limit of ${depth} (limits.depth)`, at, frame);
    this.resolveConref(elementAt(at), at, frame, referrer);
  }

  /** `last` is the end of the conref chain so far. */
  private resolveConref(
    element: MapElement,
    last: Located,
    frame: Frame,
    referrer: Referrer | undefined,
  ): void {
    const link = isPull(last.node) ? reuseLinkOf(last.node) : undefined;
    if (!link || this.exclusionOf(element, frame)) {
      this.visitElement(element, frame, referrer);
      return;
    }
    const follow = (): void => {
      const { edges, pulled } = this.resolvers.reuse.pull(
        last.source,
        last.node,
        link,
        placeIn(last, frame, "rendered"),
      );
      const trail = extendTrail(frame.trail, last);
      const members = pulled && loopClosedBy(trail, pulled);
      if (members) fail(edges[0], { kind: "cycle", of: "reuse", members });
      for (const edge of edges) this.graph.add(edge);
      if (edges[0].target && !edges[0].target.isDita())
        this.graph.include(edges[0].target, frame.context.filter);
      if (!pulled || members) {
        // A conref that finds nothing might have brought keys and topics.
        if (!members && !edges[0].element && !edges[0].faults?.some(({ kind }) => kind === "filtered"))
          this.markIncomplete(frame);
        this.visitElement(element, frame, referrer);
        return;
      }
      const { source, first } = pulled;
      this.graph.include(source, frame.context.filter);
      const { scope, format } = element.properties;
      const inner = {
        ...frame,
        trail,
        nesting: frame.nesting + 1,
        fallbacks: {
          ...frame.fallbacks,
          ...(scope && { scope }),
          ...(format && format !== "ditamap" && { format }),
        },
      };
      if (inner.nesting > this.workspace.settings.limits.depth) this.visit(last, inner);
      this.resolveConref(
        mergeElements(element, elementAt({ source, node: first })),
        { source, node: first },
        inner,
        referrer,
      );
      const rest = source
        .childrenOf(first.parent)
        .filter(({ index }) => index > first.index && index <= pulled.last.index);
      for (const node of rest) this.visitChild({ source, node }, inner);
    };
    this.ties++;
    if (link.key === undefined) follow();
    else this.deferred.push(follow);
  }

  private exclusionOf(element: MapElement, frame: Frame): Exclusion | undefined {
    const { filter } = frame.context;
    const own = element.conditions;
    if (!own || !filter.isActive) return undefined;
    // Cascaded values add to an element's own. Alone they were judged where they are written, under that branch's filter.
    const merged =
      cascadeConditions(frame.conditions, own, element.properties.cascade ?? frame.cascade) ?? own;
    const conditions = Object.fromEntries(
      Object.entries(merged).filter(([name]) => Object.hasOwn(own, name)),
    );
    return filter.exclusionBy(conditions, element.source.facts);
  }

  private visitElement(element: MapElement, outer: Frame, referrer: Referrer | undefined): void {
    const excluded = this.exclusionOf(element, outer);
    const branches = excluded ? [] : branchesOf(element, outer, this.graph, this.resolvers.links);
    if (excluded) this.exclude(element, outer, excluded);
    for (const branch of branches) {
      const exclusion = branch.frame === outer ? undefined : this.exclusionOf(element, branch.frame);
      if (branch.frame !== outer) this.ties++;
      if (exclusion) this.exclude(element, branch.frame, exclusion);
      else this.visitBranch(element, branch, referrer);
    }
  }

  private exclude(element: MapElement, frame: Frame, exclusion: Exclusion): void {
    if (!exclusion.rule) this.markIncomplete(frame);
    this.exclusions.add(element.body, frame, exclusion);
  }

  private visitBranch(element: MapElement, branch: Branch, referrer: Referrer | undefined): void {
    const { source, node, properties } = element;
    const outer = branch.frame;
    const scope = this.scopeFor(element, branch, referrer);
    const cascade = properties.cascade ?? outer.cascade;
    // What cascades from a map reference overrides the top of the map it names. A scheme is never published.
    const isOverridden = referrer && outer.processingRole && !isSubjectScheme(source);
    const frame: Frame = {
      ...outer,
      context: scope ? this.graph.context(scope, outer.context.filter) : outer.context,
      conditions: cascadeConditions(outer.conditions, element.conditions, cascade),
      cascade,
      processingRole: isOverridden
        ? outer.processingRole
        : (properties["processing-role"] ?? outer.processingRole),
      nesting: outer.nesting + 1,
      inReltable: outer.inReltable || node.shape.part === "reltable",
    };
    const reference = referenceOf(node, element.links);
    const isResourceOnly = frame.processingRole === "resource-only";
    for (const other of element.links) {
      if (other !== reference) this.content.push({ ...other, context: frame.context, isResourceOnly });
    }
    if (node.shape.part === "topicref") {
      const entry = this.addEntry(element, reference, frame);
      const isMap = this.followReference(entry, frame, scope);
      if (reference && !isMap) frame.parent = entry;
    }
    if (referrer && node.end > node.index + 1) this.visitSubmap(element.body, frame);
    else this.visitChildren(element.body, frame);
  }

  /** The scope that an element makes, if it makes one. */
  private scopeFor(
    { properties }: MapElement,
    branch: Branch,
    referrer: Referrer | undefined,
  ): KeyScope | undefined {
    const { frame, scopePrefix, scopeSuffix } = branch;
    const isRenamed = scopePrefix + scopeSuffix !== "";
    const written = tokensOf(properties.keyscope);
    if (written.length === 0 && !isRenamed) return undefined;
    // A renamed copy of a whole submap is a scope beside the reference's, with that scope's names too.
    const joined = referrer?.scope?.parent && isRenamed ? referrer.scope : undefined;
    const bases = [...written, ...(joined?.names ?? [])];
    // The specification renames every scope in a branch and DITA-OT only the outermost, so both names work.
    const names = (bases.length > 0 ? bases : [""]).flatMap((name) => [
      scopePrefix + name + scopeSuffix,
      frame.scopePrefix + name + frame.scopeSuffix,
    ]);
    const scope =
      referrer?.scope && !isRenamed
        ? referrer.scope
        : new KeyScope(joined?.parent ?? frame.context.scope, { depth: frame.mapDepth, order: this.order++ });
    scope.addNames(names);
    this.ties++;
    return scope;
  }

  private addEntry(
    { source, node, properties }: MapElement,
    reference: MapEntry["reference"],
    frame: Frame,
  ): MapEntry {
    const { context, parent, inReltable, prefix, suffix, fallbacks } = frame;
    const entry: MapEntry = {
      source,
      node,
      reference,
      properties: fallbacks ? { ...fallbacks, ...properties } : properties,
      context,
      parent,
      order: this.order++,
      isResourceOnly: frame.processingRole === "resource-only",
      inReltable,
      inPeerBook: !this.peerScopeOf,
      prefix,
      suffix,
    };
    this.entries.push(entry);
    if (reference && !entry.isResourceOnly && entry.properties.format !== "ditamap") this.ties++;
    if (properties.keys !== undefined && frame.definesKeys) {
      const depth = frame.mapDepth + (isSubjectScheme(source) ? SCHEME_DEPTH : 0);
      this.depths.set(entry, depth);
      if (context.scope) define(context.scope.definitions, entry, depth);
    }
    return entry;
  }

  /** Enters the map that an entry names, now or when its key is known. Tells whether it names one directly. */
  private followReference(entry: MapEntry, frame: Frame, scope: KeyScope | undefined): boolean {
    const { reference, properties } = entry;
    if (!reference || frame.inReltable) return false;
    const { source, node, link } = reference;
    const resolve = (): Edge =>
      this.resolvers.links.resolve(source, node, link, placeIn(entry, frame, "structure"), properties);
    if (link.key !== undefined) {
      const inner = { ...frame, definesKeys: false };
      // A definition that only renames a map's key adds nothing to the book.
      if (!entry.isResourceOnly || scope) this.deferred.push(() => this.enterMap(resolve(), inner, scope));
      return false;
    }
    const destination = this.workspace.destinationOf(source, node, link, properties);
    const isMap = destination.format === "ditamap" || destination.format === "mditamap";
    if (destination.scope === "external" && isMap && scope) scope.isIncomplete = true;
    if (
      destination.scope === "external" ||
      (!isMap && (destination.scope === "peer" || this.isLeaf(destination)))
    )
      return false;
    if (destination.scope === "peer" && !scope) return true;
    return this.enterMap(resolve(), frame, scope);
  }

  private isLeaf(destination: Destination): boolean {
    return !this.peerScopeOf || this.workspace.targetOf(destination)?.facts.kind !== "map";
  }

  private enterMap(edge: Edge, frame: Frame, scope: KeyScope | undefined): boolean {
    const { target, element, destination } = edge;
    const isMap = target?.facts.kind === "map";
    if (
      !destination ||
      destination.scope === "external" ||
      (!isMap && !destination.format.endsWith("ditamap"))
    )
      return false;
    if (destination.scope === "peer") {
      const { peerScopeOf } = this;
      if (scope) scope.peer = () => (isMap && peerScopeOf ? peerScopeOf(target) : undefined);
      return true;
    }
    if (!isMap) {
      if (!target?.isDita()) this.markIncomplete(frame);
      return false;
    }
    this.graph.include(target, frame.context.filter);
    // Without a fragment the root is entered even if it is filtered out, so that its topics are known to be.
    const node = destination.uri.fragment
      ? (element?.node ?? this.filteredBranch(target, destination.uri.fragment))
      : target.nodes[0];
    if (
      !node ||
      (node.shape.part !== "map" && node.shape.part !== "topicref" && node.shape.part !== "reltable")
    )
      return true;
    const trail = extendTrail(frame.trail, edge);
    const members = loopClosedBy(trail, { source: target, first: node, last: node });
    if (members) {
      this.ties++;
      this.graph.add(fail({ ...edge, faults: undefined }, { kind: "cycle", of: "map", members }));
      return true;
    }
    const { type } = edge.properties;
    const typesTopics =
      type !== undefined && ["concept", "task", "reference", "glossentry", "troubleshooting"].includes(type);
    const inner = {
      ...frame,
      trail,
      mapDepth: frame.mapDepth + 1,
      fallbacks: typesTopics ? { type } : undefined,
    };
    this.visit({ source: target, node }, inner, { scope: node.shape.part === "map" ? scope : undefined });
    return true;
  }

  private filteredBranch(map: Source, id: string): FactNode | undefined {
    const [root] = map.nodes;
    return (
      root &&
      map
        .elementsOf(root)
        ?.get(id)
        ?.find(({ shape }) => shape.conditions)
    );
  }

  private visitChildren({ source, node }: Located, frame: Frame): void {
    if (node.end === node.index + 1) return;
    for (const child of source.childrenOf(node)) this.visitChild({ source, node: child }, frame);
  }

  private visitChild(at: Located, frame: Frame): void {
    const { part } = at.node.shape;
    if (part === "topicref" || part === "reltable" || part === "cell") this.visit(at, frame);
    else if (part !== "ditavalref")
      this.content.push({
        ...at,
        context: frame.context,
        isResourceOnly: frame.processingRole === "resource-only",
      });
  }

  private visitSubmap(body: Located, frame: Frame): void {
    const { context, conditions, cascade, processingRole, fallbacks, definesKeys, prefix, suffix } = frame;
    const byFilter = getOrCreate(this.keyMaps, body.node, () => new Map<Filter, Map<string, KeyMap>>());
    const known = getOrCreate(byFilter, context.filter, () => new Map<string, KeyMap>());
    const key = JSON.stringify([conditions, cascade, processingRole, fallbacks, definesKeys, prefix, suffix]);
    const keyMap = known.get(key);
    if (keyMap) {
      this.shareKeyMap(keyMap, frame);
      return;
    }
    const [ties, entries, content] = [this.ties, this.entries.length, this.content.length];
    const start = { depth: frame.mapDepth, order: this.order };
    this.visitChildren(body, frame);
    if (this.ties !== ties) return;
    known.set(key, {
      start,
      span: this.order - start.order,
      entries: this.entries.slice(entries),
      content: this.content.slice(content),
    });
  }

  /** Only what refers to a key depends on the scope, and is entered again. */
  private shareKeyMap(keyMap: KeyMap, { context, mapDepth }: Frame): void {
    const hasKeyref = (entry: MapEntry): boolean => entry.reference?.link.key !== undefined;
    if (!keyMap.shared) {
      keyMap.shared = { table: new Map(), dependent: keyMap.entries.filter(hasKeyref) };
      keyMap.content = keyMap.content.filter(({ source, node }) =>
        source.nodes.slice(node.index, node.end).some(({ links }) => links.length > 0),
      );
      for (const entry of keyMap.entries) {
        const depth = this.depths.get(entry);
        if (depth !== undefined && !hasKeyref(entry)) define(keyMap.shared.table, entry, depth);
      }
    }
    const shift = { depth: mapDepth - keyMap.start.depth, order: this.order - keyMap.start.order };
    context.scope?.share(keyMap.shared.table, shift);
    for (const first of keyMap.shared.dependent) {
      const entry = { ...first, context, order: first.order + shift.order };
      this.entries.push(entry);
      const depth = this.depths.get(first);
      if (depth !== undefined && context.scope) define(context.scope.definitions, entry, depth + shift.depth);
    }
    for (const content of keyMap.content) this.content.push({ ...content, context });
    this.order += keyMap.span;
    this.work += keyMap.shared.dependent.length + keyMap.content.length;
    this.ties++;
  }

  private markIncomplete({ context }: Frame): void {
    this.isIncomplete = true;
    this.ties++;
    if (context.scope) context.scope.isIncomplete = true;
  }

  private limit(what: string, at: Located, { trail }: Frame): LimitReached {
    let outermost = trail;
    while (outermost?.outer) outermost = outermost.outer;
    return new LimitReached(
      `The maps and branches that start here ${what}, so this deliverable was not checked.`,
      outermost ?? at,
    );
  }
}

function define(table: KeyTable, entry: MapEntry, depth: number): void {
  for (const key of tokensOf(entry.properties.keys))
    defineKey(table, key, { entry, depth, order: entry.order });
}

export function placeIn({ source }: Located, { context }: { context: Context }, use: Place["use"]): Place {
  return { context, host: source, topic: undefined, use };
}
