import type { FactNode } from "../../harvest/facts.js";
import { append } from "../../support/collections.js";
import { tokensOf } from "../../support/words.js";
import { hasClass, type Source } from "../model/source.js";

export function isSubjectScheme({ outline }: Source): boolean {
  return hasClass({ class: outline.rootClass ?? "" }, "subjectScheme/subjectScheme");
}

export function subjectsOf({ shape, links }: FactNode): string[] {
  if (!hasClass(shape, "subjectScheme/subjectdef")) return [];
  const referenced = links.flatMap(({ key, origin }) =>
    origin.keyAttribute === "keyref" ? (key ?? []) : [],
  );
  return [...tokensOf(shape.properties.keys), ...referenced];
}

export function broaderSubjectsOf(node: FactNode): string[] {
  let above = node.parent;
  while (above && subjectsOf(above).length === 0 && !hasClass(above.shape, "subjectScheme/hasRelated"))
    above = above.parent;
  return above ? subjectsOf(above) : [];
}

/** The hierarchies of controlled values, through which a rule for a value covers the narrower ones. */
export class SubjectScheme {
  private readonly parents = new Map<string, string[]>();
  private readonly boundAttributes = new Set<string>();

  constructor(maps: Iterable<Source>) {
    for (const node of [...maps].filter(isSubjectScheme).flatMap((map) => map.nodes)) {
      if (hasClass(node.shape, "subjectScheme/attributedef"))
        this.boundAttributes.add(node.shape.properties.name ?? "");
      for (const subject of subjectsOf(node)) {
        for (const parent of broaderSubjectsOf(node)) append(this.parents, subject, parent);
      }
    }
  }

  /** Nearest first. */
  broaderThan(attribute: string, value: string): string[] {
    if (!this.boundAttributes.has(attribute)) return [];
    const chain = new Set([value]);
    for (const subject of chain) for (const parent of this.parents.get(subject) ?? []) chain.add(parent);
    return [...chain].slice(1);
  }
}
