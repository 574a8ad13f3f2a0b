import { tokensOf } from "../../support/words.js";
import type { Conditions } from "../facts.js";

/** Adds the values that cascade from above to an element's own, unless `cascade` says not to merge. */
export function cascadeConditions(
  above: Conditions | undefined,
  own: Conditions | undefined,
  cascade: string | undefined,
): Conditions | undefined {
  if (!above || !own) return own ?? above;
  const merged = { ...above, ...own };
  if (tokensOf(cascade)[0] === "nomerge") return merged;
  for (const [name, value] of Object.entries(own)) {
    if (Object.hasOwn(above, name)) merged[name] = `${above[name] ?? ""} ${value}`;
  }
  return merged;
}

/** Reads `a(props person jobrole)` of DITA 1.x and `@props/person/jobrole` of 2.0 into each attribute's bases. */
export function conditionBasesIn(declaration: string): Record<string, string[]> {
  const bases: Record<string, string[]> = {};
  for (const [, spaced, slashed] of declaration.matchAll(
    /(?:^|[\s)])a\(\s*(props\s[^()]*)\)|@(props\/\S+)/g,
  )) {
    const chain = tokensOf(spaced ?? slashed?.replaceAll("/", " "));
    for (let index = 1; index < chain.length; index++)
      bases[chain[index] ?? ""] = chain.slice(0, index).reverse();
  }
  return bases;
}
