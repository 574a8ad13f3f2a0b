// Files that are no DITA, but name other files or have ids that DITA names.
import type { PlainElement } from "../config/project-file.js";
import { getOrCreate } from "../support/collections.js";
import type { XmlDocument } from "../xml/document.js";
import { attributeOf, localName, type XmlElement } from "../xml/scan.js";
import type { Extracted } from "./dita/extract.js";
import { bitmapLinksOf, type NewLink } from "./dita/links.js";
import type { LinkOrigin, Overview, Shape } from "./facts.js";
import { FactsWriter } from "./packed-facts.js";

const FLAG_ORIGINS = ["imageref", "img"].map((attribute): LinkOrigin => ({ kind: "resource", attribute }));

function addLinks(writer: FactsWriter, name: string, offset: number, links: NewLink[]): void {
  const shape: Shape = { name, class: "", part: "content", properties: {}, hasContent: false };
  if (links.length > 0) writer.add({ shape, offset, parent: -1, id: undefined, among: undefined, links });
}

/** A DITAVAL or project file, kept whole. The images of a DITAVAL's flags are its links. */
export function readTree(document: XmlDocument): Extracted {
  const writer = new FactsWriter();
  for (const element of document.root.name === "val" ? document.elements : []) {
    if (![element, element.parent].some((each) => each && attributeOf(each, "action")?.trim() === "flag"))
      continue;
    const links = FLAG_ORIGINS.map((origin) => ({
      origin,
      href: attributeOf(element, origin.attribute ?? ""),
      key: undefined,
    }));
    addLinks(
      writer,
      element.name,
      document.sourceOffset(element.offset),
      links.filter(({ href }) => href?.trim()),
    );
  }
  return { writer, overview: { kind: "tree", problems: [], tree: treeOf(document) } };
}

/** Most SVG files draw no bitmap, and need no parsing. */
export function mayDrawBitmaps(text: string): boolean {
  return /<(\w+:)?image\s/.test(text);
}

/** Without a document, nothing in the file is of interest. */
export function readFigure(document: XmlDocument | undefined, syntax: "svg" | "xml-ids"): Extracted {
  const writer = new FactsWriter();
  const overview: Overview = { kind: "page", problems: [] };
  if (document && syntax === "xml-ids")
    overview.anchors = document.elements.flatMap(
      (element) => attributeOf(element, "id") ?? attributeOf(element, "xml:id") ?? [],
    );
  else if (document)
    for (const element of document.elements)
      addLinks(writer, element.name, document.sourceOffset(element.offset), bitmapLinksOf(element));
  return { writer, overview };
}

function treeOf({ elements, root, sourceOffset }: XmlDocument): PlainElement {
  const plain = new Map<XmlElement, PlainElement>();
  const plainOf = (element: XmlElement): PlainElement =>
    getOrCreate(plain, element, () => {
      const pairs = element.attributes.flatMap((name, at, all) =>
        at % 2 === 0 ? [[name, all[at + 1] ?? ""] as const] : [],
      );
      const offset = sourceOffset(element.offset);
      return { name: localName(element), attributes: Object.fromEntries(pairs), offset, children: [] };
    });
  for (const element of elements) if (element.parent) plainOf(element.parent).children.push(plainOf(element));
  return plainOf(root);
}
