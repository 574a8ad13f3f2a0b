// What the links of a book reach, in a form that survives an edit: no offsets, and paths as they will be.
import type { Graph } from "../resolve/book/graph.js";
import type { Edge } from "../resolve/model/edge.js";
import type { Located } from "../resolve/model/source.js";
import { getOrCreate, groupBy } from "../support/collections.js";
import type { Move } from "../support/stores/file-store.js";
import { movedBy } from "../support/stores/moved-store.js";

interface Meaning {
  edge: Edge;
  /** For each time that the link is met, in any key scope or branch. */
  reached: string[];
}

/** A link that reached nothing has no meaning to lose, so an edit may mend it. */
function isBroken({ faults = [] }: Edge): boolean {
  return faults.some(
    (fault) =>
      fault.kind === "missing" || fault.kind === "fragment" || (fault.kind === "key" && !fault.fallback),
  );
}

function meaningsIn({ edges }: Graph, moves: readonly Move[]): Map<string, Meaning> {
  const nameOf = (at: Located | undefined): string =>
    at ? `${movedBy(moves, at.source.path)} ${at.node.index}` : "";
  const meanings = new Map<string, Meaning>();
  for (const edge of edges) {
    const { link, place, definitions, destination, target, element } = edge;
    if (isBroken(edge)) continue;
    const file = target?.real ?? destination?.entry?.real ?? destination?.wanted ?? "";
    const key = `${nameOf(edge)} ${link.index} ${movedBy(moves, place.host.path)}`;
    getOrCreate(meanings, key, () => ({ edge, reached: [] })).reached.push(
      [nameOf(definitions?.[0]), movedBy(moves, file), nameOf(element)].join("\n"),
    );
  }
  return meanings;
}

/** The links of `before` that no longer reach what they did. */
export function changedLinks(before: Graph, after: Graph, moves: readonly Move[]): Edge[] {
  const now = meaningsIn(after, []);
  return [...meaningsIn(before, moves)].flatMap(([key, { edge, reached }]) => {
    const still = groupBy(now.get(key)?.reached ?? [], (each) => each);
    return reached.every((each) => still.get(each)?.pop() !== undefined) ? [] : edge;
  });
}
