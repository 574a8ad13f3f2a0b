// DITA-OT resolves the conrefs in a map late: after it has merged the maps, read the keys and listed the topics.
import type { FactNode } from "../../../harvest/facts.js";
import type { Edge } from "../../../resolve/model/edge.js";
import type { Graph, Scene } from "../../../resolve/model/graph.js";
import { conrefOf, type MapEntry } from "../../../resolve/model/place.js";
import type { Located } from "../../../resolve/model/source.js";
import { splitAtSlash } from "../../../support/words.js";
import type { Damage } from "../../kit/harm.js";
import { entryEdgesOf } from "../book-summaries.js";
import { type Hazard, type Sighting, sightingAt, sightingAtNode, since4 } from "./hazard.js";

/** The other builds read the keys again before they turn to the topics. */
const IN_CLASSIC: Damage = { html5: { "3.7": "loses" }, xhtml: "loses" };

const atConref = (conref: Located): Sighting => sightingAtNode(conref, ["conref", "conkeyref"]);

function cameThrough({ trail }: MapEntry, node: FactNode): boolean {
  for (let step = trail; step; step = step.outer) if (step.node === node) return true;
  return false;
}

function* pulledMapReferences(graph: Graph): Generator<Sighting> {
  for (const { entry, node, target } of entryEdgesOf(graph)) {
    const conref = target?.kind === "map" ? entry?.pulledBy : undefined;
    const isLost = (each: MapEntry): boolean =>
      each.pulledBy?.node === conref?.node && cameThrough(each, node);
    if (conref && [...graph.pages.values()].flat().some((page) => isLost(page.entry))) yield atConref(conref);
  }
}

function isWrittenAsResource(node: FactNode | undefined): boolean {
  const role = node?.shape.properties["processing-role"];
  return role === undefined
    ? node !== undefined && isWrittenAsResource(node.parent)
    : role === "resource-only";
}

function* pulledResources({ pages }: Graph): Generator<Sighting> {
  const conrefToResource = ({ entry }: { entry: MapEntry }): Located | undefined =>
    isWrittenAsResource(entry.reference?.node) ? conrefOf(entry) : undefined;
  for (const uses of pages.values()) {
    const conref = uses[0] && conrefToResource(uses[0]);
    if (conref && uses.every(conrefToResource)) yield atConref(conref);
  }
}

function usesPulledKey({ definitions, link }: Edge, scene: Scene): boolean {
  if (link.key === undefined || link.href !== undefined || !definitions?.[0] || !conrefOf(definitions[0]))
    return false;
  // The key may be qualified by scopes.
  const used = `.${splitAtSlash(link.key)[0]}`;
  const defines = ({ properties }: MapEntry): boolean =>
    properties.keys?.split(/\s+/).some((name) => used.endsWith(`.${name}`)) ?? false;
  return !scene.book().entries.some((entry) => defines(entry) && !conrefOf(entry));
}

export const MAP_CONREF_HAZARDS: Hazard[] = [
  {
    name: "map-reference-by-conref",
    damage: { html5: since4("loses"), print: "loses" },
    effect: "DITA-OT does not follow a reference to a map in what a conref brings from another map.",
    cure: "Refer to that branch with a mapref.",
    findInBook: pulledMapReferences,
  },
  {
    name: "resource-by-conref",
    damage: { html: "loses" },
    effect:
      "The topicrefs that this conref brings are resource-only where they are written, so DITA-OT lists them in the contents and writes no page.",
    cure: "Move them to a map of their own without that role, and refer to it with a mapref.",
    findInBook: pulledResources,
  },
  {
    name: "key-by-conref",
    damage: { all: "loses" },
    effect: "This key gets its definition by a conref in a map, and DITA-OT reads the keys before that.",
    cure: "Write the definition out, or bring it in with a mapref.",
    find: (scene) =>
      scene.edges
        .filter((edge) => !edge.entry?.isResourceOnly && usesPulledKey(edge, scene))
        .map((edge) => ({ ...sightingAt(edge), ...(!edge.entry && { damage: IN_CLASSIC }) })),
  },
];
