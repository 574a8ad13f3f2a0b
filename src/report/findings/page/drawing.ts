/// <reference lib="dom" />
import type { PageFile } from "./data.js";
import { html, svg } from "./elements.js";
import { byFile, route } from "./state.js";

const MOST_DRAWN = 12;

export function drawing(file: PageFile, sources: PageFile[], targets: PageFile[]): SVGElement {
  const [width, rowHeight, gap] = [250, 34, 100];
  const rows = Math.min(MOST_DRAWN + 1, Math.max(1, sources.length, targets.length));
  const middle = (rows * rowHeight) / 2;
  const box = ({ name, missing }: PageFile, column: number, y: number): SVGElement => {
    const x = column * (width + gap) + 2;
    const hasErrors = byFile.get(name)?.some(({ severity }) => severity === "error");
    const kind = missing ? "node missing" : hasErrors ? "node faulty" : "node";
    const text = svg("text", { x: x + 8, y: y + 4 }, name.length > 32 ? `…${name.slice(-31)}` : name);
    const frame = svg("rect", { x, y: y - 13, width, height: 26, rx: 5 });
    const link = {
      href: route({ file: name }),
      class: column === 1 ? `${kind} centre` : kind,
      "aria-label": name,
    };
    return svg("a", link, svg("title", {}, name), frame, text);
  };
  const side = (files: PageFile[], column: 0 | 2): SVGElement[] => {
    const yOf = (index: number): number =>
      middle + (index - (Math.min(files.length, rows) - 1) / 2) * rowHeight;
    const drawn = files.slice(0, MOST_DRAWN).flatMap((other, index) => {
      const x = column === 0 ? width + 2 : 2 * width + gap + 2;
      const [from, to] = column === 0 ? [yOf(index), middle] : [middle, yOf(index)];
      const curve = `M${x},${from} C${x + gap / 2},${from} ${x + gap / 2},${to} ${x + gap - 8},${to} h7 l-6,-4 m6,4 l-6,4`;
      return [
        svg("path", { d: curve, class: other.missing || file.missing ? "edge broken" : "edge" }),
        box(other, column, yOf(index)),
      ];
    });
    if (files.length <= MOST_DRAWN) return drawn;
    const position = { x: column * (width + gap) + 10, y: yOf(MOST_DRAWN) + 4 };
    return [...drawn, svg("text", position, `and ${files.length - MOST_DRAWN} more, listed below`)];
  };
  const attributes = {
    viewBox: `0 0 ${3 * width + 2 * gap + 4} ${rows * rowHeight}`,
    role: "group",
    "aria-label": "Neighbourhood",
  };
  return svg("svg", attributes, ...side(sources, 0), box(file, 1, middle), ...side(targets, 2));
}

export function legend(): HTMLElement {
  const kinds = { centre: "this file", faulty: "has errors", missing: "missing" };
  const keys = Object.entries(kinds).map(([kind, text]) => html("span", { class: `key ${kind}` }, text));
  const caption = "Left: files that link here. Right: files that it links to.";
  return html("p", { class: "quiet legend" }, caption, ...keys);
}
