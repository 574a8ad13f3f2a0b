import type { XmlElement } from "../../xml/scan.js";

/** Attributes that differ from element to element, so that a list of their values would only be long. */
export const UNLISTED_ATTRIBUTES: ReadonlySet<string> = new Set(
  "id class href conref conrefend keyref conkeyref keys navtitle".split(" "),
);

/** For each other attribute, the values that it has anywhere in the file, with spaces between them. */
export function attributeValuesIn(elements: XmlElement[]): [name: string, values: string][] {
  const values = new Map<string, Set<string>>();
  for (const { attributes } of elements) {
    for (let index = 0; index < attributes.length; index += 2) {
      const name = attributes[index] ?? "";
      if (UNLISTED_ATTRIBUTES.has(name)) continue;
      const value = attributes[index + 1] ?? "";
      if (!values.get(name)?.add(value)) values.set(name, new Set([value]));
    }
  }
  return [...values].map(([name, each]) => [name, [...each].join(" ")]);
}
