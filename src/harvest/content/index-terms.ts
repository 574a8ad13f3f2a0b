import { childrenOf, type ScannedText, textOf, type XmlElement } from "../../xml/scan.js";
import type { ElementTypes } from "../dita/element-types.js";

/** Stands for a term whose words come from elsewhere, and so may be any. */
export const UNKNOWN_TERM = "?";

const SEE = ["indexing-d/index-see", "topic/index-see"];
const SEE_ALSO = ["indexing-d/index-see-also", "topic/index-see-also"];

const isAny = (element: XmlElement, types: ElementTypes, tokens: string[]): boolean =>
  tokens.some((token) => types.of(element).tokens.has(token));

/** The words of a term or a reference, without those of the terms inside it. */
function wordsOf(element: XmlElement, { text, elements }: ScannedText, types: ElementTypes): string {
  const inner = childrenOf(elements, element).find((child) =>
    isAny(child, types, ["topic/indexterm", "topic/index-base", "topic/data", ...SEE, ...SEE_ALSO]),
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
  if (above && isAny(above, types, [...SEE, ...SEE_ALSO])) return { terms: [], references: [] };
  const children = childrenOf(source.elements, element);
  const references = children
    .filter((child) => isAny(child, types, [...SEE, ...SEE_ALSO]))
    .map((see): [XmlElement, Record<string, string>] => {
      const target = [wordsOf(see, source, types)];
      for (
        let level = childrenOf(source.elements, see).find(isTerm);
        level;
        level = childrenOf(source.elements, level).find(isTerm)
      )
        target.push(wordsOf(level, source, types));
      return [see, { see: target.join(": "), ...(children.some(isTerm) && { besideTerms: "" }) }];
    });
  return { terms: [levels.includes(UNKNOWN_TERM) ? UNKNOWN_TERM : levels.join(": ")], references };
}
