import type { Definition, Nodes, Root, RootContent } from "mdast";
import remarkGfm from "remark-gfm";
import remarkParse from "remark-parse";
import { unified } from "unified";
import { isRecord, parseData } from "../../config/data-file.js";
import { singleSpaced } from "../../support/words.js";
import { endOffset, startOffset } from "./outline.js";

/** What may be a table, a footnote, a task or a bare URL. */
const NEEDS_GFM = /[|@]|\[\^|\[[ x]\]|:\/\/|www\./i;
/** Emphasis matters only in a heading, whose words make an id. */
const NEEDS_EMPHASIS = /^[ >]*#.*[*_]|^ {0,3}(=+|-+)\s*$/m;

/** GFM and emphasis each cost a third of the time, so each is turned off for a text that does not need it. */
function parse(text: string, withText: boolean): Root {
  const processor = unified().use(remarkParse);
  if (!withText && !NEEDS_EMPHASIS.test(text))
    processor.data("micromarkExtensions", [{ disable: { null: ["attention"] } }]);
  return (NEEDS_GFM.test(text) ? processor.use(remarkGfm) : processor).parse(text);
}

const FRONT_MATTER = /^---[ \t]*\r?\n([^]*?\n)?(?:---|\.\.\.)[ \t]*(?:\r?\n|$)/;
/** A key, or `key/id`, in square brackets. */
const KEY_LABEL = /^[^\s[\]{}#?^!\\<>&"*`()][^\s[\]{}#?\\<>&"*`()]{0,200}$/;
const LABEL = /\[([^[\]]{1,999})\](?!\()/g;
const DEFINED_LABEL = /\[([^[\]]{1,999})\]:/g;
/** After a blank line, a line at the margin that is no list item starts a new block, unless code or HTML is open. */
const BLOCK_START = /\n\r?\n(?![\s*+-]|\d+[.)])/g;
/** The parser's time and memory grow faster than its text, so a long file is parsed in pieces. */
const PIECE_LENGTH = 8000;

const MAY_MATTER = /[[<>{#@]|```|~~~|:\/\/|www\.|^ {0,3}(=+|-+)\s*$/im;

export interface MarkdownTree {
  root: Root;
  /** The link definitions that the file itself has. A reference to any other is a key reference. */
  definitions: Map<string, Definition>;
  metadata: Record<string, unknown>;
}

export function descendants(node: Nodes, all: Nodes[] = []): Nodes[] {
  all.push(node);
  if ("children" in node) for (const child of node.children) descendants(child, all);
  return all;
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

const folded = (label: string): string => singleSpaced(label).toLowerCase();
const blank = (text: string): string => text.replace(/[^\n]/g, " ");

/** The blocks of `body` from `start` to `end`, with offsets in the file. */
function parsePiece(
  body: string,
  start: number,
  end: number,
  defined: Set<string>,
  withText: boolean,
): RootContent[] {
  const piece = body.slice(start, end);
  // CommonMark leaves a reference without a definition as text. So each possible key gets one, as does each label of another piece.
  const labels = [...piece.matchAll(LABEL)]
    .map(([, label = ""]) => label)
    .filter((label) => KEY_LABEL.test(label) || defined.has(folded(label)));
  const prefix = `${[...new Set(labels)].map((label) => `[${label.replace(/\s+/g, " ")}]: k\n\n`).join("")}\n<!---->\n`;
  const blocks = parse(prefix + piece, withText).children.filter(
    (node) => startOffset(node) >= prefix.length,
  );
  for (const { position } of blocks.flatMap((block) => descendants(block)))
    for (const point of position ? [position.start, position.end] : [])
      point.offset = (point.offset ?? 0) - prefix.length + start;
  return blocks;
}

function parseInPieces(body: string, withText: boolean): RootContent[] {
  const defined = new Set([...body.matchAll(DEFINED_LABEL)].map(([, label = ""]) => folded(label)));
  const pieces: RootContent[][] = [];
  for (let [start, length] = [0, PIECE_LENGTH]; start < body.length;) {
    BLOCK_START.lastIndex = start + length;
    const end = BLOCK_START.test(body) ? BLOCK_START.lastIndex : body.length;
    const blocks = parsePiece(body, start, end, defined, withText);
    const last = blocks.at(-1);
    const isCut =
      end < body.length && (last?.type === "code" || last?.type === "html") && endOffset(last) >= end - 1;
    if (!isCut) pieces.push(blocks);
    [start, length] = isCut ? [start, 2 * (end - start)] : [end, PIECE_LENGTH];
  }
  return pieces.flat();
}

/** Blanks the blocks that can hold no link, id or heading, and that nothing after them belongs to. The first block decides the first topic. */
function withoutPlainBlocks(body: string): string {
  // A suppression covers the next block, whatever that is.
  if (body.includes("ditagate")) return body;
  const blocks = body.split(/(?<=\n\r?\n)(?=[^\s{])/);
  const first = blocks.findIndex((block) => block.trim() !== "");
  return blocks
    .map((block, index) =>
      index <= first || MAY_MATTER.test(block) ? block : "\n\n".padStart(block.length).slice(-block.length),
    )
    .join("");
}

/** Parses Markdown DITA. Every change made to the text first keeps its length, so offsets stay true. */
export function parseMarkdown(text: string, withText: boolean): MarkdownTree {
  const [frontMatter = "", yaml = ""] = FRONT_MATTER.exec(text) ?? [];
  const body = (blank(frontMatter) + text.slice(frontMatter.length))
    // The indented text of an admonition or a definition is prose, as in a list item, and not code.
    .replace(/^(?:!!!|\?\?\?) (?=\S)/gm, "-   ")
    .replace(/^:(?= {1,3}\S)/gm, "-")
    // The definition of an abbreviation.
    .replace(/^ {0,3}\*\[[^\]\n]*\]:.*/gm, blank);
  const root: Root = {
    type: "root",
    children: parseInPieces(withText ? body : withoutPlainBlocks(body), withText),
  };
  const definitions = new Map<string, Definition>();
  for (const node of descendants(root)) {
    if (node.type === "definition" && !definitions.has(node.identifier))
      definitions.set(node.identifier, node);
  }
  return { root, definitions, metadata: readMetadata(yaml) };
}

/** The offset of the href in `[text](href "title")`, `![text](href)` or `[label]: href`. */
export function hrefOffset(text: string, start: number, end: number): number {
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
