import { attributeOf, childrenOf, type ScannedText, type XmlElement } from "../../xml/scan.js";
import type { Shape } from "../facts.js";
import { type ElementType, type ElementTypes, valueOf } from "./element-types.js";

const TITLE = ["topic/title"];
const TITLES = ["topic/navtitle", "map/linktext", "topic/linktext", "topic/titlealt"];
/** A link to one of these shows the element's own text or number. */
const OWN_LABELS = ["topic/title", "topic/fn", "topic/dlentry", "topic/dt"];
const UNSEEN = /<!--[^]*?-->|<\?[^]*?\?>/g;

/** Finds out which elements have words for a link to show. */
export class Labels {
  constructor(
    private readonly source: ScannedText,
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
    if (tokens.has("topic/link")) return this.filledChild(element, TITLES) !== undefined;
    if (tokens.has("topic/li"))
      return element.parent !== undefined && this.types.isAny(element.parent, ["topic/ol"]);
    if (OWN_LABELS.some((token) => tokens.has(token))) return true;
    if (tokens.has("topic/section") || tokens.has("topic/example"))
      return (
        this.filledChild(element, TITLE) !== undefined || valueOf(element, type, "spectitle") !== undefined
      );
    return element.end > element.index + 1 && this.isFilled(this.source.elements[element.index + 1], TITLE);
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
    const only = xref.childCount === 1 ? this.source.elements[xref.index + 1] : undefined;
    if (only?.parent !== xref || !this.types.isAny(only, ["topic/desc"])) return this.hasContent(xref);
    const end = this.source.text.indexOf(">", only.contentEnd - 1) + 1;
    return this.hasText(xref.contentStart, only.offset) || this.hasText(end, xref.contentEnd);
  }

  private filledChild(element: XmlElement, wanted: string[]): XmlElement | undefined {
    if (element.childCount === 0) return undefined;
    return childrenOf(this.source.elements, element).find((child) => this.isFilled(child, wanted));
  }

  private isFilled(element: XmlElement | undefined, wanted: string[]): boolean {
    if (!element || !this.types.isAny(element, wanted)) return false;
    return (
      this.hasContent(element) || Boolean(attributeOf(element, "conref") ?? attributeOf(element, "conkeyref"))
    );
  }

  private hasText(start: number, end: number): boolean {
    if (end <= start) return false;
    const first = this.source.text.charCodeAt(start);
    return (first > 32 && first !== 60) || /\S/.test(this.source.text.slice(start, end).replace(UNSEEN, ""));
  }
}
