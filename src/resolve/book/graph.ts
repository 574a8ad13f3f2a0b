// A check keeps no sound links. The commands that list or rewrite links need them all, and get them here.
import type { Workspace } from "../files/workspace.js";
import type { BookInputs } from "../model/book.js";
import type { Edge } from "../model/edge.js";
import { expandBook } from "./expanded-map.js";
import { BookResolver, countOutcomes, type ResolvedBook } from "./resolved-book.js";
import { resolveUnit, summaryOf } from "./resolved-topic.js";

/** A book with all its links. */
export interface Graph extends ResolvedBook {
  edges: Edge[];
}

/** Resolves the links of a checked book again, one topic at a time. */
export function* edgesOf(book: ResolvedBook): Generator<Edge> {
  for (const unit of book.summaries.keys()) yield* resolveUnit(book, unit).edges;
}

export const graphOf = (book: ResolvedBook): Graph => ({ ...book, edges: [...edgesOf(book)] });

export async function resolveBook(workspace: Workspace, inputs: BookInputs): Promise<Graph> {
  const graph = await workspace.library.withLoaded(() => {
    const map = expandBook(workspace, inputs);
    const edges: Edge[][] = [];
    const resolver = new BookResolver(map, (unit) => {
      const topic = resolveUnit(map, unit);
      edges.push(topic.edges);
      return summaryOf(topic);
    });
    Array.from(resolver.run());
    return { ...resolver.book, edges: edges.flat() };
  });
  countOutcomes([], [graph]);
  return graph;
}
