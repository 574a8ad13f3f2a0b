import type { Element, Nodes, Root } from "hast";
import rehypeParse from "rehype-parse";
import { unified } from "unified";
import { groupBy } from "../../support/collections.js";
import { isAbsoluteHref } from "../../support/paths.js";
import { singleSpaced, tokensOf } from "../../support/words.js";
import { standardDefaults } from "../../xml/grammar/vocabulary.js";
import type { DirectiveComment, OutlineNode } from "../dita/dita-source.js";
import type { Overview } from "../facts.js";
import { addNode, addText, addTrailingComment, endOffset, hrefAttributes, startOffset } from "./outline.js";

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

const URL_ATTRIBUTES = new Map([
  ...["img", "script", "source", "video", "audio", "iframe"].map((name) => [name, "src"] as const),
  ["a", "href"],
  ["link", "href"],
  ["object", "data"],
]);

/** The relative URLs of a page, each at its first use. */
export function needsOf(root: Root): NonNullable<Overview["needs"]> {
  const needs = [...elementsIn(root)].flatMap((element) => {
    const isLink = element.tagName === "a";
    const attribute = URL_ATTRIBUTES.get(element.tagName);
    if (!attribute) return [];
    const href = (read(element, attribute) ?? "").trim().replace(/[?#][^]*/, "");
    return href && !isAbsoluteHref(href) ? [{ offset: startOffset(element), attribute, href, isLink }] : [];
  });
  return [...groupBy(needs, ({ href }) => href).values()].flatMap(([first]) => first ?? []);
}

export function htmlTitle(root: Root): string | undefined {
  const heading = [...elementsIn(root)].find(({ tagName }) => tagName === "h1");
  return heading && singleSpaced(htmlText(heading));
}

/** The id that org.lwdita gives an article or a section from its heading. */
export function htmlIdFor(title: string): string {
  return tokensOf(title.toLowerCase()).join("-").replaceAll(".", "");
}

function ditaName(element: Element): string {
  // An anchor without an href is only a target.
  const hasTarget = ["href", "data-keyref", "keyref"].some((name) => read(element, name) !== undefined);
  if (element.tagName === "a" && !hasTarget) return "ph";
  const named = read(element, "data-class") ?? DITA_NAMES[element.tagName] ?? element.tagName;
  // A DITA element's own name is kept, since Markdown DITA allows raw DITA. HTML's <link> is a style sheet.
  const isDita = standardDefaults(named, "1.3", false) && !["link", "map", "body"].includes(named);
  return isDita ? named : "div";
}

function ditaAttributes(element: Element): OutlineNode["attributes"] {
  const href = read(element, "href") ?? read(element, "src");
  const attributes: OutlineNode["attributes"] = { id: read(element, "id"), data: read(element, "data") };
  if (ditaName(element) !== "div") Object.assign(attributes, hrefAttributes(href));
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
  let directive: DirectiveComment | undefined;
  for (const node of nodes) {
    if (node.type === "comment" && node.value.includes("ditagate")) {
      addTrailingComment(parent, directive);
      directive = { text: `<!--${node.value}-->`, offset: shift(startOffset(node)) };
    }
    if (node.type === "text") addText(parent, node.value, shift(startOffset(node)));
    if (node.type !== "element" || ["head", "script", "style", "svg", "math"].includes(node.tagName))
      continue;
    if (node.tagName === "html" || node.tagName === "body") {
      addHtml(node.children, parent, shift);
      continue;
    }
    const outline = addNode(parent, ditaName(node), shift(startOffset(node)), ditaAttributes(node));
    outline.end = shift(endOffset(node));
    outline.hasText = /\S/.test(htmlText(node));
    outline.directive = directive;
    directive = undefined;
    if (["topic", "section"].includes(outline.name) && !outline.attributes.id) {
      const heading = node.children.find(
        (child) => child.type === "element" && /^h[1-6]$/.test(child.tagName),
      );
      outline.attributes.id = heading && htmlIdFor(htmlText(heading));
    }
    const poster = read(node, "poster");
    if (poster) addNode(outline, "video-poster", outline.offset, hrefAttributes(poster));
    addHtml(node.children, outline, shift);
  }
  addTrailingComment(parent, directive);
}
