import { getOrCreate } from "../../support/collections.js";
import type { ExternalId } from "../catalog/catalog.js";

/** An internal entity has a value; an external one has an identifier, relative to the file that declares it. */
export type Entity = { value: string } | { id: ExternalId; base: string; unparsed: boolean };

export interface AttributeDeclaration {
  name: string;
  /** `CDATA`, `ID`, `(a | b)` and so on. */
  type: string;
  presence: "#REQUIRED" | "#IMPLIED" | "#FIXED" | "";
  /** The default value as it is written, without its quotes. */
  literal: string | undefined;
}

const ATTRIBUTE_DECLARATION =
  /\s*([^\s("']+)\s*((?:NOTATION\s*)?\([^)]*\)|[A-Z]+)\s*(#REQUIRED|#IMPLIED|#FIXED)?\s*("[^"]*"|'[^']*')?/y;

/**
 * The declarations of a DTD, with parameter entities expanded. If a name is declared twice, the first declaration
 * wins.
 */
export class Dtd {
  readonly parameterEntities = new Map<string, Entity>();
  readonly entities = new Map<string, Entity>();
  readonly contentModels = new Map<string, string>();
  readonly attributeLists = new Map<string, string[]>();
  readonly notations = new Set<string>();
  /**
   * A standard module that the DTD needs and that is missing. The built-in vocabulary then stands in, and nothing is
   * validated.
   */
  missingModule: string | undefined;
  /** What makes the declarations themselves invalid. */
  invalidity: string | undefined;
  private readonly parsedLists = new Map<string, Map<string, AttributeDeclaration>>();

  /** The attribute lists are parsed on demand, because a set uses few of a grammar's elements. */
  attributesOf(element: string): Map<string, AttributeDeclaration> {
    return getOrCreate(this.parsedLists, element, () => {
      const declarations = new Map<string, AttributeDeclaration>();
      for (const list of this.attributeLists.get(element) ?? []) {
        ATTRIBUTE_DECLARATION.lastIndex = 0;
        for (let match = ATTRIBUTE_DECLARATION.exec(list); match; match = ATTRIBUTE_DECLARATION.exec(list)) {
          const [, name = "", type = "", presence = "", literal] = match;
          if (declarations.has(name)) continue;
          declarations.set(name, {
            name,
            type: type.replace(/\s+/g, " "),
            presence: presence as AttributeDeclaration["presence"],
            literal: literal?.slice(1, -1),
          });
        }
      }
      return declarations;
    });
  }

  /** A copy to read an external subset into, since that starts with the declarations of the internal subset. */
  copy(): Dtd {
    const copy = new Dtd();
    for (const [name, entity] of this.parameterEntities) copy.parameterEntities.set(name, entity);
    for (const [name, entity] of this.entities) copy.entities.set(name, entity);
    for (const [name, model] of this.contentModels) copy.contentModels.set(name, model);
    for (const [name, lists] of this.attributeLists) copy.attributeLists.set(name, [...lists]);
    for (const name of this.notations) copy.notations.add(name);
    copy.missingModule = this.missingModule;
    copy.invalidity = this.invalidity;
    return copy;
  }
}
