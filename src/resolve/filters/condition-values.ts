import { getOrCreate } from "../../support/collections.js";
import type { Source } from "../model/source.js";
import { conditionGroups } from "./filter.js";

/** The values that some files give each condition attribute, and each group inside one. */
export function conditionValuesIn(sources: Iterable<Source>): Map<string, Set<string>> {
  const written = new Set<string>();
  const values = new Map<string, Set<string>>();
  for (const source of sources) {
    for (const { shape } of source.hasConditions() ? source.nodes : []) {
      for (const [attribute, value] of shape.conditions ? Object.entries(shape.conditions) : []) {
        if (attribute === "print" || written.has(`${attribute} ${value}`)) continue;
        written.add(`${attribute} ${value}`);
        for (const [group, tokens] of conditionGroups(attribute, value)) {
          for (const name of [group, attribute, ...(source.facts.conditionBases?.[attribute] ?? [])])
            for (const token of group === name ? tokens : [...tokens, group])
              getOrCreate(values, name, () => new Set<string>()).add(token);
        }
      }
    }
  }
  return values;
}
