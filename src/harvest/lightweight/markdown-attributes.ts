// Markdown DITA's `{#id .class name=value}`. MDITA has none.
import type { Nodes } from "mdast";
import type { OutlineNode } from "../dita/dita-source.js";

const GROUP = String.raw`\{:?\s*(?:[#.]|[\w-]+=)[^\s{}][^{}]*\}`;
const LEADING = new RegExp(`^(?:${GROUP})+`);
const TRAILING = new RegExp(String.raw`(?:${GROUP}\s*)+$`);

export interface MarkdownAttributes {
  attributes: OutlineNode["attributes"];
  classes: string[];
}

export function parseAttributes(groups = ""): MarkdownAttributes {
  const found: MarkdownAttributes = { attributes: {}, classes: [] };
  for (const [, sign, name = "", key, written = ""] of groups.matchAll(
    /([#.])([^\s{}]+)|([\w-]+)=("[^"]*"|'[^']*'|[^\s{}]+)/g,
  )) {
    const value = written.replace(/^["']|["']$/g, "");
    if (sign === "#") found.attributes.id ??= name;
    else if (sign === "." || key === "class") found.classes.push(key ? value : name);
    else if (key) found.attributes[key] = value;
  }
  return found;
}

export function leadingGroups(node: Nodes | undefined): string | undefined {
  return node?.type === "text" ? LEADING.exec(node.value)?.[0] : undefined;
}

/** The groups that a heading or paragraph ends in. Those straight after a link or an image are its own. */
export function trailingGroups(node: Nodes): string | undefined {
  const [before, last] = "children" in node ? [node.children.at(-2), node.children.at(-1)] : [];
  const match =
    last?.type === "text" && last.value.trimEnd().endsWith("}") ? TRAILING.exec(last.value) : null;
  return match && !(match.index === 0 && /^(link|image)/.test(before?.type ?? "")) ? match[0] : undefined;
}

/** The groups of a paragraph that holds nothing else. They belong to the list, quotation or table before it. */
export function loneGroups(node: Nodes | undefined): string | undefined {
  const [only, other] = node?.type === "paragraph" ? node.children : [];
  return node && only?.type === "text" && !other && trailingGroups(node) === only.value
    ? only.value
    : undefined;
}
