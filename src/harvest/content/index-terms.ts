import { childrenOf, type ScannedText, textOf, type XmlElement } from "../../xml/scan.js";
import type { ElementTypes } from "../dita/element-types.js";

/** Stands for a term whose words come from elsewhere, and so may be any. */
export const UNKNOWN_TERM = "?";

const SEE = ["indexing-d/index-see", "topic/index-see", "indexing-d/index-see-also", "topic/index-see-also"];

/** The words of a term or a reference, without those of the terms inside it. */
function wordsOf(element: XmlElement, { text, elements }: ScannedText, types: ElementTypes): string {
  const inner = childrenOf(elements, element).find((child) =>
    types.isAny(child, ["topic/indexterm", "topic/index-base", "topic/data", ...SEE]),
  );
  const own = { ...element, contentEnd: inner?.offset ?? element.contentEnd };
  return /\s(keyref|conref|conkeyref)\s*=/.test(text.slice(element.offset, own.contentEnd))
    ? UNKNOWN_TERM
    : textOf(text, own);
}

/** What one `indexterm` adds to the index, and the references in it. A term's levels are joined by ": ". */
export function readIndexTerm(
  element: XmlElement,
  source: ScannedText,
  types: ElementTypes,
): { terms: string[]; references: [XmlElement, Record<string, string>][] } {
  const isTerm = (each: XmlElement): boolean => types.of(each).role === "index";
  const levels: string[] = [];
  let above: XmlElement | undefined = element;
  for (; above && isTerm(above); above = above.parent) levels.unshift(wordsOf(above, source, types));
  if (above && types.isAny(above, SEE)) return { terms: [], references: [] };
  const levelsFrom = (term: XmlElement | undefined): string[] =>
    term ? [wordsOf(term, source, types), ...levelsFrom(childrenOf(source.elements, term).find(isTerm))] : [];
  const children = childrenOf(source.elements, element);
  const references = children
    .filter((child) => types.isAny(child, SEE))
    .map((see): [XmlElement, Record<string, string>] => {
      return [see, { see: levelsFrom(see).join(": "), ...(children.some(isTerm) && { besideTerms: "" }) }];
    });
  return { terms: [levels.includes(UNKNOWN_TERM) ? UNKNOWN_TERM : levels.join(": ")], references };
}
