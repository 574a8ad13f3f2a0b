import path from "node:path";
import type { Edge } from "../../../resolve/model/edge.js";
import type { KeyScope } from "../../../resolve/model/place.js";
import { hasClass } from "../../../resolve/model/source.js";
import { splitAtSlash } from "../../../support/words.js";
import { atLinksWhere, type Hazard } from "./hazard.js";

/** Scopes of one name are one scope to DITA-OT. */
export function isSameScope(a: KeyScope | undefined, b: KeyScope | undefined): boolean {
  return a === b || a?.path().join(".") === b?.path().join(".");
}

function resolvesElsewhere({ place: { lender, context }, link, definitions }: Edge): boolean {
  if (!lender || !definitions || link.key === undefined || isSameScope(lender.scope, context.scope))
    return false;
  return lender.scope?.lookUp(splitAtSlash(link.key)[0])?.node !== definitions[0]?.node;
}

function keepsItsAddress({
  place: { lender, host },
  node: { shape },
  destination,
  definitions,
}: Edge): boolean {
  if (!lender || definitions || destination?.scope !== "local" || !destination.entry) return false;
  const isObject = hasClass(shape, "topic/object") || hasClass(shape, "topic/param");
  return isObject && path.resolve(host.folder, destination.uri.path) !== destination.wanted;
}

export const REUSE_HAZARDS: Hazard[] = [
  {
    name: "object-in-conref",
    seenIn: ["4.4"],
    breaks: "html",
    effect: "DITA-OT does not adjust the address of an object that is reused in another folder.",
    cure: "Name the file by a key, in datakeyref.",
    find: atLinksWhere("reused", (edge) => edge.link.origin.kind === "resource" && keepsItsAddress(edge)),
  },
  {
    name: "range-middle-id",
    seenIn: ["4.4"],
    breaks: "any",
    effect:
      "DITA-OT drops the ids of the elements in the middle of a conref range, so the link misses its place.",
    cure: "Link to an element inside that one, or reuse it with a conref of its own that has the id.",
    find: atLinksWhere("toTopics", ({ element }) => element?.arrival?.isRangeMiddle === true),
  },
  {
    name: "scoped-key-in-conref",
    seenIn: ["4.4"],
    breaks: "any",
    effect:
      "DITA-OT resolves this key in the scope of the file that holds it, not where it is reused, and finds another definition or none.",
    cure: "Name this file in a resource-only topicref inside that key scope, and reuse from there.",
    find: atLinksWhere("reused", resolvesElsewhere),
  },
  {
    name: "peer-key",
    seenIn: ["4.4"],
    breaks: "any",
    effect: "DITA-OT does not resolve the keys of a peer map, so no link comes out.",
    cure: "Add an href to fall back on, with its scope and format.",
    find: atLinksWhere(
      "toOthers",
      ({ definitions, link, place }) =>
        definitions?.at(-1)?.inPeerBook === true && link.href === undefined && place.use !== "structure",
    ),
  },
];
