// Files that are no DITA, but name other files or have ids that DITA names.
import type { XmlDocument } from "../xml/document.js";
import { attributeOf, plainElementOf } from "../xml/scan.js";
import type { Extracted } from "./dita/extract.js";
import { bitmapLinksOf, type NewLink } from "./dita/links.js";
import type { LinkOrigin, Overview, Shape } from "./facts.js";
import { FactsWriter } from "./packed-facts.js";

const FLAG_ORIGINS = ["imageref", "img"].map((attribute): LinkOrigin => ({ kind: "resource", attribute }));

function addLinks(writer: FactsWriter, name: string, offset: number, links: NewLink[]): void {
  const shape: Shape = { name, class: "", part: "content", properties: {}, hasContent: false };
  if (links.length > 0) writer.add({ shape, offset, parent: -1, id: undefined, among: undefined, links });
}

/** A DITAVAL or project file, kept as a tree. The images of a DITAVAL's flags are its links. */
export function readTree(document: XmlDocument): Extracted {
  const writer = new FactsWriter();
  for (const element of document.root.name === "val" ? document.elements : []) {
    if (![element, element.parent].some((each) => each && attributeOf(each, "action")?.trim() === "flag"))
      continue;
    const links = FLAG_ORIGINS.flatMap((origin) => {
      const href = attributeOf(element, origin.attribute ?? "");
      return href?.trim() ? { origin, href, key: undefined } : [];
    });
    addLinks(writer, element.name, document.sourceOffset(element.offset), links);
  }
  const tree = plainElementOf(document.root, document, document.sourceOffset);
  return { writer, overview: { kind: "tree", problems: [], tree } };
}

/** Most SVG files draw no bitmap, and need no parsing. */
export function mayDrawBitmaps(text: string): boolean {
  return /<(\w+:)?image\s/.test(text);
}

export function readFigure(document: XmlDocument, syntax: "svg" | "xml-ids"): Extracted {
  const writer = new FactsWriter();
  const overview: Overview = { kind: "page", problems: [] };
  if (syntax === "xml-ids")
    overview.anchors = document.elements.flatMap(
      (element) => attributeOf(element, "id") ?? attributeOf(element, "xml:id") ?? [],
    );
  else
    for (const element of document.elements)
      addLinks(writer, element.name, document.sourceOffset(element.offset), bitmapLinksOf(element));
  return { writer, overview };
}
