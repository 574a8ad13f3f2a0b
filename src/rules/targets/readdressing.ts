import type { Edge } from "../../resolve/model/edge.js";
import { tailOf } from "../../resolve/model/uri.js";
import { addressOf } from "../kit/suggestions.js";

/** The link's address, pointed at `file`. */
export function redirected(edge: Edge, file: string): string {
  return addressOf(edge.source, file) + tailOf(edge.destination?.uri.repaired ?? "");
}

/** An address under a `codebase`, or one of a list, cannot be rewritten by itself. */
export function isRepairable({ link, node }: Edge): boolean {
  return (
    !link.origin.base &&
    node.links.filter(({ origin }) => origin.attribute === link.origin.attribute).length === 1
  );
}
