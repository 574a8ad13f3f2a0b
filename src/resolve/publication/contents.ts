import type { FactNode } from "../../harvest/facts.js";
import { append } from "../../support/collections.js";
import type { LinkCollector } from "../content/link-collector.js";
import type { LinkResolver } from "../links/link-resolver.js";
import type { MapTree } from "../maps/map-tree.js";
import type { Exclusion } from "../model/conditions.js";
import { type Edge, isLocal, newEdge } from "../model/edge.js";
import { hasClass, type Located, type Source } from "../model/source.js";
import { flawed } from "../model/structure.js";
import {
  type Context,
  isListed,
  type MapContent,
  type MapEntry,
  type Mention,
  type UseSite,
  useSiteIn,
} from "../model/use-site.js";
import type { Publication } from "./publication.js";

/** A map's entries are checked in batches of this many, so that an edit to a topic calls for few of them again. */
const BATCH = 64;

/** A topic that an entry names, and the context in which it does. */
interface NamedTopic {
  topic: Source;
  context: Context;
  isPublished: boolean;
}

/** Turns the entries of a map tree into a publication, and then checks them against it. */
export class Contents {
  readonly mentions: Mention[] = [];
  readonly references: Edge[] = [];
  /** For each row of a relationship table, the entries whose topics are in the contents and link to the rest of it. */
  private readonly linkers = new Map<FactNode, MapEntry[]>();

  constructor(
    private readonly tree: MapTree,
    /** Absent where maps only supply keys to loose topics. */
    private readonly publication: Publication | undefined,
  ) {}

  gather(links: LinkResolver): NamedTopic[] {
    const { tree, publication } = this;
    const topics = new Map<MapEntry, NamedTopic>();
    const edges = new Map<MapEntry, Edge>();
    const add = (entry: MapEntry): boolean => {
      const edge = edgeOf(entry, links, "locate", "structure");
      if (edge) edges.set(entry, edge);
      return this.add(entry, edge, topics);
    };
    // An entry may name a copy that a later one makes.
    for (const entry of tree.entries.filter((each) => !add(each))) add(entry);
    for (const edge of edges.values()) this.references.push(edge);
    if (!publication) return [...topics.values()];
    tree.exclusions.applyTo(publication);
    publication.isIncomplete = tree.isIncomplete;
    for (const [entry, { topic, isPublished }] of topics) {
      if (!isPublished) this.mentions.push({ entry, topic });
      const row = entry.inReltable && publication.topicUses.has(topic.real) && rowOf(entry);
      if (row && !["targetonly", "none"].includes(entry.properties.linking ?? ""))
        append(this.linkers, row, entry);
    }

    const isPublished = tree.build.family !== "print";
    return [
      ...topics.values(),
      ...[...publication.onlyInReltables()].map((use) => ({ ...use, isPublished })),
    ];
  }

  /** One function for each batch of the map's entries, and of its other content. */
  *batches(): Generator<(collector: LinkCollector) => void> {
    const { entries, content } = this.tree;
    for (let at = 0; at < entries.length; at += BATCH)
      yield (collector) => entries.slice(at, at + BATCH).forEach((each) => this.checkEntry(each, collector));
    for (let at = 0; at < content.length; at += BATCH)
      yield (collector) =>
        content.slice(at, at + BATCH).forEach((each) => this.checkContent(each, collector));
  }

  private checkEntry(entry: MapEntry, collector: LinkCollector): void {
    // An empty href on a key definition switches the key off.
    if (entry.node.shape.lacks && !entry.isResourceOnly) collector.resolution.blanks.push(entry);
    const edge = edgeOf(entry, collector.resolvers.links, "resolve", this.useOf(entry));
    if (edge) collector.record(edge);
    if (entry.node.shape.details?.flaws)
      collector.resolution.structures.push(flawed(entry, useSiteIn(entry.source, entry.context, "contents")));
  }

  private checkContent(content: MapContent, collector: LinkCollector): void {
    const { source, node, link } = content;
    const useSite = useSiteIn(source, content.context, content.isResourceOnly ? "structure" : "rendered");
    if (link) collector.record(collector.resolvers.links.resolve(newEdge(source, node, link, useSite)));
    else collector.collect(useSite, content);
  }

  /** If the book has nothing to publish, this tells whether a filter removed it all or the contents name nothing. */
  emptiness(links: LinkResolver): { emptiedBy: Exclusion | undefined; isEmpty: boolean } {
    const { tree, publication } = this;
    const notEmpty = { emptiedBy: undefined, isEmpty: false };
    if (!publication || tree.isIncomplete) return notEmpty;
    let emptiedBy = tree.exclusions.of(tree.rootMap?.nodes[0]) ?? publication.anyExclusion;
    for (const entry of tree.entries.filter(isListed)) {
      const edge = edgeOf(entry, links, "resolve", "contents");
      if (!edge || edge.target?.kind === "map") continue;
      const exclusion = edge.faults?.find((fault) => fault.kind === "filtered")?.exclusion;
      if (!exclusion) return notEmpty;
      emptiedBy ??= exclusion;
    }
    const hasNoHeading = tree.entries.every(
      (entry) => !isListed(entry) || entry.reference !== undefined || !entry.node.shape.label,
    );
    return { emptiedBy, isEmpty: !emptiedBy && hasNoHeading };
  }

  /** Returns false if the entry's file is not found, which may be because a later entry makes it as a copy. */
  private add(entry: MapEntry, edge: Edge | undefined, topics: Map<MapEntry, NamedTopic>): boolean {
    if (!edge) this.publication?.addHeading(entry);
    const topic = edge && isLocal(edge) ? edge.target : undefined;
    if (!edge || !topic) return edge?.destination === undefined || edge.destination.entry !== undefined;
    if (topic.kind === "map" || topic.kind === "page") return true;
    // A relationship table may use the keys of other scopes, and the topic then belongs to the key's scope.
    const context = (entry.inReltable ? edge.definitions?.at(-1)?.context : undefined) ?? entry.context;
    this.publication?.add(entry, edge, topic, context);
    topics.set(entry, { topic, context, isPublished: isListed(entry) });
    return true;
  }

  private useOf(entry: MapEntry): UseSite["use"] {
    if (entry.isResourceOnly) return "structure";
    if (!entry.inReltable) return "contents";
    if (["sourceonly", "none"].includes(entry.properties.linking ?? "")) return "structure";
    const row = rowOf(entry);
    // An entry that is in no row is a column's heading, to which every cell below it links.
    return !row || this.linkers.get(row)?.some((other) => other !== entry) ? "rendered" : "structure";
  }
}

function rowOf({ node }: Located): FactNode | undefined {
  let row = node.parent;
  while (row && !hasClass(row.shape, "map/relrow")) row = row.parent;
  return row;
}

function edgeOf(
  entry: MapEntry,
  links: LinkResolver,
  how: "locate" | "resolve",
  use: UseSite["use"],
): Edge | undefined {
  if (!entry.reference) return undefined;
  const { source, node, link } = entry.reference;
  const edge = links[how](
    newEdge(source, node, link, useSiteIn(entry.source, entry.context, use), entry.properties),
  );
  edge.entry = entry;
  return edge;
}
