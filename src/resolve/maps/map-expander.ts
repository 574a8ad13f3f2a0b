import type { Link } from "../../harvest/facts.js";
import type { Resolvers } from "../content/resolvers.js";
import type { Workspace } from "../files/workspace.js";
import type { Filter } from "../model/conditions.js";
import { isPull, type Located, reuseLinkOf, type Source } from "../model/source.js";
import type { Chunking, KeyScope, MapEntry } from "../model/use-site.js";
import { chunkTokens, combines } from "../publication/chunks.js";
import { type Branch, branchesOf, scopeMadeBy } from "./map-branches.js";
import { pullMapElement } from "./map-conrefs.js";
import {
  elementAt,
  exclusionIn,
  type Frame,
  frameBelow,
  isResourceOnly,
  type MapElement,
  mergeElements,
  referenceOf,
  rootFrame,
  type Visit,
} from "./map-frame.js";
import { MapReferences, type PeerScopes, type Submap } from "./map-references.js";
import type { MapTree } from "./map-tree.js";

/** Expands a root map. Each element goes through the steps below in turn: conref, filter, branch, scope, key, href. */
export class MapExpander {
  private readonly references: MapReferences;
  /** Steps that wait for the key spaces. */
  private readonly deferred: (() => void)[] = [];

  constructor(
    private readonly workspace: Workspace,
    private readonly tree: MapTree,
    private readonly resolvers: Resolvers,
    /** Absent when this is itself a peer book. */
    peerScopeOf: PeerScopes | undefined,
  ) {
    this.references = new MapReferences(workspace, tree, resolvers.links, peerScopeOf);
  }

  /** `resources` rank after the root map and all its submaps. */
  expand(resources: Source[], filter: Filter): void {
    const { rootScope, rootMap } = this.tree;
    const frame = rootFrame(this.tree.contexts.of(rootScope, filter));
    const mapDepth = this.workspace.settings.limits.depth;
    if (rootMap) this.visitFile(rootMap, frame, rootScope);
    for (const map of resources)
      this.visitFile(map, { ...frame, processingRole: "resource-only", mapDepth }, undefined);
    this.resolvers.ids.forget();
    for (const step of this.deferred) step();
  }

  private visitFile(source: Source, frame: Frame, scope: KeyScope | undefined): void {
    this.tree.include(source, frame.context.filter);
    const [node] = source.nodes;
    if (node) this.visit({ element: elementAt({ source, node }), frame, referrer: { scope } });
    else this.tree.markIncomplete(frame);
  }

  private visitChild(at: Located, frame: Frame): void {
    const { part } = at.node.shape;
    if (part === "topicref" || part === "reltable" || part === "cell")
      this.visit({ element: elementAt(at), frame, referrer: undefined });
    else if (part !== "ditavalref") this.tree.addContent(at, frame);
  }

  private visit(visit: Visit): void {
    this.tree.countElement(visit.element, visit.frame);
    this.resolveConref(visit);
  }

  /** The element's `body` is the end of its chain of conrefs so far. */
  private resolveConref(visit: Visit): void {
    const { element, frame } = visit;
    const link = isPull(element.body.node) ? reuseLinkOf(element.body.node) : undefined;
    if (!link || exclusionIn(frame, element)) return this.branch(visit);
    this.tree.dependOnScope();
    if (link.key === undefined) this.pull(visit, link);
    else this.deferred.push(() => this.pull(visit, link));
  }

  private pull(visit: Visit, link: Link): void {
    const { element } = visit;
    const pull = pullMapElement(visit, link, this.tree, this.resolvers.reuse);
    if (!pull) return this.branch(visit);
    const { first, rest, frame } = pull;
    this.tree.countElement(element.body, frame);
    this.resolveConref({ ...visit, element: mergeElements(element, elementAt(first)), frame });
    for (const sibling of rest) this.visitChild(sibling, frame);
  }

  private survives(element: MapElement, frame: Frame): boolean {
    const exclusion = exclusionIn(frame, element);
    if (exclusion) this.tree.exclude(element, frame, exclusion);
    const { source, node, properties } = element;
    const isListed =
      node.shape.part === "topicref" &&
      !frame.inReltable &&
      (properties["processing-role"] ?? frame.processingRole) !== "resource-only";
    // DITA-OT filters a map before it resolves the conrefs in it.
    if (exclusion?.rule && frame.pulledBy && isListed) {
      const { global } = frame.context.filter;
      const isByBranch = global !== undefined && !source.exclusionOf(node, global, node.index);
      this.tree.resolution.misfiltered.push({
        source,
        node,
        result: "leak",
        exclusion,
        by: frame.pulledBy,
        isByBranch,
      });
    }
    return !exclusion;
  }

  private branch(visit: Visit): void {
    const { element, frame } = visit;
    if (!this.survives(element, frame)) return;
    for (const branch of branchesOf(element, frame, this.tree, this.resolvers.links)) {
      const isCopy = branch.frame !== frame;
      if (isCopy) this.tree.countCopy();
      if (branch.ditavalref) this.tree.elements.ditavalrefs.push(branch.ditavalref);
      if (!isCopy || this.survives(element, branch.frame))
        this.openScope({ ...visit, frame: branch.frame }, branch);
    }
  }

  private openScope(visit: Visit, branch: Branch): void {
    const { context } = visit.frame;
    const scope = scopeMadeBy(visit.element, branch, visit.referrer, this.tree.nextOrder());
    if (scope) this.tree.countCopy();
    const frame = frameBelow(visit, scope ? this.tree.contexts.of(scope, context.filter) : context);
    const chunking = this.noteChunk(visit, frame);
    const isMapReference = this.addEntry(visit.element, frame, scope, chunking);
    if (isMapReference && this.tree.build.processor === "dita-ot") this.dropChildren(visit.element, frame);
    else this.visitChildren(visit, frame);
  }

  private noteChunk({ element: { source, node, properties } }: Visit, frame: Frame): Chunking | undefined {
    const { rootMap, build } = this.tree;
    const override = node === rootMap?.nodes[0] ? build.params.get("root-chunk-override") : undefined;
    const value = override ?? properties.chunk;
    if (value === undefined || frame.inReltable || isResourceOnly(frame)) return undefined;
    const chunking = { source, node, properties, tokens: chunkTokens(value, this.tree), entry: undefined };
    this.tree.elements.chunkings.push(chunking);
    if (combines(chunking)) frame.combinedBy = chunking;
    return chunking;
  }

  /** The entry defines its keys as it is added. Returns whether it brings in a map. */
  private addEntry(
    element: MapElement,
    frame: Frame,
    scope: KeyScope | undefined,
    chunking: Chunking | undefined,
  ): boolean {
    const reference = referenceOf(element.node, element.links);
    for (const other of element.links) if (other !== reference) this.tree.addContent(other, frame);
    if (element.node.shape.part !== "topicref") return false;
    const entry = this.tree.addEntry(element, reference, frame);
    if (chunking) chunking.entry = entry;
    const submap = this.followReference(entry, frame, scope);
    if (reference && submap === "none") frame.parent = entry;
    return typeof submap === "object";
  }

  /** DITA-OT drops the topicrefs under a map reference. Their hrefs are checked all the same. */
  private dropChildren({ body: { source, node } }: MapElement, frame: Frame): void {
    for (const child of source.childrenOf(node)) {
      const at = { source, node: child };
      if (child.shape.part !== "topicref") this.visitChild(at, frame);
      else if (!exclusionIn(frame, elementAt(at))) {
        this.tree.elements.dropped.push(at);
        this.tree.addContent(at, { ...frame, processingRole: "resource-only" });
      }
    }
  }

  /** Enters the map that an entry names, now or when its key is known. */
  private followReference(entry: MapEntry, frame: Frame, scope: KeyScope | undefined): Submap {
    if (frame.inReltable || !entry.reference) return "none";
    if (entry.reference.link.key === undefined) return this.enterMap(entry, frame, scope);
    const inner = { ...frame, definesKeys: false };
    // A definition that only renames a map's key adds nothing to the book.
    if (!entry.isResourceOnly || scope) this.deferred.push(() => this.enterMap(entry, inner, scope));
    return "none";
  }

  private enterMap(entry: MapEntry, frame: Frame, scope: KeyScope | undefined): Submap {
    const submap = this.references.submapOf(entry, frame, scope);
    if (typeof submap === "object") this.visit(submap);
    return submap;
  }

  private visitChildren({ element, referrer }: Visit, frame: Frame): void {
    const { source, node } = element.body;
    const visitAll = (): void => {
      for (const child of source.childrenOf(node)) this.visitChild({ source, node: child }, frame);
    };
    if (referrer && element.node.end > element.node.index + 1)
      this.tree.addSubmap(element.body, frame, visitAll);
    else visitAll();
  }
}
