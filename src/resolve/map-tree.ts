import { cascadeConditions } from "../harvest/conditions.js";
import type { FactNode } from "../harvest/facts.js";
import type { Resolvers } from "./content-walker.js";
import type { Destination } from "./destination.js";
import type { Exclusion, Filter } from "./filter.js";
import {
  type Context,
  type Edge,
  fail,
  type Graph,
  LimitReached,
  type MapContent,
  type MapEntry,
  type Place,
} from "./graph.js";
import { KeyMap, KeyMaps } from "./key-maps.js";
import { defineKeys, KeyScope } from "./key-scope.js";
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
import { type Referrer, scopeMadeBy } from "./map-scopes.js";
import { extendTrail, loopClosedBy, outermostOf } from "./reuse.js";
import { isPull, type Located, reuseLinkOf, type Source } from "./source.js";
import { isSubjectScheme } from "./subject-scheme.js";
import type { Workspace } from "./workspace.js";

/** A subject scheme's keys name controlled values. They yield to any key of the content. */
const SCHEME_DEPTH = 1_000_000;

/** A key scope or a copy of a branch takes the memory of several elements, and counts so against the limit. */
const COPY_WEIGHT = 5;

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

  private readonly keyMaps = new KeyMaps();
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
    this.count(at, frame);
    this.resolveConref(elementAt(at), at, frame, referrer);
  }

  private count(at: Located, frame: Frame): void {
    const { expansion, depth } = this.workspace.settings.limits;
    if (++this.work > expansion)
      throw this.limit(`expand to more than ${expansion} elements (limits.expansion)`, at, frame);
    if (frame.nesting > depth)
      throw this.limit(`nest deeper than the limit of ${depth} (limits.depth)`, at, frame);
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
      this.count(last, inner);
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
      if (branch.frame !== outer) this.tie(COPY_WEIGHT);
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
    const scope = scopeMadeBy(element, branch, referrer, this.order++);
    if (scope) this.tie(COPY_WEIGHT);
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
      keyDepth: frame.definesKeys
        ? frame.mapDepth + (properties.keys !== undefined && isSubjectScheme(source) ? SCHEME_DEPTH : 0)
        : undefined,
    };
    this.entries.push(entry);
    if (reference && !entry.isResourceOnly && entry.properties.format !== "ditamap") this.ties++;
    if (context.scope) defineKeys(context.scope.definitions, entry);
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
    // A map or branch that is filtered out is entered all the same, so that its topics are known to be.
    const node = destination.uri.fragment
      ? (element?.node ?? branchNamed(target, destination.uri.fragment))
      : target.nodes[0];
    if (!node) this.markIncomplete(frame);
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
    const here = { depth: frame.mapDepth, order: this.order };
    const known = this.keyMaps.find(body.node, frame);
    if (known) {
      this.work += known.includeAgain(frame.context, here, this);
      this.order += known.span;
      this.ties++;
      return;
    }
    const [ties, entries, content] = [this.ties, this.entries.length, this.content.length];
    this.visitChildren(body, frame);
    if (this.ties !== ties) return;
    const keyMap = new KeyMap(
      here,
      this.order - here.order,
      this.entries.slice(entries),
      this.content.slice(content),
    );
    this.keyMaps.add(body.node, frame, keyMap);
  }

  private tie(weight: number): void {
    this.ties++;
    this.work += weight;
  }

  private markIncomplete({ context }: Frame): void {
    this.isIncomplete = true;
    this.ties++;
    if (context.scope) context.scope.isIncomplete = true;
  }

  private limit(what: string, at: Located, { trail }: Frame): LimitReached {
    return new LimitReached(
      `The maps and branches that start here ${what}, so this deliverable was not checked.`,
      trail ? outermostOf(trail) : at,
    );
  }
}

function branchNamed(map: Source, id: string): FactNode | undefined {
  const [root] = map.nodes;
  return root && map.elementsOf(root)?.get(id)?.[0];
}

export function placeIn({ source }: Located, { context }: { context: Context }, use: Place["use"]): Place {
  return { context, host: source, topic: undefined, use };
}
