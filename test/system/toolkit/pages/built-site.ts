// Reads the pages that DITA-OT wrote, and tells how they differ from what `pages` lists.
import fs from "node:fs";
import path from "node:path";
import rehypeParse from "rehype-parse";
import { unified } from "unified";

const parser = unified().use(rehypeParse);
/** The names and ids that DITA-OT draws or numbers itself. */
const MADE_UP_PAGE = /(^|\/)(Chunk\d{3,}|[\da-f]{40})\.\w+$/;
const MADE_UP_ID =
  /^(ariaid-title\d+|fn(src|targ)_\d+|(unique_|Chunk)\d+(__.*)?|[\da-f]{40}|d\d+e\d+(-\w+)?)$|__(\w+__\d+|d\d+e\d+)$/;

const isOwn = (id) => !MADE_UP_ID.test(id);

function* elementsIn(node) {
  if (node.tagName) yield node;
  for (const child of node.children ?? []) yield* elementsIn(child);
}
const textOf = (node) => (node.type === "text" ? node.value : (node.children ?? []).map(textOf).join(""));

const pagesIn = (out) =>
  fs
    .readdirSync(out, { recursive: true })
    .filter((name) => /\.html?$/.test(name))
    .sort();

/** By address: each page's heading and its ids. */
export function readSite(out) {
  return Object.fromEntries(
    pagesIn(out).map((name) => {
      const elements = [...elementsIn(parser.parse(fs.readFileSync(path.join(out, name), "utf8")))];
      const heading = elements.find(({ tagName }) => tagName === "h1");
      const ids = elements.flatMap(({ tagName, properties: { id, name } }) => [id, tagName === "a" && name]);
      return [
        name,
        {
          title: heading ? textOf(heading).replace(/\s+/g, " ").trim() : "",
          anchors: [...new Set(ids.filter(Boolean))],
        },
      ];
    }),
  );
}

/** A page whose name is made up is matched with such a file, by its anchors. */
export function differences(listed, built) {
  const left = new Map(Object.entries(built));
  const drawn = ({ anchors }) =>
    [...left].find(([name, page]) => MADE_UP_PAGE.test(name) && page.anchors.find(isOwn) === anchors[0])?.[0];
  const lines = listed.flatMap((page) => {
    const address = page.doubt === "made-up" ? drawn(page) : page.address;
    const written = left.get(address);
    if (!left.delete(address)) return `not written: ${page.address}`;
    const lacking = (a, b) => a.anchors.filter((id) => !b.anchors.includes(id));
    return [
      ...lacking(page, written).map((id) => `not written: ${page.address}#${id}`),
      ...lacking(written, page)
        .filter(isOwn)
        .map((id) => `not listed: ${page.address}#${id}`),
    ];
  });
  return [...lines, ...[...left.keys()].map((name) => `not listed: ${name}`)];
}

/** By address: each page's body, without the links that its place in the map gives it. */
export function ownContentIn(out) {
  const bodyOf = (name) =>
    fs
      .readFileSync(path.join(out, name), "utf8")
      .replace(/^[^]*?<body/, "")
      .replace(/<nav role="navigation" class="related-links">[^]*?<\/nav>/g, "")
      .replace(/d\d+e\d+|unique_\d+|Chunk\d{3,}|[\da-f]{40}/g, "");
  return new Map(pagesIn(out).map((name) => [name, bodyOf(name)]));
}
