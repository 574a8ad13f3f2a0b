import type { ContentWalker } from "../links/content-walker.js";
import type { Resolvers } from "../links/resolvers.js";
import { fail } from "../model/edge.js";
import type { Context } from "../model/place.js";
import type { Source } from "../model/source.js";
import type { Push } from "../reuse/reuse.js";

/** Pushes change their targets' ids, so they are gathered before any link is judged. Loose topics are in no book together. */
export function collectPushes(
  pushers: Map<Source, Context>,
  walker: ContentWalker,
  { reuse, ids }: Resolvers,
  areOneBook: boolean,
): Push[] {
  const pushes: Push[] = [];
  for (const [source, context] of pushers) {
    for (const node of source.pushes()) {
      if (source.exclusionOf(node, context.filter)) continue;
      const topic = node.owner?.shape.part === "topic" ? { source, node: node.owner } : undefined;
      const push = reuse.push(source, node, {
        context,
        host: source,
        topic,
        use: topic ? "rendered" : "structure",
      });
      if (!push) continue;
      const target = push.edge.element;
      const earlier = target && ids.pushesInto(target.source)?.replaced.get(target.node);
      const replaces = node.shape.properties.conaction === "pushreplace" && push.content.length > 0;
      if (replaces && earlier && (areOneBook || earlier.source === source))
        fail(push.edge, { kind: "reuse", reason: "replaced-twice", other: earlier });
      for (const content of push.content)
        if (target) ids.addPush(target, { source, node: content }, replaces);
      walker.record(push.edge);
      pushes.push(push);
    }
  }
  return pushes;
}

/** Walks pushed content where it lands, in one context of the file that receives it. */
export function walkPushed(
  { edge: { source, element, place: from }, content }: Push,
  context: Context,
  walker: ContentWalker,
  { filterOfFile }: Resolvers,
): void {
  const owner = element?.node.owner;
  if (!element || !owner) return;
  const topic = { source: element.source, node: owner };
  for (const node of content) {
    const brought = { filter: filterOfFile(source, from.context.filter), by: { source, node } };
    walker.walk(source, node, { context, host: element.source, topic, use: "rendered", brought });
  }
}
