import { ContentError } from "../support/errors.js";
import { attributeEntries, attributeOf, type XmlElement } from "./scan.js";

/**
 * The prefixes that the standard DTDs bind through attribute defaults. They are assumed where a file's DTD is
 * missing.
 */
export const STANDARD_PREFIXES: ReadonlyMap<string, string> = new Map([
  ["ditaarch", "http://dita.oasis-open.org/architecture/2005/"],
  ["m", "http://www.w3.org/1998/Math/MathML"],
  ["svg", "http://www.w3.org/2000/svg"],
  ["xlink", "http://www.w3.org/1999/xlink"],
]);

/** A grammar can bind a prefix through the default of an `xmlns` attribute. */
interface DefaultsSource {
  defaultsOf(element: string): Readonly<Record<string, string | undefined>> | undefined;
}

/** The namespace of a prefix, or the default one for "", at an element. */
export function namespaceAt(
  element: XmlElement,
  prefix: string,
  grammar?: DefaultsSource,
): string | undefined {
  if (prefix === "xml") return "http://www.w3.org/XML/1998/namespace";
  const name = prefix ? `xmlns:${prefix}` : "xmlns";
  for (let current: XmlElement | undefined = element; current; current = current.parent) {
    const bound = attributeOf(current, name) ?? grammar?.defaultsOf(current.name)?.[name];
    if (bound !== undefined) return bound;
  }
  return undefined;
}

const namesIn = (element: XmlElement): string[] => [
  element.name,
  ...attributeEntries(element).map(([name]) => name),
];

/** The first prefix that neither the file nor its DTD binds, which is fatal to DITA-OT's parser. */
export function unboundPrefixIn(
  elements: XmlElement[],
  grammar: DefaultsSource | undefined,
  standsIn: boolean,
): ContentError | undefined {
  for (const element of elements) {
    for (const name of namesIn(element)) {
      const prefix = name.slice(0, Math.max(0, name.indexOf(":")));
      if (prefix === "" || prefix === "xmlns" || (standsIn && STANDARD_PREFIXES.has(prefix))) continue;
      if (namespaceAt(element, prefix, grammar) === undefined)
        return new ContentError(
          `It is not well-formed XML: Nothing binds the prefix of ${name}. Declare xmlns:${prefix}`,
          element.offset,
        );
    }
  }
  return undefined;
}

/**
 * Namespace declarations for the root element that bind every prefix in use. Those written further down override
 * them.
 */
export function bindingsFor(elements: XmlElement[]): Record<string, string> {
  const names = elements.flatMap(namesIn);
  const prefixes = names.flatMap((name) => /^(?!xml(?:ns)?:)([^:]+):/.exec(name)?.[1] ?? []);
  return Object.fromEntries(
    [...STANDARD_PREFIXES.keys(), ...prefixes].map((prefix) => [
      `xmlns:${prefix}`,
      STANDARD_PREFIXES.get(prefix) ?? "urn:ditagate:unbound",
    ]),
  );
}
