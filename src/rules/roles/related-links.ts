import type { Edge } from "../../resolve/model/edge.js";
import type { Graph } from "../../resolve/model/graph.js";
import type { Draft } from "../kit/rule.js";

const relatedLinks = new WeakMap<Graph, Edge[]>();

export function relatedLinksOf(graph: Graph): Edge[] {
  const edges =
    relatedLinks.get(graph) ??
    graph.edges.filter(({ node, link }) => node.shape.part === "link" && link.origin.kind === "link");
  relatedLinks.set(graph, edges);
  return edges;
}

/** A wrong value is one fault, at the element that has it, however many links inherit it. */
export function atValue(edge: Edge, property: "role" | "otherrole", describe: Draft["describe"]): Draft {
  const offset = edge.node.shape.inheritedFrom?.[property] ?? edge.node.offset;
  return {
    source: edge.source,
    offset,
    attributes: [property],
    subject: `${property}=${edge.properties[property] ?? ""}`,
    describe,
  };
}
