import type { Edge } from "../../resolve/model/edge.js";
import type { Resolution } from "../../resolve/model/resolution.js";
import type { Diagnostic, Message } from "../kit/rule.js";

export function relatedLinksOf({ edges }: Pick<Resolution, "edges">): Edge[] {
  return edges.filter(({ node, link }) => node.shape.part === "link" && link.origin.kind === "link");
}

/** A wrong value is one fault, at the element that has it, however many links inherit it. */
export function atValue(edge: Edge, property: "role" | "otherrole", message: Message): Diagnostic {
  const offset = edge.node.shape.inheritedFrom?.[property] ?? edge.node.offset;
  const subject = `${property}=${edge.properties[property] ?? ""}`;
  return { source: edge.source, offset, attributes: [property], subject, message };
}
