import type { Conditions, FactNode } from "../../harvest/facts.js";
import { tokensOf } from "../../support/words.js";

/** The values that the node, or else the nearest element above it, has for each condition. */
function conditionsAround(node: FactNode | undefined): Conditions {
  return node ? { ...conditionsAround(node.parent), ...node.shape.conditions } : {};
}

/** Whether two elements have different values of one condition, and so are meant for different readers. */
export function areVariants(a: FactNode, b: FactNode): boolean {
  const others = conditionsAround(b);
  return Object.entries(conditionsAround(a)).some(([name, value]) => {
    const theirs = tokensOf(Object.hasOwn(others, name) ? others[name] : undefined);
    return theirs.length > 0 && !tokensOf(value).some((token) => theirs.includes(token));
  });
}
