import type { ResolvedTopic } from "../../../resolve/book/resolved-topic.js";
import type { EdgeKinds } from "../../../resolve/model/edge-kinds.js";
import type { Edge } from "../../../resolve/model/edge.js";
import type { Damage } from "../../kit/harm.js";
import {
  atLink,
  atNode,
  type Checks,
  type Diagnostic,
  hostOf,
  type Message,
  type UsedNode,
} from "../../kit/rule.js";

/**
 * A valid construct that DITA-OT breaks. The messages of its checks are empty, or one sentence about the location, to
 * which the rule adds `effect` and `fix`. A diagnostic's own `damage` replaces the hazard's.
 */
export interface Hazard<S = unknown> extends Checks<S> {
  /** The name by which `ignore.hazards` turns it off. */
  name: string;
  /** What it does to each output, as measured with its books in `test/system/toolkit/hazard-books/`. */
  damage: Damage;
  /** What goes wrong, as a sentence. */
  effect: string;
  fix: string;
}

export type TopicCheck = NonNullable<Checks["checkTopic"]>;

/** Makes a check that reports each link of one kind that is affected. */
export function atLinksWhere(
  kind: keyof EdgeKinds,
  isAffected: (edge: Edge, topic: ResolvedTopic) => boolean,
  isUncertain?: (edge: Edge) => boolean,
): TopicCheck {
  return (topic) =>
    topic.kinds[kind]
      .filter((edge) => isAffected(edge, topic))
      .map((edge) => ({ ...hazardAtLink(edge), isUncertain: isUncertain?.(edge) }));
}

export function hazardAtLink(edge: Edge, message: Message = ""): Diagnostic {
  return { ...atLink(edge, message), host: hostOf(edge) };
}

export const CONREF = ["conref", "conkeyref"];

export function hazardAtNode(at: UsedNode, attributes: string[] = [], message: Message = ""): Diagnostic {
  const [link] = at.node.links;
  return atNode(at, attributes, link?.href ?? link?.key ?? at.node.shape.name, message);
}
