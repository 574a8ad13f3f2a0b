import type { FactNode } from "../../harvest/facts.js";
import { append, innerMap } from "../../support/collections.js";
import { tokensOf } from "../../support/words.js";
import { hasClass, type Source } from "../model/source.js";
import { broaderSubjectsOf, isSubjectScheme, subjectsOf } from "./subject-scheme.js";

/** The values that subject schemes allow, by attribute and then by element, where "" stands for any. */
export type ControlledValues = Map<string, Map<string, Set<string>>>;

export function controlledValuesIn(sources: Iterable<Source>): ControlledValues {
  const schemes = [...sources].filter(isSubjectScheme);
  const narrower = new Map<string, string[]>();
  const defined = new Set<string>();
  const enumerations: FactNode[][] = [];
  for (const scheme of schemes) {
    for (const node of scheme.nodes) {
      if (hasClass(node.shape, "subjectScheme/enumerationdef")) enumerations.push(scheme.childrenOf(node));
      for (const key of tokensOf(node.shape.properties.keys)) defined.add(key);
      for (const parent of broaderSubjectsOf(node))
        for (const subject of subjectsOf(node)) append(narrower, parent, subject);
    }
  }
  const controlled: ControlledValues = new Map();
  for (const parts of enumerations) {
    const namesOf = (token: string): string[] =>
      parts.flatMap(
        ({ shape }) => (hasClass(shape, `subjectScheme/${token}`) && shape.properties.name) || [],
      );
    const categories = parts.flatMap(subjectsOf);
    // The category may be defined in a map that cannot be read.
    if (!categories.every((category) => defined.has(category))) continue;
    const values = new Set(categories.flatMap((category) => narrower.get(category) ?? []));
    for (const value of values) for (const below of narrower.get(value) ?? []) values.add(below);
    // Subjects that are listed one by one, with none below them, are the values themselves.
    for (const category of categories) if (!narrower.has(category)) values.add(category);
    for (const attribute of namesOf("attributedef")) {
      const byElement = innerMap(controlled, attribute);
      for (const element of namesOf("elementdef").length > 0 ? namesOf("elementdef") : [""])
        byElement.set(element, new Set([...(byElement.get(element) ?? []), ...values]));
    }
  }
  return controlled;
}
