import type { Layout } from "../book/layout.js";
import type { Edge } from "../model/edge.js";
import type { Context, KeyScope, Place } from "../model/place.js";
import type { Source } from "../model/source.js";
import { Walk } from "../model/walk.js";

/** Each way in which the last tour met the content of a topic file, whether in that file or reused in another. */
function placesOf(source: Source, { graph, published }: Layout): Place[] {
  const places = new Map<string, Pick<Place, "context" | "use">>();
  const add = (context: Context, use: Place["use"]): void =>
    void places.set(`${use} ${context.scope?.address() ?? ""} ${context.filter.address}`, { context, use });
  const seen = new Set<Place>();
  for (const context of published.get(source) ?? []) add(context, "rendered");
  for (const { edges } of graph.tour.walks) {
    for (const { source: owner, place } of edges) {
      if (owner !== source || seen.has(place)) continue;
      seen.add(place);
      add(place.context, place.use === "stored" ? "stored" : "rendered");
    }
  }
  return [...places.values()].map(({ context, use }) => ({ context, use, host: source, topic: undefined }));
}

/** The links of one file as it now stands, resolved in a book as it was last laid out. It need not wait for a check. */
export function edgesOfFile(source: Source, layout: Layout): Edge[] {
  const { graph, filter } = layout;
  if (!graph.tour.sources.has(source)) return [];
  const isOwn = (edge: Edge): boolean => edge.source === source;
  if (source.kind === "map") {
    const known = graph.tour.walks.flatMap(({ edges }) => edges.filter(isOwn));
    if (known.length > 0 && known.every(({ node }) => source.nodes[node.index] === node)) return known;
  }
  const root: Place = {
    context: graph.context(graph.rootScope, filter),
    host: source,
    topic: undefined,
    use: "structure",
  };
  return edgesAt(source, source.kind === "map" ? [root] : placesOf(source, layout), layout);
}

export function edgesAt(source: Source, places: Place[], layout: Layout): Edge[] {
  const met = new Walk();
  for (const place of places)
    layout.walkerInto(met).walk(source, undefined, { ...place, context: layout.contextLike(place.context) });
  return met.edges.filter((edge) => edge.source === source);
}

/** The key scopes in which a book resolves what stands at a place in a file. */
export function scopesOfFile(source: Source, offset: number, layout: Layout): KeyScope[] {
  const { graph, published } = layout;
  if (!graph.tour.sources.has(source)) return [];
  if (layout.scopes.size === 1) return [graph.rootScope ?? []].flat();
  const contexts =
    source.kind === "map"
      ? [
          graph.entries.findLast((entry) => entry.source === source && entry.node.offset <= offset)
            ?.context ?? [],
        ]
      : [
          [...(published.get(source) ?? [])],
          layout.publication?.homeOf(source) ?? [],
          placesOf(source, layout).map(({ context }) => context),
        ];
  return contexts.flat().flatMap((context) => layout.contextLike(context).scope ?? []);
}
