import type { FactNode } from "../../harvest/facts.js";
import { type Content, pullerOf, type ResolvedPull } from "../model/content.js";
import { type Edge, newEdge } from "../model/edge.js";
import type { PulledRange } from "../model/reference-chain.js";
import type { Resolution } from "../model/resolution.js";
import { isReuse, type Located } from "../model/source.js";
import type { UseSite } from "../model/use-site.js";
import { limitAt } from "./content-reader.js";
import type { Resolvers } from "./resolvers.js";
import { structureOf } from "./structures.js";

/** Goes through the content of a topic, and resolves every link in it. */
export class LinkCollector {
  /** What has been pulled into the current topic, by its first element, with the number of elements that it expanded to. */
  private readonly pulled = new Map<FactNode, { last: FactNode; size: number }>();

  constructor(
    readonly resolution: Resolution,
    readonly resolvers: Resolvers,
    /** Called with each edge, so that the files that it leads to are checked too. */
    private readonly onEdge: (edge: Edge) => void,
  ) {}

  /** Collects the links of the file `useSite.host`, or of one element in it. */
  collect(useSite: UseSite, at?: Located): void {
    const { content } = this.resolvers;
    this.pulled.clear();
    this.resolution.withinLimits(() => {
      for (const element of at ? [content.elementAt(at, useSite)] : content.read(useSite))
        this.visit(element);
    });
  }

  record(edge: Edge): void {
    this.resolution.add(edge);
    this.onEdge(edge);
  }

  private visit(element: Content): void {
    const { source, node, useSite, inclusion } = element;
    const { shape } = node;
    const { content, reuse, links } = this.resolvers;
    const isRendered = useSite.use === "rendered";
    if (isRendered && (shape.conditions ?? shape.mergedConditions)) this.noteFiltering(element);
    if (element.exclusion) return;
    if (shape.part === "topic" && !inclusion.range) this.pulled.clear();
    const puller = pullerOf(element);
    if (isRendered && shape.lacks && !puller) this.resolution.blanks.push({ source, node });
    const structure = isRendered && shape.details && structureOf(element, content);
    if (structure) this.resolution.structures.push(structure);

    const pull = content.pullOf(element);
    if (pull) return this.visitConref(element, pull);
    const { conaction } = shape.properties;
    if (conaction === undefined) {
      for (const link of node.links) {
        // An href on a conref overrides the href of the element that it pulls.
        if (puller?.node.links.some(({ origin }) => origin.attribute === link.origin.attribute)) continue;
        const isStray = link.origin.kind === "range-end";
        this.record(
          isStray
            ? reuse.strayEnd(source, node, link, useSite)
            : links.resolve(newEdge(source, node, link, useSite)),
        );
      }
    } else {
      // The push itself is checked where it is written, not where it lands.
      const push =
        inclusion.pushedAt && inclusion.range?.first === node ? undefined : reuse.push(source, node, useSite);
      if (push) this.record(push.edge);
      if (conaction !== "mark") this.recordOwnLinks(element, undefined);
    }
    for (const child of content.allChildrenOf(element)) this.visit(child);
  }

  private visitConref(conref: Content, { edges, pulled, stoppedBy }: ResolvedPull): void {
    const { content } = this.resolvers;
    for (const edge of edges) this.record(edge);
    this.recordOwnLinks(conref, pulled);
    if (stoppedBy === "limit")
      throw limitAt(
        conref,
        `nest deeper than the limit of ${content.book.workspace.settings.limits.depth} (limits.depth)`,
      );
    if (!pulled || stoppedBy) return;

    // The same content in the same topic has the same links, so it is visited once and only counted again.
    const known = this.pulled.get(pulled.first);
    if (known?.last === pulled.last) return content.countPulled(conref, known.size);
    const { count } = conref.inclusion;
    const before = count.pulled;
    for (const child of content.allChildrenOf(conref)) this.visit(child);
    if (conref.node.links.length === edges.length && !conref.node.shape.hiddenIn)
      this.pulled.set(pulled.first, { last: pulled.last, size: count.pulled - before });
  }

  private recordOwnLinks({ source, node, useSite }: Content, pulled: PulledRange | undefined): void {
    for (const link of node.links) {
      if (isReuse(link.origin.kind)) continue;
      const properties = pulled && { ...pulled.first.shape.properties, ...node.shape.properties };
      this.record(this.resolvers.links.resolve(newEdge(source, node, link, useSite, properties)));
    }
  }

  /** Notes where DITA-OT, which filters each file before it moves any content, keeps or removes something else than it should. */
  private noteFiltering({ source, node, useSite, exclusion }: Content): void {
    const { brought, context } = useSite;
    const { shape } = node;
    if (brought && brought.filter !== context.filter) {
      const actual = brought.filter.exclusionOf(shape, source.facts);
      const cause = exclusion ?? actual;
      const result = exclusion ? "leak" : "loss";
      if (cause?.rule && !(exclusion && actual) && (shape.hasContent || node.links.length > 0))
        this.resolution.misfiltered.push({ source, node, result, exclusion: cause, by: brought.by });
    }
    const { global } = context.filter;
    if (exclusion?.rule && global && !global.exclusionOf(shape, source.facts))
      this.resolution.branchExclusions.push({ source, node, useSite, exclusion });
  }
}
