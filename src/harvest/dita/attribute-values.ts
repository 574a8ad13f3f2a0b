import { getOrCreate, innerMap } from "../../support/collections.js";
import type { XmlElement } from "../../xml/scan.js";

/** Attributes that differ from element to element, so that a list of their values would only be long. */
export const UNLISTED_ATTRIBUTES: ReadonlySet<string> = new Set(
  "id class href conref conrefend keyref conkeyref keys navtitle".split(" "),
);

export type AttributeValues = [name: string, values: string, element: string];

/** For each other attribute on each kind of element, the values that it has in the file, with spaces between them. */
export function attributeValuesIn(elements: XmlElement[]): AttributeValues[] {
  const byName = new Map<string, Map<string, Set<string>>>();
  for (const { name: element, attributes } of elements) {
    for (let index = 0; index < attributes.length; index += 2) {
      const name = attributes[index] ?? "";
      if (UNLISTED_ATTRIBUTES.has(name)) continue;

      getOrCreate(innerMap(byName, name), element, () => new Set<string>()).add(attributes[index + 1] ?? "");
    }
  }
  return [...byName].flatMap(([name, byElement]) =>
    [...byElement].map(([element, values]): AttributeValues => [name, [...values].join(" "), element]),
  );
}
