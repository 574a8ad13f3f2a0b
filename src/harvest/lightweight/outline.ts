import { isAbsoluteHref } from "../../support/paths.js";
import type { Directive, XmlElement } from "../../xml/scan.js";
import type { DirectiveComment, DitaSource, OutlineNode } from "../dita/dita-source.js";

/** A node of a Markdown or an HTML tree. */
interface Positioned {
  position?: Record<"start" | "end", { offset?: number | undefined }> | undefined;
}

export const startOffset = (node: Positioned): number => node.position?.start.offset ?? 0;
export const endOffset = (node: Positioned): number => node.position?.end.offset ?? 0;

/** A comment with nothing after it in its parent covers nothing, but must not go unnoticed. */
export function addTrailingComment(parent: OutlineNode, directive: DirectiveComment | undefined): void {
  if (directive) addNode(parent, "ph", directive.offset).directive = directive;
}

export function addNode(
  parent: OutlineNode,
  name: string,
  offset: number,
  attributes: OutlineNode["attributes"] = {},
): OutlineNode {
  const outline = { name, attributes, offset, end: offset + 1, children: [] };
  parent.children.push(outline);
  return outline;
}

export function addText(parent: OutlineNode, text: string, offset: number): void {
  ((parent.texts ??= [])[parent.children.length] ??= []).push({ text, offset });
}

/** Lists the outline's elements as the XML scanner would, so that one extractor and one set of origins serve every syntax. */
export function sourceOf(top: OutlineNode): DitaSource {
  const elements: XmlElement[] = [];
  const outlines: OutlineNode[] = [];
  const directives: Directive[] = [];
  const flatten = (outline: OutlineNode, parent: XmlElement | undefined): XmlElement => {
    const element: XmlElement = {
      name: outline.name,
      attributes: Object.entries(outline.attributes).flatMap(([name, value]) =>
        value === undefined ? [] : [name, value],
      ),
      offset: outline.offset,
      parent,
      index: elements.length,
      end: 0,
      position: parent ? parent.childCount++ : 0,
      run: 0,
      childCount: outline.hasText ? 1 : 0,
      contentStart: outline.end,
      contentEnd: outline.end,
    };
    if (outline.directive) directives.push({ ...outline.directive, before: element.index, within: parent });
    elements.push(element);
    outlines.push(outline);
    for (const child of outline.children) flatten(child, element);
    element.end = elements.length;
    return element;
  };
  const root = flatten(top, undefined);

  return {
    text: "",
    elements,
    outlines,
    root,
    directives,
    sourceOffset: (offset) => offset,
    grammar: undefined,
    ditaVersion: "1.3",
    guessesConditions: true,
  };
}

/** As org.lwdita reads them: an href that starts with "/" or has a scheme is external, and one without an extension is a page. */
export function hrefAttributes(href: string | undefined): OutlineNode["attributes"] {
  const file = href?.replace(/[?#][^]*/, "") ?? "";
  return {
    href,
    scope: isAbsoluteHref(file) ? "external" : undefined,
    format: /(^|\/)[^./]+$/.test(file) ? "html" : undefined,
  };
}

/** Makes ids from titles as org.lwdita does. Its manual shows "_", but its code writes "-". */
export class TitleIds {
  private readonly uses = new Map<string, number>();

  attributesFor(title: string): OutlineNode["attributes"] {
    const base = title
      .trim()
      .toLowerCase()
      .replace(/[^\p{L}\p{Nd} _-]/gu, "")
      .replace(/[ _]/g, "-");
    const count = this.uses.get(base) ?? 0;
    this.uses.set(base, count + 1);
    return { id: count === 0 ? base : `${base}-${count}` };
  }
}
