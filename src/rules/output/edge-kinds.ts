import type { Edge } from "../../resolve/model/edge.js";
import type { Graph, Scene } from "../../resolve/model/graph.js";
import type { Withheld } from "../../resolve/model/published.js";
import { isLinkedByKey } from "../../resolve/publication/check-published.js";
import { edgesWhere, summary } from "../kit/summaries.js";

/** The edges of a walk that reach the output, sorted once for the many tests that each concern few of them. */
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

function leavesTheTopics({ target, destination, definitions }: Edge): boolean {
  return (
    target?.kind !== "topic" || destination?.scope === "peer" || definitions?.at(-1)?.inPeerBook === true
  );
}

export function leadsToOther(edge: Edge): boolean {
  return edge.place.use !== "stored" && leavesTheTopics(edge);
}

function isFollowed(edge: Edge): boolean {
  return edge.place.use === "rendered" && (edge.link.origin.kind === "link" || isLinkedByKey(edge));
}

export function leadsToTopic(edge: Edge): boolean {
  return isFollowed(edge) && !leavesTheTopics(edge);
}

const sorted = new WeakMap<Scene, EdgeKinds>();

export function edgeKindsOf(scene: Scene): EdgeKinds {
  let kinds = sorted.get(scene);
  if (kinds) return kinds;
  sorted.set(scene, (kinds = { entries: [], toTopics: [], reused: [], unusual: [], toOthers: [] }));
  for (const edge of scene.edges) {
    const { place, destination, definitions } = edge;
    if (place.use === "stored") continue;
    if (edge.entry) kinds.entries.push(edge);
    if (place.lender) kinds.reused.push(edge);
    if (destination && !definitions && !destination.uri.isPlain && destination.uri.path !== "")
      kinds.unusual.push(edge);
    if (leavesTheTopics(edge)) kinds.toOthers.push(edge);
    else if (isFollowed(edge)) kinds.toTopics.push(edge);
  }
  return kinds;
}

export const entryEdgesOf: (graph: Graph) => Edge[] = edgesWhere(({ entry }) => entry !== undefined);

export const otherEdgesOf: (graph: Graph) => Edge[] = edgesWhere(leadsToOther);

export const withheldIn: (graph: Graph) => Withheld[] = summary(({ withheld }) => withheld);
