import type { XmlDocument } from "../../xml/document.js";
import type { AttributeDefaults } from "../../xml/grammar/grammar.js";
import { isStandardContainer } from "../../xml/grammar/vocabulary.js";
import { STANDARD_PREFIXES } from "../../xml/namespaces.js";
import { readProlog } from "../../xml/prolog.js";
import { attributeEntries, childrenOf, endOf, unescapeXml, type XmlElement } from "../../xml/scan.js";
import { ATTRIBUTE, COMMENT, DOCUMENT, ELEMENT, INSTRUCTION, TEXT, TreeNode } from "./xpath/tree.js";

const PIECE = /<!--([^]*?)-->|<!\[CDATA\[([^]*?)\]\]>|<\?([^\s?]+)\s*([^]*?)\?>|[^<]+/g;
const INITIAL_NAMESPACES: ReadonlyMap<string, string> = new Map([
  ...STANDARD_PREFIXES,
  ["xml", "http://www.w3.org/XML/1998/namespace"],
]);

/**
 * Whether the element has element-only content in its DTD. A parser then drops the white space between its children.
 */
function hasElementContent({ doctype, grammar, named }: XmlDocument, name: string): boolean {
  const model = grammar?.dtd?.contentModels.get(name);
  if (model !== undefined) return model.includes("(") && !model.includes("#PCDATA");
  return doctype !== undefined && named !== undefined && isStandardContainer(name);
}

/**
 * Builds the tree that a validating parser would give. `defaultsOf` supplies the attributes that the grammar
 * defaults.
 */
export function treeOf(
  document: XmlDocument,
  file: string,
  defaultsOf: (element: XmlElement) => AttributeDefaults,
): TreeNode {
  const { text, elements, root, doctype, sourceOffset } = document;

  const addLeaves = (parent: TreeNode, start: number, end: number, keepsSpace: boolean): void => {
    if (end <= start) return;
    for (const { 0: piece, 1: comment, 2: cdata, 3: target, 4: data, index } of text
      .slice(start, end)
      .matchAll(PIECE)) {
      const isText = comment === undefined && target === undefined;
      const lead = isText ? piece.search(/[^ \t\r\n]/) : 0;
      if ((lead < 0 && !keepsSpace) || target === "xml" || cdata === "") continue;
      const content = (comment ?? cdata ?? data ?? piece).replaceAll("\r\n", "\n");
      const last = parent.children.at(-1);
      const type = isText ? TEXT : target ? INSTRUCTION : COMMENT;
      const offset = sourceOffset(start + index + Math.max(0, lead));
      const node =
        isText && last?.nodeType === TEXT ? last : new TreeNode(type, target ?? "", offset, parent);
      node.data += isText && cdata === undefined ? unescapeXml(content) : content;
    }
  };

  /** Adds the element with its content, and returns the offset after it. */
  const addElement = (element: XmlElement, parent: TreeNode): number => {
    const node = new TreeNode(ELEMENT, element.name, sourceOffset(element.offset), parent);
    addAttributes(node, element, defaultsOf);
    const keepsSpace = !hasElementContent(document, element.name);
    let at = element.contentStart;
    for (const child of childrenOf(elements, element)) {
      addLeaves(node, at, child.offset, keepsSpace);
      at = addElement(child, node);
    }
    addLeaves(node, at, element.contentEnd, keepsSpace);
    return endOf(text, element);
  };

  const tree = Object.assign(new TreeNode(DOCUMENT, "", sourceOffset(root.offset), null), { file });
  // Once entities are replaced, the text starts after the DOCTYPE.
  const hasDoctype = doctype && text.startsWith("<!DOCTYPE", doctype.offset);
  if (hasDoctype) addLeaves(tree, 0, doctype.offset, false);
  addLeaves(tree, hasDoctype ? readProlog(text).doctypeEnd : 0, root.offset, false);
  addLeaves(tree, addElement(root, tree), text.length, false);
  return tree;
}

function addAttributes(
  node: TreeNode,
  element: XmlElement,
  defaultsOf: (element: XmlElement) => AttributeDefaults,
): void {
  const values = new Map(attributeEntries(element));
  let namespaces = node.parent?.namespaces ?? INITIAL_NAMESPACES;
  // An element in another namespace must not get the defaults of the DITA element that has the same name.
  const isForeign = !node.prefix && Boolean(values.get("xmlns") ?? namespaces.get(""));
  for (const [name, value] of isForeign ? [] : Object.entries(defaultsOf(element)))
    if (!values.has(name)) values.set(name, value);
  for (const [name, value] of values) {
    if (name !== "xmlns" && !name.startsWith("xmlns:")) continue;
    namespaces = new Map(namespaces).set(name.slice("xmlns:".length), value);
    values.delete(name);
  }
  node.namespaces = namespaces;
  node.namespaceURI = namespaces.get(node.prefix ?? "") || null;
  node.attributes = [...values].map(([name, value]) => {
    const attribute = new TreeNode(ATTRIBUTE, name, node.offset, node);
    attribute.data = value;
    attribute.namespaceURI = attribute.prefix && (namespaces.get(attribute.prefix) ?? null);
    return attribute;
  });
}
