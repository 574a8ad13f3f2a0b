import { attributeOf, childrenOf, type XmlElement } from "../../xml/scan.js";
import type { Shape } from "../facts.js";
import { type ElementType, type ElementTypes, valueOf } from "./element-types.js";

/** Elements that a cross-reference shows by their own words or number. */
const SELF_LABELLED = ["topic/title", "topic/fn", "topic/dlentry", "topic/dt"];
const TITLES = ["topic/navtitle", "map/linktext", "topic/linktext", "topic/titlealt"];
const UNSEEN = /<!--[^]*?-->|<\?[^]*?\?>/g;

/** Tells which elements have words for a link to show. */
export class Labels {
  constructor(
    private readonly source: { text: string; elements: XmlElement[] },
    private readonly types: ElementTypes,
  ) {}

  /** It has text or child elements. */
  hasContent(element: XmlElement): boolean {
    return element.childCount > 0 || this.hasText(element.contentStart, element.contentEnd);
  }

  of(element: XmlElement, type: ElementType): Shape["label"] {
    if (type.part === "topicref") return this.ofTopicref(element, type);
    return this.isLabelled(element, type) ? "text" : undefined;
  }

  private isLabelled(element: XmlElement, type: ElementType): boolean {
    const { tokens } = type;
    if (tokens.has("topic/xref")) return this.hasOwnWords(element);
    if (type.part === "link") return this.filledChild(element, ["topic/linktext"]) !== undefined;
    if (tokens.has("topic/li")) return element.parent !== undefined && this.is(element.parent, ["topic/ol"]);
    if (SELF_LABELLED.some((token) => tokens.has(token)) || valueOf(element, type, "spectitle")) return true;
    return this.filledChild(element, ["topic/title"]) !== undefined;
  }

  private ofTopicref(element: XmlElement, type: ElementType): Shape["label"] {
    const meta = this.filledChild(element, ["map/topicmeta"]);
    if (meta && this.filledChild(meta, ["topic/keywords", "map/keytext"])) return "keyword";
    return (meta && this.filledChild(meta, TITLES)) || valueOf(element, type, "navtitle")
      ? "text"
      : undefined;
  }

  /** A description is only hover text. */
  private hasOwnWords(xref: XmlElement): boolean {
    const [only, other] = xref.childCount === 1 ? childrenOf(this.source.elements, xref) : [];
    if (!only || other || !this.is(only, ["topic/desc"])) return this.hasContent(xref);
    const end = this.source.text.indexOf(">", only.contentEnd - 1) + 1;
    return this.hasText(xref.contentStart, only.offset) || this.hasText(end, xref.contentEnd);
  }

  private filledChild(element: XmlElement, wanted: string[]): XmlElement | undefined {
    if (element.childCount === 0) return undefined;
    const isReused = (child: XmlElement): boolean =>
      Boolean(attributeOf(child, "conref") ?? attributeOf(child, "conkeyref"));
    return childrenOf(this.source.elements, element).find(
      (child) => this.is(child, wanted) && (this.hasContent(child) || isReused(child)),
    );
  }

  private is(element: XmlElement, wanted: string[]): boolean {
    const { tokens } = this.types.of(element);
    return wanted.some((token) => tokens.has(token));
  }

  private hasText(start: number, end: number): boolean {
    if (end <= start) return false;
    const first = this.source.text.charCodeAt(start);
    return (first > 32 && first !== 60) || /\S/.test(this.source.text.slice(start, end).replace(UNSEEN, ""));
  }
}
