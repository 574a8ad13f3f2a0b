import type { FactNode } from "../../harvest/facts.js";
import { contains, type Located, type Source } from "./source.js";

/** The siblings that a conref brings. For a single element, both ends are the same. */
export interface PulledRange {
  source: Source;
  first: FactNode;
  last: FactNode;
}

/** The chain of references that led here, innermost first. */
export interface ReferenceChain extends Located {
  outer: ReferenceChain | undefined;
}

export function extendChain(outer: ReferenceChain | undefined, { source, node }: Located): ReferenceChain {
  return { source, node, outer };
}

/** Innermost first. */
export function stepsOf(chain: ReferenceChain | undefined): ReferenceChain[] {
  const steps: ReferenceChain[] = [];
  for (let step = chain; step; step = step.outer) steps.push(step);
  return steps;
}

/** The references of the loop that entering `pulled` would close, outermost first. */
export function loopClosedBy(
  chain: ReferenceChain,
  { source, first, last }: PulledRange,
): Located[] | undefined {
  const members: Located[] = [];
  const span = { source, node: { ...first, end: last.end } };
  for (let step: ReferenceChain | undefined = chain; step; step = step.outer) {
    members.push(step);
    if (contains(span, step)) return members.reverse();
  }
  return undefined;
}
