import type { Element, Nodes, Root } from "hast";
import rehypeParse from "rehype-parse";
import { unified } from "unified";
import { groupBy } from "../../support/collections.js";
import { isAbsoluteHref } from "../../support/paths.js";
import { tokensOf } from "../../support/words.js";
import { standardDefaults } from "../../xml/grammar/vocabulary.js";
import type { Overview } from "../facts.js";
import {
  addNode,
  addressAttributes,
  addText,
  addTrailingComment,
  type OutlineNode,
  type Remark,
} from "./outline.js";

const documentParser = unified().use(rehypeParse);
const fragmentParser = unified().use(rehypeParse, { fragment: true });

/** HDITA's elements, where their DITA names differ. */
const DITA_NAMES: Record<string, string> = {
  a: "xref",
  article: "topic",
  code: "ph",
  em: "i",
  figcaption: "title",
  figure: "fig",
  h1: "title",
  h2: "title",
  img: "image",
  s: "ph",
  source: "media-source",
  span: "ph",
  strong: "b",
  table: "simpletable",
  td: "stentry",
  th: "stentry",
  tr: "strow",
  track: "media-track",
};
const PASSED_ON = [
  "keyref",
  "conref",
  "conkeyref",
  "conrefend",
  "props",
  "audience",
  "platform",
  "product",
  "otherprops",
];

export function parseHtml(text: string, isFragment: boolean): Root {
  return (isFragment ? fragmentParser : documentParser).parse(text);
}

function htmlText(node: Nodes): string {
  return node.type === "text" ? node.value : "children" in node ? node.children.map(htmlText).join("") : "";
}

function* elementsIn(node: Nodes): Generator<Element> {
  if (node.type === "element") yield node;
  if ("children" in node) for (const child of node.children) yield* elementsIn(child);
}

/** hast turns `data-keyref` into `dataKeyref`, and some values into lists. */
function read(element: Element, name: string): string | undefined {
  const value = element.properties[name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase())];
  return value === undefined || value === null || value === false ? undefined : [value].flat().join(" ");
}

/** The fragments that a browser can scroll to. */
export function anchorsIn(root: Root): string[] {
  const anchors = [...elementsIn(root)].flatMap((element) => [
    read(element, "id"),
    element.tagName === "a" ? read(element, "name") : undefined,
  ]);
  return [...new Set(anchors)].filter((anchor) => anchor !== undefined);
}

const EMBEDDING: Record<string, string> = {
  img: "src",
  script: "src",
  link: "href",
  source: "src",
  video: "src",
  audio: "src",
  iframe: "src",
  object: "data",
};

/** The relative addresses of a page, each at its first use. */
export function needsOf(root: Root): NonNullable<Overview["needs"]> {
  const needs = [...elementsIn(root)].flatMap((element) => {
    const isLink = element.tagName === "a";
    const attribute = isLink
      ? "href"
      : Object.hasOwn(EMBEDDING, element.tagName) && EMBEDDING[element.tagName];
    const href =
      attribute &&
      read(element, attribute)
        ?.trim()
        .replace(/[?#][^]*/, "");
    return href && !isAbsoluteHref(href)
      ? [{ offset: element.position?.start.offset ?? 0, attribute, href, isLink }]
      : [];
  });
  return [...groupBy(needs, ({ href }) => href).values()].flatMap(([first]) => first ?? []);
}

export function htmlTitle(root: Root): string | undefined {
  const heading = [...elementsIn(root)].find(({ tagName }) => tagName === "h1");
  return heading && htmlText(heading).replace(/\s+/g, " ").trim();
}

/** The id that org.lwdita gives an article or a section from its heading. */
export function htmlIdFor(title: string): string {
  return tokensOf(title.toLowerCase()).join("-").replaceAll(".", "");
}

function ditaName(element: Element): string {
  // An anchor without an address is only a target.
  if (
    element.tagName === "a" &&
    !["href", "data-keyref", "keyref"].some((name) => read(element, name) !== undefined)
  )
    return "ph";
  const named = read(element, "data-class") ?? DITA_NAMES[element.tagName] ?? element.tagName;
  // A DITA element's own name is kept, since Markdown DITA allows raw DITA. HTML's <link> is a style sheet.
  const isDita = standardDefaults(named, "1.3", false) && !["link", "map", "body"].includes(named);
  return isDita ? named : "div";
}

function ditaAttributes(element: Element): OutlineNode["attributes"] {
  const href = read(element, "href") ?? read(element, "src");
  const attributes: OutlineNode["attributes"] = { id: read(element, "id"), data: read(element, "data") };
  if (ditaName(element) !== "div") Object.assign(attributes, addressAttributes(href));
  for (const name of PASSED_ON) attributes[name] = read(element, `data-${name}`) ?? read(element, name);
  // org.lwdita drops the id of a heading.
  if (/^h[12]$/.test(element.tagName)) attributes.id = undefined;
  if (element.tagName === "a") attributes.id ??= read(element, "name");
  const type = element.tagName === "a" ? read(element, "type") : undefined;
  attributes.format =
    read(element, "format") ?? (type?.includes("/") ? undefined : type) ?? attributes.format;
  const relation = read(element, "rel");
  attributes.scope = read(element, "scope")?.match(/^(local|peer|external)$/)?.[0] ?? attributes.scope;
  if (relation === "external" || relation === "peer") attributes.scope = relation;
  return attributes;
}

/** Adds the DITA that `nodes` stand for to `parent`. `shift` turns their offsets into offsets in the file. */
export function addHtml(nodes: Nodes[], parent: OutlineNode, shift: (offset: number) => number): void {
  let directive: Remark | undefined;
  for (const node of nodes) {
    if (node.type === "comment" && node.value.includes("ditagate")) {
      addTrailingComment(parent, directive);
      directive = { text: `<!--${node.value}-->`, offset: shift(node.position?.start.offset ?? 0) };
    }
    if (node.type === "text") addText(parent, node.value, shift(node.position?.start.offset ?? 0));
    if (node.type !== "element" || ["head", "script", "style", "svg", "math"].includes(node.tagName))
      continue;
    if (node.tagName === "html" || node.tagName === "body") {
      addHtml(node.children, parent, shift);
      continue;
    }
    const outline = addNode(
      parent,
      ditaName(node),
      shift(node.position?.start.offset ?? 0),
      ditaAttributes(node),
    );
    Object.assign(outline, {
      end: shift(node.position?.end.offset ?? 0),
      hasText: /\S/.test(htmlText(node)),
      directive,
    });
    directive = undefined;
    if (["topic", "section"].includes(outline.name) && !outline.attributes.id) {
      const heading = node.children.find(
        (child) => child.type === "element" && /^h[1-6]$/.test(child.tagName),
      );
      outline.attributes.id = heading && htmlIdFor(htmlText(heading));
    }
    const poster = read(node, "poster");
    if (poster) addNode(outline, "video-poster", outline.offset, addressAttributes(poster));
    addHtml(node.children, outline, shift);
  }
  addTrailingComment(parent, directive);
}
