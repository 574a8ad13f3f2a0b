import type { Definition, Nodes, Root } from "mdast";
import remarkGfm from "remark-gfm";
import remarkParse from "remark-parse";
import { unified } from "unified";
import { isRecord, parseData } from "../../config/data-file.js";

const parser = unified().use(remarkParse).use(remarkGfm);

const FRONT_MATTER = /^---[ \t]*\r?\n([^]*?\n)?(?:---|\.\.\.)[ \t]*(?:\r?\n|$)/;
/** A key, or `key/id`, in square brackets. */
const KEY_LABEL = /\[([^\s[\]{}#?^!\\<>&"*`()][^\s[\]{}#?\\<>&"*`()]{0,200})\]/g;

export interface MarkdownTree {
  root: Root;
  /** Subtract this from the offset of a node to get its offset in the file. */
  shift: number;
  /** The link definitions that the file itself has. A reference to any other is a key reference. */
  definitions: Map<string, Definition>;
  metadata: Record<string, unknown>;
}

export function* descendants(node: Nodes): Generator<Nodes> {
  yield node;
  if ("children" in node) for (const child of node.children) yield* descendants(child);
}

function readMetadata(yaml: string): Record<string, unknown> {
  try {
    const data = parseData("front matter", yaml);
    return isRecord(data) ? data : {};
  } catch {
    // org.lwdita reads front matter line by line, and accepts much that is not YAML.
    return Object.fromEntries(
      [...yaml.matchAll(/^(\$?\w+):\s*(.*?)\s*$/gm)].map(([, key = "", value]) => [key, value]),
    );
  }
}

/** Parses Markdown DITA. Every change made to the text first keeps its length, so offsets stay true. */
export function parseMarkdown(text: string): MarkdownTree {
  const [frontMatter = "", yaml = ""] = FRONT_MATTER.exec(text) ?? [];
  const body = (frontMatter.replace(/[^\n]/g, " ") + text.slice(frontMatter.length))
    // The indented text of an admonition or a definition is prose, as in a list item, and not code.
    .replace(/^(?:!!!|\?\?\?) (?=\S)/gm, "-   ")
    .replace(/^:(?= {1,3}\S)/gm, "-");
  // CommonMark leaves a reference without a definition as text, so each possible key gets a definition.
  const labels = new Set([...body.matchAll(KEY_LABEL)].map(([, label = ""]) => label));
  const prefix = `${[...labels].map((label) => `[${label}]: k\n`).join("")}\n`;
  const root = parser.parse(prefix + body);
  root.children = root.children.filter((node) => (node.position?.start.offset ?? 0) >= prefix.length);

  const definitions = new Map<string, Definition>();
  for (const node of descendants(root)) {
    if (node.type === "definition" && !definitions.has(node.identifier))
      definitions.set(node.identifier, node);
  }
  return { root, shift: prefix.length, definitions, metadata: readMetadata(yaml) };
}

/** Where the address stands in `[text](address "title")`, `![text](address)` or `[label]: address`. */
export function addressOffset(text: string, start: number, end: number): number {
  let depth = 0;
  for (let at = text.indexOf("[", start); at >= 0 && at < end; at++) {
    const character = text[at];
    if (character === "\\") at++;
    else if (character === "`") at = afterCodeSpan(text, at, end) - 1;
    else if (character === "[") depth++;
    else if (character === "]" && --depth === 0) {
      return at + 2 + (/^\s*<?/.exec(text.slice(at + 2, end))?.[0].length ?? 0);
    }
  }
  return start;
}

function afterCodeSpan(text: string, start: number, end: number): number {
  const ticks = /^`+/.exec(text.slice(start, end))?.[0] ?? "`";
  const close = text.indexOf(ticks, start + ticks.length);
  return (close >= 0 && close < end ? close : start) + ticks.length;
}
