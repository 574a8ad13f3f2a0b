import type { Stylesheets } from "../../../config/toolkits.js";
import type { FactNode } from "../../../harvest/facts.js";
import { hasClass, isPull } from "../../model/source.js";
import { isSeen } from "../../publication/check-published.js";
import { idFormOf } from "../../publication/html-ids.js";
import { idsLinkedBy } from "../../reuse/ids.js";
import type { PagePart, SitePage } from "../pages/page.js";
import { pulledBy, type Shown, type Stretch } from "./shown.js";

/** The ids that DITA-OT numbers or draws itself. They are never listed. */
export const MADE_UP_ANCHOR =
  /^(ariaid-title\d+|fn(src|targ)_\d+|(unique_|Chunk)\d+(__.*)?)$|__(\w+__\d+|d\d+e\d+)$/;

function holds({ topic: top, isAlone }: PagePart, topic: FactNode | undefined): boolean {
  if (!top || topic === top) return true;
  return !isAlone && topic !== undefined && top.index < topic.index && topic.index < top.end;
}

function anchorsOfPart(part: PagePart, shown: Shown, output: Stylesheets): string[] {
  const { source, context } = part;
  const runs = shown.runsUnder(source, part);
  const pushes = shown.pushedInto(source);
  const replaced = pushes.filter(({ first }) => first.shape.properties.conaction === "pushreplace");
  const isCalled = (id: string): boolean =>
    runs.some((edges) => edges.some(({ node }) => idsLinkedBy(node).includes(id)));
  const anchors: string[] = [];

  /** `host` is the topic of this file in which a stretch lands. What a conref pulls has the id of the puller. */
  const add = (
    { source: from, first, last }: Stretch,
    host: FactNode | undefined,
    isPulled: boolean,
  ): void => {
    for (let index = first.index; index < last.end; index++) {
      const node = from.nodes[index] as FactNode;
      const { id, shape, owner } = node;
      const isGone =
        from.exclusionOf(node, context.filter, first.index) !== undefined ||
        (!isSeen(shape.hiddenIn, shown.graph.build) && !(host && first.shape.hiddenIn)) ||
        (id !== undefined && hasClass(shape, "topic/fn") && !isCalled(id));
      const replacement = host ? undefined : replaced.find(({ target }) => target === node)?.first;
      if (isGone || replacement || isPull(node)) index = node.end - 1;
      const isRenamed =
        replacement?.id !== undefined || (isPulled && (node === first || node.container === first.container));
      const topic =
        shape.part === "topic" ? node : owner && owner.index >= first.index + Number(isPulled) ? owner : host;
      if (isGone || isRenamed || id === undefined || !holds(part, host ?? topic)) continue;
      const form = shape.part === "topic" ? "bare" : idFormOf(shape, output);
      if (form === "bare") anchors.push(id);
      else if (form === "joined" && topic?.id) anchors.push(`${topic.id}__${id}`);
    }
  };

  for (const node of source.childrenOf(undefined)) add({ source, first: node, last: node }, undefined, false);
  for (const edges of runs)
    edges.forEach(({ place, node }, index) => {
      const pulled = place.use === "rendered" ? pulledBy(edges, index) : undefined;
      if (pulled) add(pulled, node.shape.part === "topic" ? node : place.topic?.node, true);
    });
  for (const pushed of pushes) add(pushed, pushed.target.owner, false);
  return anchors;
}

/** The ids that a page's HTML has for its topics and their elements. */
export function anchorsOn({ source, parts, heading }: SitePage, shown: Shown, output: Stylesheets): string[] {
  if (source.syntax === "page") return source.facts.anchors ?? [];
  if (parts.length === 0) return [source.nodes[0]?.id ?? []].flat();
  return [...new Set([heading?.id ?? [], ...parts.map((part) => anchorsOfPart(part, shown, output))].flat())];
}
