import { type Edge, fail, failAsFiltered } from "../model/edge.js";
import { type Arrival, isFound, type Landing } from "../model/lead.js";
import { isReuse } from "../model/source.js";
import type { Publication } from "./publication.js";

function isFollowedByReaders({ link, definitions }: Edge): boolean {
  return link.origin.kind === "link" && !definitions?.some(({ properties }) => properties.linking === "none");
}

function leavesItsPage({ place }: Edge, { target, copy }: Arrival, { topic }: Landing): boolean {
  const isOwnTopic = topic !== undefined && topic.node === place.topic?.node;
  return target.facts.kind === "topic" && (copy !== undefined || (target !== place.host && !isOwnTopic));
}

/** The last step of a link: whether what it names is in the book that a reader gets. */
export function checkPublished(
  edge: Edge,
  arrival: Arrival,
  landing: Landing,
  publication: Publication | undefined,
): void {
  const isLink = isFollowedByReaders(edge);
  if (
    arrival.scope === "peer" ||
    edge.place.use !== "rendered" ||
    !(isLink || isReuse(edge.link.origin.kind))
  )
    return;
  const standing =
    isLink && leavesItsPage(edge, arrival, landing)
      ? (arrival.copy?.exclusion ?? publication?.standingOf(arrival.target))
      : undefined;
  if (typeof standing === "object") failAsFiltered(edge, standing, "topicref");
  else if (!isFound(landing.found)) failAsFiltered(edge, landing.found, "content");
  else if (standing && standing !== "published" && !publication?.isIncomplete)
    fail(edge, { kind: "unpublished", isResourceOnly: standing === "resource-only" });
}
