import { shortened } from "../../support/words.js";
import { visible } from "../escape.js";
import type { ListedFile } from "./link-listing.js";

const BROKEN = 'color="red", fontcolor="red", style="dashed"';
const FOCUS = 'style="bold,filled", fillcolor="lightyellow"';

/** Graphviz reads backslash escapes and HTML entities even in a quoted label. */
function escaped(text: string): string {
  return visible(shortened(text, 300)).replace(/[\\"]/g, "\\$&").replaceAll("&", "&amp;");
}

function labelOf(name: string, { description }: ListedFile): string {
  const titleLines = shortened(description ?? "", 120).match(/\S.{0,27}(?=\s|$)|\S{1,28}/gu) ?? [];
  return [...titleLines, name].map(escaped).join("\\n");
}

/** Nodes are numbered, so that no file name has to be an identifier. Links through keys are dotted. */
export function renderGraphviz(files: Map<string, ListedFile>, focus: string | undefined): string {
  const ids = new Map([...files.keys()].map((name, index) => [name, `n${index}`]));
  const nodes = new Set<string>();
  const edges = new Set<string>();
  for (const [name, file] of files) {
    const id = ids.get(name) ?? "";
    const style = file.is_located ? (name === focus ? `, ${FOCUS}` : "") : `, ${BROKEN}`;
    nodes.add(`${id} [label="${labelOf(name, file)}${file.is_located ? "" : "\\n(missing)"}"${style}];`);
    for (const link of [...file.links.outgoing, ...file.links.broken]) {
      const isUndefinedKey = link.path === "" && link.key !== undefined;
      const target = isUndefinedKey ? `\0${link.key ?? ""}` : link.path;
      if (isUndefinedKey && !ids.has(target)) {
        const keyId = `n${ids.size}`;
        ids.set(target, keyId);
        nodes.add(`${keyId} [label="${escaped(link.key ?? "")}\\n(undefined key)", ${BROKEN}];`);
      }
      const to = link.is_external || target === name ? undefined : ids.get(target);
      const edgeStyle = !link.is_located ? ` [${BROKEN}]` : link.key === undefined ? "" : ' [style="dotted"]';
      if (to) edges.add(`${id} -> ${to}${edgeStyle};`);
    }
  }
  const defaults = ['rankdir="LR";', 'node [shape="box", fontname="sans-serif", fontsize=10];'];
  const lines = [...defaults, ...nodes, ...edges];
  return `digraph links {\n${lines.map((line) => `    ${line}\n`).join("")}}\n`;
}
