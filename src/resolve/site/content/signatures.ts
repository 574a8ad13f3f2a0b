// Tells whether a page has the same content in two states of a set, without rendering it.
import type { FactNode } from "../../../harvest/facts.js";
import { append, getOrCreate } from "../../../support/collections.js";
import { digest } from "../../../support/files.js";
import type { Filter } from "../../model/conditions.js";
import type { Edge } from "../../model/edge.js";
import type { MapEntry } from "../../model/place.js";
import { hasClass, isReuse, type Located, type Source } from "../../model/source.js";
import { firstTopicOf, type PagePart, type SitePage } from "../pages/page.js";
import type { Site } from "../pages/site.js";
import { type Flag, nodesIn, type Pieces, type Span } from "./pieces.js";
import { pulledBy, seatsIn, Shown } from "./shown.js";

const END_OF_TITLE = /<\/(title|glossterm)>/g;
const END_OF_HEAD = /<(prolog|\w*[bB]ody|related-links)\b/g;
/** A link to one of these shows its number, which turns on all that stands before it. */
const NUMBERED = ["topic/fig", "topic/table", "topic/li", "topic/fn"];

const takesWords = ({ shape, links }: FactNode): boolean =>
  shape.part !== "topicref" && (!shape.hasContent || links.some(({ origin }) => origin.kind !== "link"));

const wholeOf = (source: Source): Span => ({ source, start: 0, end: Infinity });

/** A page's signature names all that it is made of: its own text, and what its conrefs, keys and links bring. */
class Signer {
  private readonly shown: Shown;
  private readonly flags: Flag[];
  private readonly addresses = new Map<Source, string[]>();
  /** By the element whose words others borrow. */
  private readonly lent = new Map<Filter, Map<FactNode, string>>();

  constructor(
    private readonly site: Site,
    private readonly pieces: Pieces,
  ) {
    const { graph, pages } = site;
    this.shown = new Shown(graph);
    this.flags = [...graph.included.keys()].flatMap((source) =>
      source.syntax === "tree" ? pieces.flagsIn(source) : [],
    );
    for (const { address, parts, doubt } of pages.values())
      for (const { source } of parts) append(this.addresses, source, doubt === "made-up" ? "" : address);
  }

  of({ source, parts, heading }: SitePage): string {
    if (source.syntax === "page") return this.pieces.ofFile(source.real);
    if (parts.length === 0) return this.ofContents(source);
    const head = heading?.entry ? this.ofTopicref(heading.entry) : "";
    return [head, ...new Set(parts.map((part) => this.ofPart(part)))].join("\n");
  }

  private ofContents(rootMap: Source): string {
    const { entries, topicUses } = this.site.graph;
    const topics = new Map([...topicUses.values()].flat().map((page) => [page.entry, page]));
    const depthOf = ({ parent }: MapEntry): number => (parent ? depthOf(parent) + 1 : 0);
    const lines = entries.flatMap((entry) => {
      if (entry.isResourceOnly || entry.inReltable) return [];
      const { topic, selected = topic && firstTopicOf(topic) } = topics.get(entry) ?? {};
      const title =
        topic &&
        selected &&
        this.ofSpan(this.spanUpTo({ source: topic, node: selected }, END_OF_TITLE), entry.context.filter);
      return [depthOf(entry), this.ofTopicref(entry), title, topic && this.addresses.get(topic)].join();
    });
    const [root, context] = [rootMap.nodes[0], entries[0]?.context];
    return [
      root && context && this.ofSpan(this.spanOfMetadata({ source: rootMap, node: root }), context.filter),
      ...lines,
    ].join("\n");
  }

  private ofPart(part: PagePart): string {
    const { source, topic, isAlone, context, entry } = part;
    const { filter } = context;
    const spanOfTopic = (top: FactNode): Span => {
      const nested = isAlone
        ? source.nodes.slice(top.index + 1, top.end).find(({ shape }) => shape.part === "topic")
        : undefined;
      return { source, start: top.offset, end: (nested ?? source.nodes[top.end])?.offset ?? Infinity };
    };
    const pushed = this.shown
      .pushedInto(source)
      .map((stretch) =>
        [stretch.target.id, this.pieces.ofStretch(stretch, filter), this.flagsOn(stretch.source)].join(),
      );
    // A copy takes its short description from its topicref.
    const metadata = entry?.properties["copy-to"] === undefined ? "" : this.ofTopicref(entry);
    return [
      this.ofSpan(topic ? spanOfTopic(topic) : wholeOf(source), filter, part),
      metadata,
      ...pushed,
    ].join("\n");
  }

  /** `shownIn` is set for a page's own content. Other words are only borrowed, so their flags and links do not count. */
  private ofSpan(span: Span, filter: Filter, shownIn?: PagePart): string {
    const { source } = span;
    const isShown = shownIn !== undefined;
    const names = [this.pieces.ofSpan(span, filter), isShown ? this.flagsOn(source) : ""];
    const linking = source.nodes.slice(...nodesIn(span)).filter(({ links }) => links.length > 0);
    const seats = isShown ? [...linking, undefined] : linking.filter(takesWords);
    if (seats.length === 0) return names.join("\n");
    for (const edges of shownIn ? this.shown.runsUnder(source, shownIn) : this.shown.runsIn(source)) {
      const places = seatsIn(edges);
      for (const seat of seats)
        for (const index of places.get(seat) ?? []) names.push(this.ofEdge(edges, index, isShown));
    }
    return names.join("\n");
  }

  private ofEdge(edges: readonly Edge[], index: number, isShown: boolean): string {
    const edge = edges[index] as Edge;
    const { destination, target, element, link, faults } = edge;
    const filter = edge.place.context.filter;
    const pulled = pulledBy(edges, index);
    if (pulled) return this.pieces.ofStretch(pulled, filter) + (isShown ? this.flagsOn(pulled.source) : "");
    if (isReuse(link.origin.kind)) return "";
    const definitions = edge.definitions ?? [];
    const isEmbedded = link.origin.kind !== "link" && !target?.isDita();
    const named =
      target?.kind === "topic" ? (element ?? { source: target, node: firstTopicOf(target) }) : undefined;
    return [
      isShown ? ((target && this.addresses.get(target)) ?? destination?.wanted) : "",
      isShown && definitions.length > 0 ? destination?.uri.fragment : "",
      faults?.map(({ kind }) => kind),
      ...definitions.map((each) => this.ofTopicref(each) + (isShown ? this.flagsOn(each.source) : "")),
      isEmbedded && destination?.entry ? this.pieces.ofFile(destination.entry.real) : "",
      named?.node && this.ofTarget({ source: named.source, node: named.node }, filter),
    ].join(" ");
  }

  /** What a link borrows from its target: a topic's title and short description, or an element's title or number. */
  private ofTarget(target: Located, filter: Filter): string {
    const { source, node } = target;
    return this.once(node, filter, () => {
      const { shape } = node;
      const isGlossaryEntry = hasClass(shape, "glossentry/glossentry");
      if (isGlossaryEntry || NUMBERED.some((token) => hasClass(shape, token)))
        return this.ofSpan(wholeOf(source), filter);
      if (shape.part === "topic") return this.ofSpan(this.spanUpTo(target, END_OF_HEAD), filter);
      if (!shape.label) return "";
      const isTitled = hasClass(shape, "topic/section") || hasClass(shape, "topic/example");
      return this.ofSpan(isTitled ? this.spanUpTo(target, END_OF_TITLE) : wholeOf(source), filter);
    });
  }

  private ofTopicref(entry: MapEntry): string {
    const { filter } = entry.context;
    return this.once(entry.node, filter, () => this.ofSpan(this.spanOfMetadata(entry), filter));
  }

  /** Words can be borrowed in a circle, which ends at the empty name. */
  private once(node: FactNode, filter: Filter, nameOf: () => string): string {
    const names = getOrCreate(this.lent, filter, () => new Map<FactNode, string>());
    return getOrCreate(names, node, () => {
      names.set(node, "");
      return digest(nameOf());
    });
  }

  private spanUpTo({ source, node }: Located, mark: RegExp): Span {
    if (source.syntax !== "xml") return wholeOf(source);
    mark.lastIndex = node.offset;
    return {
      source,
      start: node.offset,
      end: mark.exec(this.pieces.markups.of(source).text)?.index ?? Infinity,
    };
  }

  /** An element of a map up to its first topicref. */
  private spanOfMetadata({ source, node }: Located): Span {
    const next =
      source.childrenOf(node).find(({ shape }) => shape.part === "topicref") ?? source.nodes[node.end];
    const element = this.pieces.differs(source.real)
      ? this.pieces.markups.of(source).elementOf(node)
      : undefined;
    const end = Math.min(
      next?.offset ?? Infinity,
      element ? Math.max(element.contentStart, element.contentEnd) : Infinity,
    );
    return { source, start: node.offset, end };
  }

  /** The flags that bear on anything in a file. */
  private flagsOn({ facts: { attributeValues = [] } }: Source): string {
    const bears = ({ attribute, value }: Flag): boolean =>
      attribute === undefined ||
      attributeValues.some(([name, values]) =>
        value === undefined ? name === attribute : values.includes(value),
      );
    return this.flags
      .filter(bears)
      .map(({ name }) => name)
      .join();
  }
}

/** By address. `common` names what may bear on any page. */
export function signaturesOf(site: Site, pieces: Pieces, common: string): Map<string, string> {
  const signer = new Signer(site, pieces);
  return new Map([...site.pages].map(([address, page]) => [address, digest(common + signer.of(page))]));
}
