// Facts hold no text. For the few callers that need it, a file is read again into a tree of all its elements.
import { firstIndexWhere } from "../../support/collections.js";
import { tokensOf } from "../../support/words.js";
import { attributeEntries, childrenOf, endOf, unescapeXml, type XmlElement } from "../../xml/scan.js";
import type { SourceElement, TextRun } from "../facts.js";
import type { DitaSource } from "./dita-source.js";
import { type ElementTypes, labelPartOf } from "./element-types.js";

const TOKEN = /<!\[CDATA\[([^]*?)\]\]>|<!--[^]*?-->|<\?([^]*?)\?>|&[^;]+;|[^<&]+/g;
const CDATA_OPENER = "<![CDATA[".length;

/** What a title or the text of a link leaves out, though a page may show it elsewhere. */
const OUTSIDE_LINE = [
  "topic/fn",
  "topic/alt",
  "topic/desc",
  "topic/foreign",
  "topic/unknown",
  "bookmap/booklibrary",
  "bookmap/booktitlealt",
];

/** The signs that output puts before and after a name of the XML mention domain. */
export function signsOf(element: SourceElement): string[] {
  const tokens = tokensOf(element.class);
  return tokens.includes("xml-d/xmlelement") ? ["<", ">"] : tokens.includes("xml-d/xmlatt") ? ["@"] : [];
}

export function isOutsideLine({ class: tokens, hides }: SourceElement): boolean {
  return hides !== undefined || tokensOf(tokens).some((token) => OUTSIDE_LINE.includes(token));
}

/** Cuts a text where entities start and end, so that each run is contiguous in the source. */
function runsOf(text: string, start: number, { entityBounds = [], sourceOffset }: DitaSource): TextRun[] {
  const boundAfter = (offset: number): number => firstIndexWhere(entityBounds, (bound) => bound > offset);
  const starts = [
    start,
    ...new Set(entityBounds.slice(boundAfter(start), boundAfter(start + text.length - 1))),
  ];
  return starts.map((from, index) => ({
    text: text.slice(from - start, (starts[index + 1] ?? Infinity) - start),
    offset: sourceOffset(from),
  }));
}

/** The text and the processing instructions between two tags. */
function contentBetween(start: number, end: number, source: DitaSource): SourceElement["children"] {
  return [...source.text.slice(start, end).matchAll(TOKEN)].flatMap(
    ({ 0: token, 1: cdata, 2: instruction, index }): SourceElement["children"] => {
      const offset = source.sourceOffset(start + index);
      if (cdata !== undefined) return runsOf(cdata, start + index + CDATA_OPENER, source);
      if (instruction !== undefined)
        return [{ name: `?${instruction}`, class: "", attributes: {}, offset, children: [] }];
      if (token.startsWith("&")) return [{ text: unescapeXml(token), offset }];
      return token.startsWith("<") ? [] : runsOf(token, start + index, source);
    },
  );
}

/** `nodeOf` gives the index of an element's fact node, if it has one. */
export function sourceElementOf(
  element: XmlElement,
  source: DitaSource,
  types: ElementTypes,
  nodeOf: (element: XmlElement) => number | undefined,
): SourceElement {
  const type = types.of(element);

  const elements = childrenOf(source.elements, element);
  const textBefore = (position: number): SourceElement["children"] => {
    if (source.outlines) return source.outlines[element.index]?.texts?.[position] ?? [];
    const [previous, next] = [elements[position - 1], elements[position]];
    const start = previous ? endOf(source.text, previous) : element.contentStart;
    return contentBetween(start, next?.offset ?? element.contentEnd, source);
  };
  return {
    name: element.name,
    class: type.class,
    attributes: Object.fromEntries(attributeEntries(element)),
    defaults: type.defaulted && Object.fromEntries(type.defaulted),
    offset: source.sourceOffset(element.offset),
    node: nodeOf(element),
    hides: type.hides,
    labelPart: labelPartOf(element, type, types),
    children: [
      ...elements.flatMap((child, at) => [...textBefore(at), sourceElementOf(child, source, types, nodeOf)]),
      ...textBefore(elements.length),
    ],
  };
}

/** The words of a title as they are written, with no key, conref or filter applied. */
export function writtenLineOf(element: SourceElement): string {
  const [before = "", after = ""] = signsOf(element);
  const texts = element.children.map((child) =>
    "text" in child ? child.text : isOutsideLine(child) ? "" : writtenLineOf(child),
  );
  return before + texts.join("") + after;
}
