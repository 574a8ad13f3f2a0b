import type { ExpandedMap } from "../../book/expanded-map.js";
import type { TextReader } from "../../content/text-reader.js";
import { firstTopicOf, type Page } from "../pages/page.js";

/** The title of a page as readers meet it: filtered, and with its keys and conrefs resolved. */
export function titleOfPage(
  { source, heading, parts: [part] }: Page,
  map: ExpandedMap,
  reader: TextReader,
): string {
  const file = part?.source ?? source;
  const node = part ? (part.topic ?? firstTopicOf(file)) : file.nodes[0];
  const context = part?.context ?? map.rootContext;
  const title =
    (heading?.entry && reader.headingOf(heading.entry)) ||
    (node && reader.titleOf({ source: file, node }, context));
  // A web page has no elements, and Markdown need not have its heading where DITA has its title.
  return title || (file.syntax === "xml" ? "" : (file.facts.title ?? ""));
}
