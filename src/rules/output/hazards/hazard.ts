import type { Build, Family } from "../../../config/build.js";
import type { Edge } from "../../../resolve/model/edge.js";
import type { Graph } from "../../../resolve/model/graph.js";
import type { Located } from "../../../resolve/model/source.js";
import { atLink, atNode, type Draft, hostOf, type RuleContext } from "../../kit/rule.js";
import { type EdgeKinds, edgeKindsOf } from "../edge-kinds.js";

/** A place where a hazard shows. */
export type Sighting = Omit<Draft, "describe">;

/** A sound construct that DITA-OT breaks. */
export interface Hazard {
  /** For `ignore.hazards`. */
  name: string;
  /** The versions of DITA-OT in which it was seen. */
  seenIn: string[];
  breaks: Family | "any";
  /** What goes wrong, as a sentence. */
  effect: string;
  cure: string;
  find: (graph: Graph, context: RuleContext) => Iterable<Sighting>;
}

/** A test of each link of one kind. */
export function atLinksWhere(
  kind: keyof EdgeKinds,
  isAffected: (edge: Edge, graph: Graph) => boolean,
): Hazard["find"] {
  return (graph) => {
    const edges = edgeKindsOf(graph)[kind];
    return edges.filter((edge) => isAffected(edge, graph)).map(sightingAt);
  };
}

export function sightingAt(edge: Edge): Sighting {
  return { ...atLink(edge, () => ({ message: "" })), host: hostOf(edge) };
}

export function sightingAtNode(at: Located, attributes: string[]): Sighting {
  const [link] = at.node.links;
  return atNode(at, attributes, link?.href ?? link?.key ?? at.node.shape.name, "");
}

/** xhtml and its kin still use the classic preprocessing, which lacks some of the newer one's faults. */
export function isClassic({ transtype = "" }: Build): boolean {
  return ["xhtml", "htmlhelp", "eclipsehelp"].includes(transtype);
}
