// Compares the targets of a book's links before and after an edit. Links and targets are identified without
// offsets, which an edit shifts, and by the paths that their files will have afterwards.
import type { Graph } from "../resolve/book/graph.js";
import type { Edge } from "../resolve/model/edge.js";
import type { Located } from "../resolve/model/source.js";
import { getOrCreate, groupBy } from "../support/collections.js";
import type { Move } from "../support/stores/file-store.js";
import { movedBy } from "../support/stores/moved-store.js";

interface ResolvedLink {
  edge: Edge;
  /** One target for each key scope or branch in which the link occurs. */
  targets: string[];
}

/** A broken link has no target to lose, so an edit is allowed to give it one. */
function isBroken({ faults = [] }: Edge): boolean {
  return faults.some(
    (fault) =>
      fault.kind === "missing" || fault.kind === "fragment" || (fault.kind === "key" && !fault.fallback),
  );
}

function resolvedLinksIn({ edges }: Graph, moves: readonly Move[]): Map<string, ResolvedLink> {
  const nameOf = (at: Located | undefined): string =>
    at ? `${movedBy(moves, at.source.path)} ${at.node.index}` : "";
  const links = new Map<string, ResolvedLink>();
  for (const edge of edges) {
    const { link, useSite, definitions, destination, target, element } = edge;
    if (isBroken(edge)) continue;
    const file = target?.real ?? destination?.entry?.real ?? destination?.wanted ?? "";
    const key = `${nameOf(edge)} ${link.index} ${movedBy(moves, useSite.host.path)}`;
    getOrCreate(links, key, () => ({ edge, targets: [] })).targets.push(
      [nameOf(definitions?.[0]), movedBy(moves, file), nameOf(element)].join("\n"),
    );
  }
  return links;
}

/** The links of `before` that no longer reach what they did. */
export function changedLinks(before: Graph, after: Graph, moves: readonly Move[]): Edge[] {
  const now = resolvedLinksIn(after, []);
  return [...resolvedLinksIn(before, moves)].flatMap(([key, { edge, targets }]) => {
    const still = groupBy(now.get(key)?.targets ?? [], (each) => each);
    return targets.every((each) => still.get(each)?.pop() !== undefined) ? [] : edge;
  });
}
