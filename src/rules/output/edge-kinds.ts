import type { Edge } from "../../resolve/model/edge.js";
import type { Graph } from "../../resolve/model/graph.js";
import { isLinkedByKey } from "../../resolve/publication/check-published.js";

/** The edges that reach the output, sorted once for the many tests that each concern few of them. */
export interface EdgeKinds {
  /** The address of a topicref. */
  entries: Edge[];
  /** Links that a reader follows to a topic, or to an element in one. */
  toTopics: Edge[];
  /** Links in reused content. */
  reused: Edge[];
  /** Addresses that hold more than plain ASCII. */
  unusual: Edge[];
  /** Links to files that are not read as topics. */
  toOthers: Edge[];
}

const sorted = new WeakMap<Graph, EdgeKinds>();

export function edgeKindsOf(graph: Graph): EdgeKinds {
  let kinds = sorted.get(graph);
  if (kinds) return kinds;
  sorted.set(graph, (kinds = { entries: [], toTopics: [], reused: [], unusual: [], toOthers: [] }));
  for (const edge of graph.edges) {
    const { place, destination, target, link, definitions } = edge;
    if (place.use === "stored") continue;
    if (edge.entry) kinds.entries.push(edge);
    if (place.lender) kinds.reused.push(edge);
    if (destination && !definitions && !destination.uri.isPlain && destination.uri.path !== "")
      kinds.unusual.push(edge);
    if (target?.facts.kind !== "topic" || destination?.scope === "peer" || definitions?.at(-1)?.inPeerBook)
      kinds.toOthers.push(edge);
    else if (place.use === "rendered" && (link.origin.kind === "link" || isLinkedByKey(edge)))
      kinds.toTopics.push(edge);
  }
  return kinds;
}
