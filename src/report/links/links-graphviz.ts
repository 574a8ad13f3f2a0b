import { shortened } from "../../support/words.js";
import { visible } from "../escape.js";
import type { ListedFile } from "./link-listing.js";

const BROKEN = 'color="red", fontcolor="red", style="dashed"';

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
    const style = !file.is_located
      ? `, ${BROKEN}`
      : name === focus
        ? ', style="bold,filled", fillcolor="lightyellow"'
        : "";
    nodes.add(`${id} [label="${labelOf(name, file)}${file.is_located ? "" : "\\n(missing)"}"${style}];`);
    for (const link of [...file.links.outgoing, ...file.links.broken]) {
      const isUndefinedKey = link.path === "" && link.key !== undefined;
      const target = isUndefinedKey ? `\0${link.key ?? ""}` : link.path;
      if (isUndefinedKey && !ids.has(target)) {
        ids.set(target, `n${ids.size}`);
        nodes.add(
          `${ids.get(target) ?? ""} [label="${escaped(link.key ?? "")}\\n(undefined key)", ${BROKEN}];`,
        );
      }
      const to = link.is_external || target === name ? undefined : ids.get(target);
      if (to)
        edges.add(
          `${id} -> ${to}${!link.is_located ? ` [${BROKEN}]` : link.key === undefined ? "" : ' [style="dotted"]'};`,
        );
    }
  }
  const lines = [
    'rankdir="LR";',
    'node [shape="box", fontname="sans-serif", fontsize=10];',
    ...nodes,
    ...edges,
  ];
  return `digraph links {\n${lines.map((line) => `    ${line}\n`).join("")}}\n`;
}
