import type { Stylesheets } from "../../../config/toolkits.js";
import type { FactNode } from "../../../harvest/facts.js";
import type { ExpandedMap } from "../../book/expanded-map.js";
import { createResolvers } from "../../content/resolvers.js";
import { type Content, idOf, isRangeMiddle, pullerOf } from "../../model/content.js";
import { untilLimit } from "../../model/resolution.js";
import { hasClass } from "../../model/source.js";
import { useSiteIn } from "../../model/use-site.js";
import { isSeen } from "../../publication/check-published.js";
import { idFormOf } from "../../publication/html-ids.js";
import type { Page, PagePart } from "../pages/page.js";

/** The ids that DITA-OT numbers or draws itself. They are never listed. */
export const MADE_UP_ANCHOR =
  /^(ariaid-title\d+|fn(src|targ)_\d+|(unique_|Chunk)\d+(__.*)?)$|__(\w+__\d+|d\d+e\d+)$/;

function anchorsOfPart(part: PagePart, map: ExpandedMap, output: Stylesheets): string[] {
  const { source, topic: top, isAlone, context } = part;
  const { content, ids } = createResolvers(map);
  const own: string[] = [];
  const reused: string[] = [];

  /** `pulled` holds what `topic` has pulled so far. The same content has the same ids a second time. */
  const add = (element: Content, topic: Content | undefined, pulled: Set<FactNode>): void => {
    const { node, exclusion, hiddenIn, inclusion } = element;
    const isTopic = node.shape.part === "topic" && !pullerOf(element);
    const id = isRangeMiddle(element) ? undefined : idOf(element);
    if (exclusion || !isSeen(hiddenIn, map.build)) return;
    if (isTopic && isAlone && top && node !== top && !inclusion.range) return;
    // A footnote with an id appears only where a link names it.
    const isFootnote = id !== undefined && hasClass(node.shape, "topic/fn");
    if (isFootnote && topic && !ids.isLinkedFrom(topic, id, context)) return;

    const anchors = inclusion.range ? reused : own;
    const form = isTopic ? "bare" : idFormOf(node.shape, output);
    if (id !== undefined && form === "bare") anchors.push(id);
    if (id !== undefined && form === "joined" && topic?.node.id) anchors.push(`${topic.node.id}__${id}`);
    const range = content.pullOf(element)?.pulled;
    if (range && !isTopic && range.first === range.last) {
      if (pulled.has(range.first)) return;
      pulled.add(range.first);
    }
    const inside = isTopic ? new Set<FactNode>() : pulled;
    for (const child of content.allChildrenOf(element)) add(child, isTopic ? element : topic, inside);
  };

  const useSite = useSiteIn(source, context, "rendered");
  // A check reports content that passes a limit. The anchors up to there must do.
  untilLimit(() => {
    for (const element of top ? [content.elementAt({ source, node: top }, useSite)] : content.read(useSite))
      add(element, undefined, new Set());
  });
  return [...own, ...reused];
}

/** The ids that a page's HTML has for its topics and their elements. */
export function anchorsOn({ source, parts, heading }: Page, map: ExpandedMap, output: Stylesheets): string[] {
  if (source.syntax === "page") return source.facts.anchors ?? [];
  if (parts.length === 0) return [source.nodes[0]?.id ?? []].flat();
  return [...new Set([heading?.id ?? [], ...parts.map((part) => anchorsOfPart(part, map, output))].flat())];
}
