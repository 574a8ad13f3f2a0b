import type { Edge } from "./edge.js";
import { hasClass } from "./source.js";

/** The edges of a topic that reach the output, sorted once for the many tests that each concern few of them. */
export interface EdgeKinds {
  /** The hrefs of topicrefs. */
  entries: Edge[];
  /** Links that a reader follows to a topic, or to an element in one. */
  toTopics: Edge[];
  /** Links in reused content. */
  reused: Edge[];
  /** Hrefs that hold more than plain ASCII. */
  unusual: Edge[];
  /** Links to files that are not read as topics. */
  toOthers: Edge[];
  /** The pictures that a reader sees. */
  pictures: Edge[];
  /** The links of `related-links`, in content that is only stored too. */
  related: Edge[];
}

function leavesTheTopics({ target, destination, definitions }: Edge): boolean {
  return (
    target?.kind !== "topic" || destination?.scope === "peer" || definitions?.at(-1)?.inPeerBook === true
  );
}

export function leadsToOther(edge: Edge): boolean {
  return edge.useSite.use !== "stored" && leavesTheTopics(edge);
}

function isFollowed(edge: Edge): boolean {
  return edge.useSite.use === "rendered" && (edge.link.origin.kind === "link" || isLinkedByKey(edge));
}

function isPicture({ useSite, link: { origin }, node: { shape } }: Edge): boolean {
  const isShown = origin.kind === "resource" && useSite.use === "rendered" && !shape.hiddenIn;
  return isShown && origin.attribute !== "longdescref" && hasClass(shape, "topic/image");
}

export function edgeKindsOf(edges: Edge[]): EdgeKinds {
  const kinds: EdgeKinds = {
    entries: [],
    toTopics: [],
    reused: [],
    unusual: [],
    toOthers: [],
    pictures: [],
    related: [],
  };
  for (const edge of edges) {
    const { useSite, destination, definitions } = edge;
    if (edge.node.shape.part === "link" && edge.link.origin.kind === "link") kinds.related.push(edge);
    if (useSite.use === "stored") continue;
    if (edge.entry) kinds.entries.push(edge);
    if (useSite.reusedFrom) kinds.reused.push(edge);
    if (destination && !definitions && !destination.uri.isPlain && destination.uri.path !== "")
      kinds.unusual.push(edge);
    if (leavesTheTopics(edge)) kinds.toOthers.push(edge);
    else if (isFollowed(edge)) kinds.toTopics.push(edge);
    if (isPicture(edge)) kinds.pictures.push(edge);
  }
  return kinds;
}

/** With a key that leads to a topic, DITA-OT turns these into links. */
const LINKED_BY_KEY = ["topic/term", "topic/keyword", "topic/ph", "topic/cite", "topic/dt"];

export function isLinkedByKey({ definitions, node: { shape }, link }: Edge): boolean {
  return (
    definitions !== undefined &&
    link.origin.kind === "mention" &&
    LINKED_BY_KEY.some((token) => hasClass(shape, token))
  );
}
