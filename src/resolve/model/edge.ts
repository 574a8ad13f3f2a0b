import type { FactNode, Hiding, Link, Shape } from "../../harvest/facts.js";
import type { Exclusion } from "./conditions.js";
import type { Destination, HrefFault } from "./destination.js";
import type { TargetElement } from "./link-steps.js";
import type { Located, Source } from "./source.js";
import type { MapEntry, UseSite } from "./use-site.js";

export type ReuseFault =
  | "type"
  | "no-target"
  | "web-key"
  | "range-without-start"
  | "range-not-siblings"
  | "range-reversed"
  | "range-parent"
  | "push-unknown"
  | "push-range"
  | "push-without-target"
  | "push-without-mark"
  | "mark-without-push"
  | "push-parent"
  | "replaced-twice";

/** Why a topic that is there is not in the book. */
export type Absence =
  "absent" | "resource-only" | "reltable-only" | "renamed" | "unselected" | "map" | "alone";

export type Fault =
  | HrefFault
  | { kind: "missing" }
  | { kind: "type"; type: string; actual: string }
  | { kind: "fragment"; target: Source; topic: Located | undefined; id: string }
  | { kind: "key"; key: string; fallback: "href" | "text" | "draft" | undefined }
  | { kind: "cycle"; of: "map" | "key" | "reuse"; members: Located[] }
  | { kind: "reuse"; reason: ReuseFault; other?: Located }
  | { kind: "filtered"; exclusion: Exclusion; removed: "topicref" | "content" }
  | { kind: "unpublished"; because: Absence }
  | { kind: "unrendered"; within: Hiding | "footnote" }
  | { kind: "part"; lacks: "lines" | "token" | "element" | "branch"; name: string }
  | { kind: "misdirected"; wanted: "topic" | "glossary entry"; actual: string }
  | { kind: "unverified-key"; key: string }
  | { kind: "empty-key"; definition: MapEntry }
  | { kind: "peer"; lacks: "file" | "fragment" | "key" | "readable map" };

/** How a link ended, from the least informative to the most. A link that is resolved several times keeps the highest. */
export const OUTCOMES = [
  "filtered",
  "unusedContent",
  "keysWithoutMap",
  "blocked",
  "peer",
  "external",
  "checked",
] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** One link, as resolved at one use site. */
export interface Edge extends Located {
  link: Link;
  useSite: UseSite;
  properties: Shape["properties"];
  /** `checked` with faults has failed; anything but `checked` is the reason that it was skipped. */
  outcome: Outcome;
  faults: Fault[] | undefined;
  destination: Destination | undefined;
  /** The key's definition, then each that it leads on to. */
  definitions: MapEntry[] | undefined;
  /** The entry whose own href it is. */
  entry: MapEntry | undefined;
  /** The file that was read for it, and the topic or element found there. */
  target: Source | undefined;
  element: TargetElement | undefined;
}

/** A reference that should have brought a map, or a part of one. */
export type UnreadMap = Pick<Edge, "source" | "node" | "link" | "target">;

export const CHECKED: number = OUTCOMES.indexOf("checked");

/** `properties` differ from the node's own where a conref has merged two elements. */
export function newEdge(
  source: Source,
  node: FactNode,
  link: Link,
  useSite: UseSite,
  properties = node.shape.properties,
): Edge {
  return {
    source,
    node,
    link,
    useSite,
    properties,
    outcome: "checked",
    faults: undefined,
    destination: undefined,
    definitions: undefined,
    entry: undefined,
    target: undefined,
    element: undefined,
  };
}

/** It returns nothing, as `skip` does, so that a step which settles a link can end with `return fail(…)`. */
export function fail(edge: Edge, fault: Fault): undefined {
  edge.outcome = "checked";
  (edge.faults ??= []).push(fault);
}

export function skip(edge: Edge, reason: Outcome): undefined {
  edge.outcome = reason;
}

/** An exclusion without a rule comes from a filter that could not be read, which is reported itself. */
export function failAsFiltered(edge: Edge, exclusion: Exclusion, removed: "topicref" | "content"): void {
  if (exclusion.rule) fail(edge, { kind: "filtered", exclusion, removed });
  else skip(edge, "blocked");
}

export function isLocal({ destination, definitions, properties, link }: Edge): boolean {
  const isPeerUse =
    definitions &&
    (definitions.at(-1)?.inPeerBook || (properties.scope === "peer" && link.origin.kind !== "reuse"));
  return destination?.scope === "local" && !isPeerUse;
}
