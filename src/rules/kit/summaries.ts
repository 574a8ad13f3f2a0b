import type { Edge } from "../../resolve/model/edge.js";
import type { Graph } from "../../resolve/model/graph.js";
import type { Walk } from "../../resolve/model/walk.js";

const NOTHING: never[] = [];

/** What `pick` takes from each walk of a book. It must read nothing but the walk, since each is asked once for all books. */
export function summary<T>(pick: (walk: Walk) => T[]): (graph: Graph) => T[] {
  const picked = new WeakMap<Walk, T[]>();
  return ({ walks }) => {
    const all: T[] = [];
    for (const walk of walks) {
      let items = picked.get(walk);
      if (!items) {
        items = pick(walk);
        picked.set(walk, items.length > 0 ? items : NOTHING);
      }
      for (const item of items) all.push(item);
    }
    return all;
  };
}

export function edgesWhere(accepts: (edge: Edge) => boolean): (graph: Graph) => Edge[] {
  return summary(({ edges }) => edges.filter(accepts));
}
