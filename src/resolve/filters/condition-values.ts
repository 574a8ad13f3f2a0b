import { memoized } from "../../support/cache/memo.js";
import { getOrCreate, sameItems } from "../../support/collections.js";
import { conditionGroups } from "../model/conditions.js";
import type { Source } from "../model/source.js";

/** Each `name value` once. */
const valuesIn = memoized((source: Source): string[] => {
  const written = new Set<string>();
  const pairs = new Set<string>();
  for (const { shape } of source.facts.hasConditions ? source.nodes : []) {
    for (const [attribute, value] of shape.conditions ? Object.entries(shape.conditions) : []) {
      if (attribute === "print" || written.has(`${attribute} ${value}`)) continue;
      written.add(`${attribute} ${value}`);
      for (const [group, tokens] of conditionGroups(attribute, value)) {
        for (const name of [group, attribute, ...(source.facts.conditionBases?.[attribute] ?? [])])
          for (const token of group === name ? tokens : [...tokens, group]) pairs.add(`${name} ${token}`);
      }
    }
  }
  return [...pairs];
}, sameItems);

/** The values that some files give each condition attribute, and each group inside one. */
export function conditionValuesIn(sources: Iterable<Source>): Map<string, Set<string>> {
  const values = new Map<string, Set<string>>();
  for (const pair of new Set([...sources].flatMap((source) => valuesIn(source)))) {
    const [name = "", value = ""] = pair.split(" ");
    getOrCreate(values, name, () => new Set<string>()).add(value);
  }
  return values;
}
