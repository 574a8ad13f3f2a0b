import type { ContentWalker } from "../links/content-walker.js";
import type { LinkResolver } from "../links/link-resolver.js";
import type { MapTree } from "../maps/map-tree.js";
import type { Exclusion } from "../model/conditions.js";
import { type Edge, isLocal } from "../model/edge.js";
import type { Graph, Tour } from "../model/graph.js";
import { type Context, type MapContent, type MapEntry, type Place, placeIn } from "../model/place.js";
import { flawed } from "../model/published.js";
import type { Source } from "../model/source.js";
import type { Walk } from "../model/walk.js";
import type { Publication } from "./publication.js";
import { ReltableRows } from "./reltable-rows.js";

/** A topic that an entry names, and the context in which it does. */
export interface NamedTopic {
  topic: Source;
  context: Context;
  isPublished: boolean;
}

/** Turns the entries of a map tree into a publication, and then checks them against it. */
export class Contents {
  private readonly rows = new ReltableRows();

  constructor(
    private readonly tree: MapTree,
    private readonly graph: Graph,
    private readonly links: LinkResolver,
    /** Absent where maps only lend keys to loose topics. */
    private readonly publication: Publication | undefined,
  ) {}

  gather(): NamedTopic[] {
    const { tree, publication } = this;
    const topics = new Map<MapEntry, NamedTopic>();
    // An entry may name a copy that a later one makes.
    for (const entry of tree.entries.filter((each) => !this.add(each, topics))) this.add(entry, topics);
    if (!publication) return [...topics.values()];
    tree.exclusions.applyTo(publication);
    publication.isIncomplete = tree.isIncomplete;
    this.graph.pages = publication.pages;
    for (const [entry, { topic, isPublished }] of topics) {
      if (!isPublished) this.graph.mentions.push({ entry, topic });
      if (entry.inReltable && publication.pages.has(topic.real)) this.rows.addPublished(entry);
    }

    const isPublished = this.graph.build.family !== "print";
    return [
      ...topics.values(),
      ...[...publication.onlyInReltables()].map((use) => ({ ...use, isPublished })),
    ];
  }

  checkEntry(entry: MapEntry, walker: ContentWalker): void {
    // An empty href on a key definition switches the key off.
    if (entry.node.shape.lacks && !entry.isResourceOnly) walker.met.blanks.push(entry);
    const edge = this.edgeOf(entry, "resolve", this.useOf(entry));
    if (edge) walker.record(edge);
    if (entry.node.shape.details?.flaws)
      walker.met.structures.push(flawed(entry, placeIn(entry, entry, "contents")));
  }

  checkContent(content: MapContent, walker: ContentWalker): void {
    const { source, node, link } = content;
    const place = placeIn(content, content, content.isResourceOnly ? "structure" : "rendered");
    if (link) walker.record(this.links.resolve(source, node, link, place));
    else walker.walk(source, node, place);
  }

  /** `walks` are those of the entries. */
  emptinessOf(walks: readonly Walk[]): Pick<Tour, "emptiedBy" | "isEmpty"> {
    const { tree, graph, publication } = this;
    const isListed = ({ place, target }: Edge): boolean => place.use === "contents" && target?.kind !== "map";
    const exclusionOf = ({ faults }: Edge): Exclusion | undefined =>
      faults?.find((fault) => fault.kind === "filtered")?.exclusion;
    const hasTopic = walks.some(({ edges }) => edges.some((edge) => isListed(edge) && !exclusionOf(edge)));
    if (!publication || tree.isIncomplete || hasTopic) return { emptiedBy: undefined, isEmpty: false };
    const emptiedBy =
      tree.exclusions.of(graph.rootMap?.nodes[0]) ??
      publication.anyExclusion ??
      walks.flatMap(({ edges }) => edges.filter(isListed)).map(exclusionOf)[0];
    const hasNoHeading = tree.entries.every(
      ({ isResourceOnly, inReltable, reference, node }) =>
        isResourceOnly || inReltable || reference !== undefined || !node.shape.label,
    );
    return { emptiedBy, isEmpty: !emptiedBy && hasNoHeading };
  }

  /** False for an entry whose file is not there, or not yet. */
  private add(entry: MapEntry, topics: Map<MapEntry, NamedTopic>): boolean {
    const edge = this.edgeOf(entry, "locate", "structure");
    if (!edge) this.publication?.addHeading(entry);
    const topic = edge && isLocal(edge) ? edge.target : undefined;
    if (!edge || !topic) return edge?.destination === undefined || edge.destination.entry !== undefined;
    if (topic.kind === "map" || topic.kind === "page") return true;
    // A relationship table stands outside the scopes whose keys it uses.
    const context = (entry.inReltable ? edge.definitions?.at(-1)?.context : undefined) ?? entry.context;
    this.publication?.add(entry, edge, topic, context);
    topics.set(entry, { topic, context, isPublished: !entry.isResourceOnly && !entry.inReltable });
    return true;
  }

  private useOf(entry: MapEntry): Place["use"] {
    if (entry.inReltable) return this.rows.isLinkedTo(entry) ? "rendered" : "structure";
    return entry.isResourceOnly ? "structure" : "contents";
  }

  private edgeOf(entry: MapEntry, how: "locate" | "resolve", use: Place["use"]): Edge | undefined {
    if (!entry.reference) return undefined;
    const { source, node, link } = entry.reference;
    const edge = this.links[how](source, node, link, placeIn(entry, entry, use), entry.properties);
    edge.entry = entry;
    return edge;
  }
}
