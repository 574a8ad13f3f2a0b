import type { FactNode } from "../../harvest/facts.js";
import { contains, type Located, type Source } from "./source.js";

/** The siblings that a conref brings. For a single element, both ends are the same. */
export interface Pulled {
  source: Source;
  first: FactNode;
  last: FactNode;
}

/** The elements of a range that are nodes, from its first to its last. */
export function membersOf({ source, first, last }: Pulled): FactNode[] {
  if (first === last) return [first];
  return source.childrenOf(first.parent).filter(({ index }) => index >= first.index && index <= last.index);
}

/** The chain of references that led here, innermost first. */
export interface Trail extends Located {
  outer: Trail | undefined;
  length: number;
}

export function extendTrail(outer: Trail | undefined, { source, node }: Located): Trail {
  return { source, node, outer, length: (outer?.length ?? 0) + 1 };
}

/** Innermost first. */
export function stepsOf(trail: Trail | undefined): Trail[] {
  const steps: Trail[] = [];
  for (let step = trail; step; step = step.outer) steps.push(step);
  return steps;
}

export function outermostOf(trail: Trail): Trail {
  let outermost = trail;
  while (outermost.outer) outermost = outermost.outer;
  return outermost;
}

/** The references of the loop that entering `pulled` would close, outermost first. */
export function loopClosedBy(trail: Trail, { source, first, last }: Pulled): Located[] | undefined {
  const members: Located[] = [];
  const span = { source, node: { ...first, end: last.end } };
  for (let step: Trail | undefined = trail; step; step = step.outer) {
    members.push(step);
    if (contains(span, step)) return members.reverse();
  }
  return undefined;
}
