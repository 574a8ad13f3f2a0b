// A topic as its reader gets it: a tree of elements, with the filter applied, conrefs pulled and pushes in place.
import type { FactNode, Hiding } from "../../harvest/facts.js";
import type { Exclusion } from "./conditions.js";
import type { Edge } from "./edge.js";
import type { PulledRange, ReferenceChain } from "./reference-chain.js";
import type { Located } from "./source.js";
import type { UseSite } from "./use-site.js";

/** One element of that tree. As in the facts, elements with no id, link or condition are left out. */
export interface Content extends Located {
  useSite: UseSite;
  /** Set if no reader sees it. A reused element is not hidden by the ancestors that it has in its own file. */
  hiddenIn: Hiding | undefined;
  /** Set if the filter removes it, by itself or with an ancestor. */
  exclusion: Exclusion | undefined;
  inclusion: Inclusion;
  /** How many levels it lies below the outermost conref. */
  depth: number;
  /** What its conref resolves to. Read it through `ContentTree.pullOf`. */
  pull: ResolvedPull | undefined;
}

/** How a run of elements got into the topic: written there, pulled or pushed. */
export interface Inclusion {
  useSite: UseSite;
  /** The elements that were pulled or pushed. Absent for the topic's own content. */
  range: PulledRange | undefined;
  /** The element that pulls them. They are its children in the tree. */
  conref: Content | undefined;
  /** All the conrefs that lead to them. */
  chain: ReferenceChain | undefined;
  /** The element before, after or in place of which they are pushed. */
  pushedAt: FactNode | undefined;
  /** How many elements the whole tree has pulled so far. */
  count: { pulled: number };
}

export interface ResolvedPull {
  /** The conref, then its conrefend. */
  edges: [Edge, ...Edge[]];
  /** Absent where the conref fails, or cannot be resolved here. */
  pulled: PulledRange | undefined;
  /** `loop` and `limit` mean that the conref resolves, but that its target is not pulled. */
  stoppedBy?: "loop" | "limit";
}

export interface ContentTree {
  /** One element of a file by itself, regardless of its ancestors. */
  elementAt(at: Located, useSite: UseSite): Content;
  /** What is pushed before, after or in place of an element of `useSite.host`. */
  pushedAt(target: FactNode, useSite: UseSite): Content[];
  /** The children that a reader gets. Those of a conref are the elements that it pulls. */
  childrenOf(parent: Content): Content[];
  /** The same, with the children that the filter removes. */
  allChildrenOf(parent: Content): readonly Content[];
  pullOf(content: Content): ResolvedPull | undefined;
}

/** The conref that this element replaces. The conref's own attributes override this element's. */
export function pullerOf({ node, inclusion }: Content): Content | undefined {
  return inclusion.range?.first === node ? inclusion.conref : undefined;
}

/** The id that it has in the topic. The ends of a pulled range lose theirs, and a replacement inherits its target's. */
export function idOf({ node, inclusion: { range, conref, pushedAt } }: Content): string | undefined {
  if (node !== range?.first && node !== range?.last) return node.id;
  if (conref) return undefined;
  return node.id ?? (node.shape.properties.conaction === "pushreplace" ? pushedAt?.id : undefined);
}

/** It is one of the siblings between the two ends of a pulled range. */
export function isRangeMiddle({ node, inclusion: { range } }: Content): boolean {
  return (
    range !== undefined &&
    node !== range.first &&
    node !== range.last &&
    node.container === range.first.container
  );
}
