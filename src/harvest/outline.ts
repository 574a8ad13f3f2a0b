import { isAbsoluteAddress } from "../support/paths.js";
import type { Directive, XmlElement } from "../xml/scan.js";
import type { DitaSource } from "./extract.js";

/** A DITA element that a piece of Markdown or HTML stands for. */
export interface Draft {
  name: string;
  attributes: Record<string, string | undefined>;
  /** In the source: where a finding about it points, and where it ends. */
  offset: number;
  end: number;
  hasText?: boolean;
  children: Draft[];
  /** A comment before it that may suppress rules. */
  directive?: string | undefined;
}

export function addDraft(
  parent: Draft,
  name: string,
  offset: number,
  attributes: Draft["attributes"] = {},
): Draft {
  const draft = { name, attributes, offset, end: offset + 1, children: [] };
  parent.children.push(draft);
  return draft;
}

/** Lays drafts out as the XML scanner would, so that one extractor and one set of origins serve every syntax. */
export function sourceOf(top: Draft): DitaSource {
  const elements: XmlElement[] = [];
  const directives: Directive[] = [];
  const place = (draft: Draft, parent: XmlElement | undefined): XmlElement => {
    const element: XmlElement = {
      name: draft.name,
      attributes: Object.entries(draft.attributes).flatMap(([name, value]) =>
        value === undefined ? [] : [name, value],
      ),
      offset: draft.offset,
      parent,
      index: elements.length,
      end: 0,
      position: parent ? parent.childCount++ : 0,
      run: 0,
      childCount: draft.hasText ? 1 : 0,
      contentStart: draft.end,
      contentEnd: draft.end,
    };
    if (draft.directive) directives.push({ text: draft.directive, before: element.index });
    elements.push(element);
    for (const child of draft.children) place(child, element);
    element.end = elements.length;
    return element;
  };
  const root = place(top, undefined);
  const sourceOffset = (offset: number): number => offset;
  return {
    text: "",
    elements,
    root,
    directives,
    sourceOffset,
    grammar: undefined,
    edition: "1.3",
    guessesConditions: true,
  };
}

/** As org.lwdita reads them: an address that starts with "/" or has a scheme is external, and one without an extension is a page. */
export function addressAttributes(href: string | undefined): Draft["attributes"] {
  const file = href?.replace(/[?#][^]*/, "") ?? "";
  return {
    href,
    scope: isAbsoluteAddress(file) ? "external" : undefined,
    format: /(^|\/)[^./]+$/.test(file) ? "html" : undefined,
  };
}

/** Makes ids from titles as org.lwdita does. Its manual shows "_" where its code writes "-", so both are taken. */
export class TitleIds {
  private readonly uses = new Map<string, number>();

  attributesFor(title: string): Draft["attributes"] {
    const base = title
      .trim()
      .toLowerCase()
      .replace(/[^\p{L}\p{Nd} _-]/gu, "")
      .replace(/[ _]/g, "-");
    const count = this.uses.get(base) ?? 0;
    this.uses.set(base, count + 1);
    const id = count === 0 ? base : `${base}-${count}`;
    const folded = id.replace(/-+/g, "-");
    return {
      id,
      "ditagate:aliases": [...new Set([id.replaceAll("-", "_"), folded, folded.replaceAll("-", "_")])].join(
        " ",
      ),
    };
  }
}
