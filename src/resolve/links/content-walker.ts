import type { Limits } from "../../config/settings.js";
import type { FactNode, Link, Role } from "../../harvest/facts.js";
import { type Edge, fail } from "../model/edge.js";
import type { Graph } from "../model/graph.js";
import type { Place } from "../model/place.js";
import { flawed } from "../model/published.js";
import { isPull, isReuse, type Located, reuseLinkOf, type Source } from "../model/source.js";
import { extendTrail, loopClosedBy, outermostOf, type Pulled, type Trail } from "../model/trail.js";
import { LimitReached, type Walk } from "../model/walk.js";
import { isSeen } from "../publication/check-published.js";
import { Assembler } from "../reuse/assembler.js";
import type { Resolvers } from "./resolvers.js";

/** What one walk has pulled into one topic, and how many elements each pull came to. */
type PulledSizes = Map<FactNode, { last: FactNode; size: number }>;

const WHOLES: (Role | undefined)[] = ["tgroup", "simpletable", "steps", "title", "footnote", "index"];

/** Walks content as it will be published: filtered, with conrefs followed. Every link it meets becomes an edge. */
export class ContentWalker {
  private sizes: PulledSizes = new Map();

  constructor(
    readonly met: Walk,
    private readonly graph: Pick<Graph, "build" | "context">,
    private readonly resolvers: Resolvers,
    private readonly limits: Limits,
    /** Told of each edge, so that the files it leads to get their turn. */
    private readonly onEdge: (edge: Edge, met: Walk) => void,
  ) {}

  /** Walks the whole file, or the subtree of one node. */
  walk(source: Source, node: FactNode | undefined, place: Place): void {
    if (this.sizes.size > 0) this.sizes = new Map();
    try {
      this.walkRange(source, node?.index ?? 0, node?.end ?? source.nodes.length, place, undefined);
    } catch (error) {
      if (!(error instanceof LimitReached)) throw error;
      this.met.halts.push(error.toHalt());
    }
  }

  record(edge: Edge): void {
    this.met.add(edge);
    this.onEdge(edge, this.met);
  }

  private walkRange(
    source: Source,
    start: number,
    end: number,
    outer: Place,
    trail: Trail | undefined,
  ): number {
    const { nodes } = source;
    const { filter } = outer.context;
    const replaced = trail ? undefined : this.resolvers.ids.pushesInto(source)?.replaced;
    let place = outer;
    let size = end - start;
    for (let index = start; index < end;) {
      const node = nodes[index] as FactNode;
      const { shape } = node;
      if (
        ((shape.conditions ?? shape.mergedConditions) && this.isExcluded({ source, node }, place)) ||
        replaced?.has(node)
      ) {
        index = node.end;
        continue;
      }
      // Nothing follows a nested topic but other topics, so the outer one never needs restoring.
      if (shape.part === "topic" && (!trail || index > start)) {
        const topic = { source, node };
        place = { ...outer, topic };
        if (!trail && outer.use === "rendered" && this.resolvers.isDropped(topic))
          place = { ...place, use: "stored", context: this.graph.context(undefined, filter) };
        if (!trail && this.sizes.size > 0) this.sizes = new Map();
      }
      const isPulledRoot = trail !== undefined && index === start;
      // Content that is pulled out of a draft comment is seen where it lands.
      const here =
        shape.hiddenIn && !(trail && nodes[start]?.shape.hiddenIn) ? this.placeOf(node, place) : place;
      if (shape.lacks && !isPulledRoot && here.use === "rendered") this.met.blanks.push({ source, node });
      if (shape.details && here.use === "rendered")
        this.noteDetails({ source, node }, here, isPulledRoot ? trail : undefined);
      if (shape.properties.conaction !== undefined) {
        index = this.walkPush(source, node, place);
      } else if (reuseLinkOf(node)) {
        size += this.walkPull(source, node, here, trail);
        index = node.end;
        if (size > this.limits.expansion)
          throw this.limit(
            `expand to more than ${this.limits.expansion} elements (limits.expansion)`,
            trail ?? extendTrail(undefined, { source, node }),
          );
      } else {
        for (const link of node.links) {
          // An address on the element that pulls replaces the one it pulls.
          if (
            isPulledRoot &&
            trail.node.links.some(({ origin }) => origin.attribute === link.origin.attribute)
          )
            continue;
          this.walkLink(source, node, link, here);
        }
        index++;
      }
    }
    return size;
  }

  /** Also notes where DITA-OT, which filters each file before it moves any content, comes to another verdict. */
  private isExcluded({ source, node }: Located, place: Place): boolean {
    const { filter } = place.context;
    const exclusion = filter.exclusionOf(node.shape, source.facts);
    const { brought, use } = place;
    if (use === "rendered" && brought && brought.filter !== filter) {
      const actual = brought.filter.exclusionOf(node.shape, source.facts);
      const cause = exclusion ?? actual;
      if (cause?.rule && !(exclusion && actual) && (node.shape.hasContent || node.links.length > 0))
        this.met.misfiltered.push({
          source,
          node,
          result: exclusion ? "leak" : "loss",
          exclusion: cause,
          by: brought.by,
        });
    }
    if (
      use === "rendered" &&
      exclusion?.rule &&
      filter.global &&
      !filter.global.exclusionOf(node.shape, source.facts)
    )
      this.met.withheld.push({ source, node, place, exclusion });
    return exclusion !== undefined;
  }

  /** The parts of a structure are noted with it. `puller` is the element whose conref brings this one. */
  private noteDetails(at: Located, place: Place, puller: Located | undefined): void {
    const { role, flaws } = at.node.shape.details ?? {};
    if (!flaws && (isPull(at.node) || !WHOLES.includes(role))) return;
    const { reuse, ids } = this.resolvers;
    const structure = new Assembler(reuse, ids, place, this.limits.expansion).assemble(
      at,
      puller?.node.shape.details?.values,
    );
    if (structure ?? flaws)
      this.met.structures.push(structure && !isPull(at.node) ? structure : flawed(at, place));
  }

  private walkLink(source: Source, node: FactNode, link: Link, place: Place): void {
    const { links, reuse } = this.resolvers;
    const isStray = link.origin.kind === "range-end";
    this.record(
      isStray ? reuse.strayEnd(source, node, link, place) : links.resolve(source, node, link, place),
    );
  }

  /** Links in a draft comment must be sound, but need lead to nothing published. */
  private placeOf({ shape: { hiddenIn } }: FactNode, place: Place): Place {
    const isDraft = hiddenIn === "draft" && place.use === "rendered" && !isSeen(hiddenIn, this.graph.build);
    return isDraft ? { ...place, use: "structure" } : place;
  }

  /** Returns the index to go on at. */
  private walkPush(source: Source, node: FactNode, place: Place): number {
    const push = this.resolvers.reuse.push(source, node, place);
    if (push) this.record(push.edge);
    if (node.shape.properties.conaction === "mark") return node.end;
    this.recordOwnLinks(source, node, place, undefined);
    return node.index + 1;
  }

  private walkPull(source: Source, node: FactNode, place: Place, outer: Trail | undefined): number {
    const link = reuseLinkOf(node);
    if (!link) return 0;
    const { edges, pulled } = this.resolvers.reuse.pull(source, node, link, place);
    const trail = extendTrail(outer, { source, node });
    const members = pulled && loopClosedBy(trail, pulled);
    if (members) fail(edges[0], { kind: "cycle", of: "reuse", members });
    for (const edge of edges) this.record(edge);
    this.recordOwnLinks(source, node, place, pulled);
    if (!pulled || members) return 0;
    if (trail.length > this.limits.depth)
      throw this.limit(`nest deeper than the limit of ${this.limits.depth} (limits.depth)`, trail);

    // The same content in the same topic has the same links, so it is walked once and only counted again.
    const known = this.sizes.get(pulled.first);
    if (known?.last === pulled.last) return known.size;
    const lender = this.resolvers.lenderOf(edges[0]);
    const inner = {
      ...place,
      lender,
      brought: { filter: lender.filter, by: place.brought?.by ?? { source, node } },
    };
    const size = this.walkRange(pulled.source, pulled.first.index, pulled.last.end, inner, trail);
    if (node.links.length === edges.length && !node.shape.hiddenIn)
      this.sizes.set(pulled.first, { last: pulled.last, size });
    return size;
  }

  private recordOwnLinks(source: Source, node: FactNode, place: Place, pulled: Pulled | undefined): void {
    for (const link of node.links) {
      if (isReuse(link.origin.kind)) continue;
      const properties = pulled && { ...pulled.first.shape.properties, ...node.shape.properties };
      this.record(this.resolvers.links.resolve(source, node, link, place, properties));
    }
  }

  private limit(what: string, trail: Trail): LimitReached {
    return new LimitReached(
      `The conrefs that start here ${what}, so the rest of this file was not checked.`,
      outermostOf(trail),
    );
  }
}
