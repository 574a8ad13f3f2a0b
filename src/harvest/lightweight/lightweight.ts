// Markdown and HTML. This module, and unified behind it, is loaded only when such a file is met.
import type { Limits } from "../../config/settings.js";
import { versionControlFault } from "../../support/decode.js";
import { ContentError } from "../../support/errors.js";
import type { ExternalText } from "../../xml/file-access.js";
import type { OutlineNode } from "../dita/dita-source.js";
import type { Extracted, Extractor } from "../dita/extract.js";
import type { Syntax } from "../facts.js";
import { FactsWriter } from "../packed-facts.js";
import { addHtml, anchorsIn, htmlIdFor, htmlTitle, needsOf, parseHtml } from "./html.js";
import { MarkdownReader } from "./markdown.js";
import { addNode, sourceOf } from "./outline.js";

function readHdita(text: string): { top: OutlineNode; title: string | undefined } {
  const fault = versionControlFault(text);
  if (fault) throw fault;
  const root = parseHtml(text, false);
  const top: OutlineNode = { name: "dita", attributes: {}, offset: 0, end: text.length, children: [] };

  addHtml(root.children, top, (offset) => offset);
  const title = htmlTitle(root);
  // Content outside any <article> is a topic all the same, so that its links are checked.
  const loose = top.children.filter(({ name }) => name !== "topic");
  top.children = top.children.filter(({ name }) => name === "topic");
  (top.children[0] ?? addNode(top, "topic", 0, { id: htmlIdFor(title ?? "") })).children.push(...loose);
  return { top: (top.children.length === 1 && top.children[0]) || top, title };
}

function depthOf(outline: OutlineNode): number {
  return 1 + outline.children.reduce((deepest, child) => Math.max(deepest, depthOf(child)), 0);
}

export function readLightweight(
  { file, text }: ExternalText,
  syntax: Syntax,
  extractor: Extractor,
  limits: Limits,
  withText: boolean,
): Extracted {
  if (syntax === "page") {
    const fault = versionControlFault(text);
    if (fault?.offset === 0) throw fault;
    const root = parseHtml(text, false);
    const found = { title: htmlTitle(root), anchors: anchorsIn(root), needs: needsOf(root) };
    return { writer: new FactsWriter(), overview: { kind: "page", problems: [], ...found } };
  }
  const reader =
    syntax === "hdita" ? undefined : new MarkdownReader(file, text, syntax === "mdita", withText);
  const { top, title } = reader ? { top: reader.read(), title: reader.title } : readHdita(text);
  if (depthOf(top) > limits.depth) {
    throw new ContentError(`Its content nests deeper than the limit of ${limits.depth} (limits.depth)`);
  }
  const extracted = extractor.extract(sourceOf(top), withText);
  extracted.overview.title = title;
  if (reader) extracted.overview.definitions = reader.definitions();
  extracted.overview.problems.push(...(reader?.problems ?? []));
  return extracted;
}
