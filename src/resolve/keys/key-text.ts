import { childrenOf, type XmlElement } from "../../xml/scan.js";

/** In the order in which they give a key its text. */
const TEXT_HOLDERS = ["keytext", "keyword", "term", "linktext", "navtitle"];

/** The elements of a topicref that can give it words, the first choice first. */
export function textHoldersOf(elements: readonly XmlElement[], topicref: XmlElement): XmlElement[] {
  const meta = childrenOf(elements, topicref).find(({ name }) => name === "topicmeta");
  const inside = meta ? elements.slice(meta.index, meta.end) : [];
  return TEXT_HOLDERS.flatMap((name) => inside.filter((each) => each.name === name));
}
