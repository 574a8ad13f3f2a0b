import type { PlainElement } from "../config/project-file.js";
import { ContentError } from "../support/errors.js";

/**
 * An element of the source text. libxml2 checks that the text is well-formed; the elements are read here because
 * libxml2 keeps no columns, and crossing into it for each node costs more than the parse itself.
 */
export interface XmlElement {
  name: string;
  /** Names and values in turn. */
  attributes: string[];
  /** The offset of the start tag's `<`. */
  offset: number;
  parent: XmlElement | undefined;
  /** Its place in document order, and the place of the first element after its subtree. */
  index: number;
  end: number;
  /** Its position among its parent's child elements, from 0. */
  position: number;
  /** Equal for neighbouring siblings of the same name. It goes up by one wherever the name changes. */
  run: number;
  childCount: number;
  contentStart: number;
  contentEnd: number;
}

/** A comment or processing instruction that mentions ditagate, such as a suppression. */
export interface Directive {
  text: string;
  offset: number;
  /** The index of the next element, and the element that it stands in. */
  before: number;
  within: XmlElement | undefined;
}

const NO_ATTRIBUTES: string[] = [];
const PREDEFINED: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };
const [SPACE, BANG, QUOTE, APOSTROPHE, SLASH, EQUALS, GREATER, QUESTION] = [32, 33, 34, 39, 47, 61, 62, 63];
const NEEDS_UNESCAPING = /[&\t\r\n]/;

export function isPredefinedEntity(name: string): boolean {
  return Object.hasOwn(PREDEFINED, name);
}

export function characterOf(reference: string): string {
  const code = reference[2] === "x" ? parseInt(reference.slice(3), 16) : parseInt(reference.slice(2), 10);
  return code <= 0x10ffff ? String.fromCodePoint(code) : reference;
}

export function unescapeXml(text: string): string {
  return text.replace(/&(?:#x[\da-fA-F]+|#\d+|(lt|gt|amp|quot|apos));/g, (reference, name?: string) =>
    name ? (PREDEFINED[name] ?? "") : characterOf(reference),
  );
}

export function attributeValue(raw: string): string {
  return NEEDS_UNESCAPING.test(raw) ? unescapeXml(raw.replace(/\r\n|[\t\r\n]/g, " ")) : raw;
}

export function attributeOf(
  { attributes }: Pick<XmlElement, "attributes">,
  name: string,
): string | undefined {
  for (let index = 0; index < attributes.length; index += 2) {
    if (attributes[index] === name) return attributes[index + 1];
  }
  return undefined;
}

/** The attributes as pairs of name and value. `attributeOf` is faster for a single one. */
export function attributeEntries({ attributes }: XmlElement): [name: string, value: string][] {
  const entries: [string, string][] = [];
  for (let index = 0; index < attributes.length; index += 2)
    entries.push([attributes[index] ?? "", attributes[index + 1] ?? ""]);
  return entries;
}

export function localName({ name }: XmlElement): string {
  return name.slice(name.indexOf(":") + 1);
}

export function childrenOf(elements: readonly XmlElement[], parent: XmlElement): XmlElement[] {
  const children: XmlElement[] = [];
  for (
    let child = elements[parent.index + 1];
    child && child.index < parent.end;
    child = elements[child.end]
  ) {
    children.push(child);
  }
  return children;
}

/** The offset after the element's end tag, or after its only tag if that is an empty-element tag. */
export function endOf(text: string, element: XmlElement): number {
  const isEmptyTag = text[element.contentStart - 2] === "/";
  return isEmptyTag ? element.contentStart : text.indexOf(">", element.contentEnd) + 1;
}

/** The text of an element and its descendants, with white space folded. */
export function textOf(source: string, element: XmlElement): string {
  return source
    .slice(element.contentStart, element.contentEnd)
    .replace(
      /<!\[CDATA\[([^]*?)\]\]>|<!--[^]*?-->|<\?[^]*?\?>|<(?:"[^"]*"|'[^']*'|[^"'>])*>|&[^;]+;/g,
      (token, cdata?: string) => cdata ?? (token.startsWith("&") ? unescapeXml(token) : ""),
    )
    .replace(/\s+/g, " ")
    .trim();
}

export function plainElementOf(
  element: XmlElement,
  source: ScannedText,
  sourceOffset = (offset: number): number => offset,
): PlainElement {
  return {
    name: localName(element),
    attributes: Object.fromEntries(attributeEntries(element)),
    offset: sourceOffset(element.offset),
    text: element.childCount === 0 ? textOf(source.text, element) : "",
    children: childrenOf(source.elements, element).map((child) =>
      plainElementOf(child, source, sourceOffset),
    ),
  };
}

function after(text: string, closer: string, from: number): number {
  const found = text.indexOf(closer, from);
  return found < 0 ? text.length : found + closer.length;
}

/** Reads the attributes that start at `from` into `element`, and returns the offset of the closing `>`. */
function readAttributes(text: string, from: number, element: XmlElement): number {
  let at = from;
  for (;;) {
    let code = text.charCodeAt(at);
    while (code <= SPACE || code === SLASH) code = text.charCodeAt(++at);
    if (code === GREATER || at >= text.length) return at;
    const nameStart = at;
    while (code > SPACE && code !== EQUALS && code !== GREATER) code = text.charCodeAt(++at);
    const nameEnd = at;
    while (code <= SPACE || code === EQUALS) code = text.charCodeAt(++at);
    if (code !== QUOTE && code !== APOSTROPHE) continue;
    const close = text.indexOf(code === QUOTE ? '"' : "'", at + 1);
    if (close < 0) return text.length;
    const name = text.slice(nameStart, nameEnd);
    const value = attributeValue(text.slice(at + 1, close));
    if (element.attributes === NO_ATTRIBUTES) element.attributes = [name, value];
    else element.attributes.push(name, value);
    at = close + 1;
  }
}

/**
 * Lists the elements from `start` on. It terminates on any text, but the list is right only if the text is
 * well-formed.
 */
export function scan(
  text: string,
  start: number,
  maxDepth: number,
): { elements: XmlElement[]; directives: Directive[] } {
  const elements: XmlElement[] = [];
  const directives: Directive[] = [];
  let open: XmlElement | undefined;
  let depth = 0;
  let closed: XmlElement | undefined;
  for (let offset = text.indexOf("<", start); offset >= 0;) {
    let at = offset + 1;
    let code = text.charCodeAt(at);
    if (code === SLASH) {
      if (open) {
        open.contentEnd = offset;
        open.end = elements.length;
        closed = open;
        open = open.parent;
        depth--;
      }
    } else if (code === BANG && text.startsWith("![CDATA[", at)) {
      at = after(text, "]]>", at);
    } else if (code === BANG || code === QUESTION) {
      at = code === BANG ? after(text, "-->", at + 3) : after(text, "?>", at + 1);
      const markup = text.slice(offset, at);
      if (markup.includes("ditagate"))
        directives.push({ text: markup, offset, before: elements.length, within: open });
    } else {
      while (code > SPACE && code !== GREATER && code !== SLASH) code = text.charCodeAt(++at);
      const name = text.slice(offset + 1, at);
      const element: XmlElement = {
        name,
        attributes: NO_ATTRIBUTES,
        offset,
        parent: open,
        index: elements.length,
        end: elements.length + 1,
        position: open ? open.childCount++ : 0,
        run: closed && closed.parent === open ? closed.run + Number(closed.name !== name) : 0,
        childCount: 0,
        contentStart: 0,
        contentEnd: 0,
      };
      elements.push(element);
      if (code !== GREATER) at = readAttributes(text, at, element);
      element.contentStart = element.contentEnd = at + 1;
      if (text.charCodeAt(at - 1) === SLASH) {
        closed = element;
      } else {
        open = element;
        if (++depth > maxDepth) {
          throw new ContentError(
            `Its elements nest deeper than the limit of ${maxDepth} (limits.depth)`,
            offset,
          );
        }
      }
    }
    offset = text.indexOf("<", at);
  }
  return { elements, directives };
}

export interface ScannedText {
  text: string;
  elements: XmlElement[];
}
