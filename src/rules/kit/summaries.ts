import type { Edge } from "../../resolve/model/edge.js";
import type { Graph } from "../../resolve/model/graph.js";
import type { Walk } from "../../resolve/model/walk.js";
import { remembered, sameItems } from "../../support/recall/cell.js";

const NOTHING: never[] = [];
let slots = 0;

/** What `pick` takes from each walk of a book. It must read nothing but the walk, since each is asked once for all books. */
export function summary<T>(pick: (walk: Walk) => T[]): (graph: Graph) => T[] {
  const slot = slots++;
  return remembered((graph: Graph) => {
    const all: T[] = [];
    for (const walk of graph.walks) {
      const items = (walk.summaries[slot] ??= orNothing(pick(walk))) as T[];
      for (let index = 0; index < items.length; index++) all.push(items[index] as T);
    }
    return all;
  }, sameItems);
}

function orNothing<T>(items: T[]): T[] {
  return items.length > 0 ? items : NOTHING;
}

export function edgesWhere(accepts: (edge: Edge) => boolean): (graph: Graph) => Edge[] {
  return summary(({ edges }) => edges.filter(accepts));
}
