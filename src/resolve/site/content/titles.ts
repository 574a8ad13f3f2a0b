// The titles of pages as readers meet them: filtered, and with their keys and conrefs resolved.
import type { FactNode } from "../../../harvest/facts.js";
import { firstIndexWhere } from "../../../support/collections.js";
import { attributeOf, childrenOf, type XmlElement } from "../../../xml/scan.js";
import { textHoldersOf } from "../../keys/key-text.js";
import type { Context } from "../../model/place.js";
import type { Located, Source } from "../../model/source.js";
import { firstTopicOf, type SitePage } from "../pages/page.js";
import type { Markups } from "./markup.js";
import { pulledBy, type Shown } from "./shown.js";

const UNSEEN = [
  "indexterm",
  "draft-comment",
  "required-cleanup",
  "data",
  "sort-as",
  "fn",
  "alt",
  "desc",
  "booklibrary",
  "booktitlealt",
];
const MARKS: Partial<Record<string, [string, string]>> = { xmlelement: ["<", ">"], xmlatt: ["@", ""] };
const MOST_STEPS = 20;

/** Where words are being put together. `steps` counts the keys and conrefs that led there. */
interface Spot {
  host: Source;
  context: Context;
  steps: number;
}

export class Titles {
  constructor(
    private readonly shown: Shown,
    private readonly markups: Markups,
  ) {}

  of(page: SitePage): string {
    const { source, heading, parts } = page;
    const { entries, rootScope } = this.shown.graph;
    const filter = parts[0]?.context.filter ?? entries[0]?.context.filter;
    const context = parts[0]?.context ?? (filter && { scope: rootScope, filter });
    if (!context || source.syntax === "page") return source.facts.title ?? "";
    const [first = { source, topic: source.nodes[0] }] = parts;
    const node = first.topic ?? firstTopicOf(first.source);
    const words =
      (heading?.entry && this.ofTopicref(heading.entry, { host: source, context, steps: 0 })) ||
      (node && this.ofTitle({ source: first.source, node }, { host: first.source, context, steps: 0 }));
    return (words ?? "").replace(/\s+/g, " ").trim();
  }

  private ofTitle({ source, node }: Located, spot: Spot): string {
    const markup = this.markups.of(source);
    const element = markup.elementOf(node);
    const pulled = this.broughtTo(source, node, spot, (first, further) => this.ofTitle(first, further));
    const title = element && childrenOf(markup.elements, element).find(({ name }) => /title|term/.test(name));
    return pulled ?? (title ? this.ofElement(source, title, spot) : (source.facts.title ?? ""));
  }

  private ofTopicref({ source, node }: Located, spot: Spot): string {
    const markup = this.markups.of(source);
    const element = markup.elementOf(node);
    if (!element) return "";
    const texts = textHoldersOf(markup.elements, element).map((each) =>
      this.ofElement(source, each, { ...spot, host: source }),
    );
    return texts.find(Boolean) ?? attributeOf(element, "navtitle") ?? "";
  }

  private ofElement(source: Source, element: XmlElement, spot: Spot): string {
    const markup = this.markups.of(source);
    const node = source.nodes[firstIndexWhere(source.nodes, ({ offset }) => offset >= element.offset)];
    const own = node?.offset === element.offset ? node : undefined;
    if (UNSEEN.includes(element.name) || (own && source.exclusionOf(own, spot.context.filter, own.index)))
      return "";
    const brought =
      own &&
      this.broughtTo(source, own, spot, (first, further) => {
        const pulled = this.markups.of(first.source).elementOf(first.node);
        return pulled ? this.ofElement(first.source, pulled, further) : "";
      });
    if (brought !== undefined) return brought;
    let [words, at] = ["", element.contentStart];
    for (const child of childrenOf(markup.elements, element)) {
      words += markup.charactersIn(at, child.offset) + this.ofElement(source, child, spot);
      at = markup.endOf(child);
    }
    const [before, after] = MARKS[element.name] ?? ["", ""];
    return before + words + markup.charactersIn(at, element.contentEnd) + after;
  }

  /** The words that a conref or a key gives to an element, if one does. */
  private broughtTo(
    source: Source,
    node: FactNode,
    spot: Spot,
    ofPulled: (first: Located, spot: Spot) => string,
  ): string | undefined {
    if (node.links.length === 0 || spot.steps > MOST_STEPS) return undefined;
    const further = { ...spot, steps: spot.steps + 1 };
    for (const edges of this.shown.runsUnder(spot.host, spot)) {
      const index = edges.findIndex((edge) => edge.source === source && edge.node === node);
      const pulled = pulledBy(edges, index);
      if (pulled) return ofPulled({ source: pulled.source, node: pulled.first }, further);
      const edge = edges[index];
      if (!edge?.definitions || node.shape.hasContent) continue;
      const { definitions, target } = edge;
      const topic = target && firstTopicOf(target);
      return (
        definitions.map((each) => this.ofTopicref(each, further)).find(Boolean) ??
        (topic && this.ofTitle({ source: target, node: topic }, { ...further, host: target }))
      );
    }
    return undefined;
  }
}
