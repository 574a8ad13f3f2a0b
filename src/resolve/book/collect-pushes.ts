import type { Build } from "../../config/build.js";
import type { LinkCollector } from "../content/link-collector.js";
import { fail } from "../model/edge.js";
import type { Source } from "../model/source.js";
import type { Context } from "../model/use-site.js";
import type { Publication } from "../publication/publication.js";
import type { Pushes } from "../reuse/pushes.js";
import { filterOfFile } from "../reuse/reuse-origin.js";
import type { Push } from "../reuse/reuse.js";

/** Pushes change their targets' ids, so they are gathered before any link is judged. Loose topics are in no book together. */
export function collectPushes(
  pushers: Map<Source, Context>,
  collector: LinkCollector,
  book: { build: Build; publication: Publication | undefined; pushes: Pushes },
): Push[] {
  const { reuse, ids } = collector.resolvers;
  const written: Push[] = [];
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
      const earlier = target && book.pushes.replacementOf(target.node);
      const replaces = node.shape.properties.conaction === "pushreplace" && push.content.length > 0;
      if (replaces && earlier && (book.publication || earlier.source === source))
        fail(push.edge, { kind: "reuse", reason: "replaced-twice", other: earlier });
      const filter = filterOfFile(source, context.filter, book);
      for (const content of push.content)
        if (target) book.pushes.add(target.node, { source, node: content, filter });
      ids.forget();
      collector.record(push.edge);
      written.push(push);
    }
  }
  return written;
}
