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
  /\s*([^\s("']+)\s*((?:NOTATION\s*)?\([^)]*\)|[A-Z]+)\s*(#REQUIRED|#IMPLIED|#FIXED)?\s*("[^"]*"|'[^']*')?/gy;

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
        for (const [, name = "", type = "", presence = "", literal] of list.matchAll(ATTRIBUTE_DECLARATION)) {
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
    // The parsed lists are left behind, since the external subset may add attributes to them.
    return Object.assign(new Dtd(), structuredClone(this), { parsedLists: new Map() });
  }
}
