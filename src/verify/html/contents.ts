// Whether the table of contents of an HTML output leads to every topic.
import type { FactNode } from "../../harvest/facts.js";
import type { ResolvedBook } from "../../resolve/book/resolved-book.js";
import { TextReader } from "../../resolve/content/text-reader.js";
import { stepsOf } from "../../resolve/model/reference-chain.js";
import type { MapEntry } from "../../resolve/model/use-site.js";
import type { PagePart } from "../../resolve/site/pages/page.js";
import type { Difference } from "../comparison.js";
import { type TopicContent, topicrefOf } from "../source/content.js";
import type { LinkChecker } from "./links.js";

const depthOf = ({ parent }: MapEntry): number => (parent ? depthOf(parent) + 1 : 0);

/** Whether `toc="no"` stands on the entry, above it, or on a reference that leads to its map. */
function isHiddenFromContents(entry: MapEntry, reader: TextReader): boolean {
  return [entry, ...stepsOf(entry.chain)].some(({ source, node: innermost }) => {
    for (let node: FactNode | undefined = innermost; node; node = node.parent) {
      const element = reader.elementAt({ source, node }, entry.context);
      const { attributes, defaults } = element.written ?? {};
      const toc = attributes?.toc ?? defaults?.toc ?? reader.pulledBy(element)?.written?.attributes.toc;
      if (toc?.trim() === "no") return true;
    }
    return false;
  });
}

/** `pages` has the page of each topic that was found. `hasScripts` tells whether a script may write the contents. */
export async function missingFromContents(
  book: ResolvedBook,
  pages: Map<TopicContent, string>,
  { inContents, linked }: LinkChecker,
  hasScripts: boolean,
): Promise<Difference[]> {
  const entries = new Map<MapEntry, { part: PagePart; url: string }>();
  for (const [{ part }, url] of pages)
    if (
      part.entry &&
      (part.entry.combinedBy?.entry ?? part.entry) === part.entry &&
      (inContents.has(url) || !entries.has(part.entry))
    )
      entries.set(part.entry, { part, url });
  const listed = [...entries].filter(([, { url }]) => inContents.has(url));
  // A theme's contents may stop at some level, and leave the rest to the links between pages.
  const deepest = hasScripts ? listed.reduce((most, [entry]) => Math.max(most, depthOf(entry)), 0) : Infinity;
  const lacking = await book.workspace.library.withLoaded(() => {
    const reader = new TextReader(book);
    return [...entries].filter(
      ([entry, { url }]) =>
        !inContents.has(url) && depthOf(entry) <= deepest && !isHiddenFromContents(entry, reader),
    );
  });
  const isOfTheme = hasScripts && lacking.length > listed.length;
  return lacking
    .filter(([, { url }]) => !isOfTheme || !linked.has(url))
    .map(([, { part, url }]) => ({
      kind: isOfTheme ? "unknown-contents" : "not-in-contents",
      at: topicrefOf(part),
      subject: url,
    }));
}
