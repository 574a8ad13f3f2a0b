import type { Edge } from "../../resolve/model/edge.js";
import type { Diagnostic, Message } from "../kit/rule.js";

/** A wrong value is one fault, at the element that has it, however many links inherit it. */
export function atValue(edge: Edge, property: "role" | "otherrole", message: Message): Diagnostic {
  const offset = edge.node.shape.inheritedFrom?.[property] ?? edge.node.offset;
  const subject = `${property}=${edge.properties[property] ?? ""}`;
  return { source: edge.source, offset, attributes: [property], subject, message };
}
