import type * as Libxml from "libxmljs2";
import type { Origin } from "../config/settings.js";
import { causeOf, DitagateError } from "../support/errors.js";
import type { Defaults } from "./grammar.js";
import { loadLibxml, parseDocument } from "./libxml.js";
import { attributeOf, type XmlElement } from "./scan.js";

export interface XPathMatch {
  origin: Origin;
  value: string;
}

const FUNCTIONS = new Set(
  `last position count id local-name namespace-uri name string concat starts-with contains substring-before
   substring-after substring string-length normalize-space translate boolean not true false lang number sum floor
   ceiling round node text comment processing-instruction and or div mod`.split(/\s+/),
);

function evaluate(context: Libxml.Element, expression: string, origin: Origin): unknown {
  let result: unknown;
  try {
    result = context.find(expression);
  } catch (error) {
    throw new DitagateError(`${origin.declaredAt ?? ""}: Not valid XPath 1.0: ${causeOf(error)}`);
  }
  if (result === null || result === undefined) {
    throw new DitagateError(`${origin.declaredAt ?? ""}: Not valid XPath 1.0: ${expression}`);
  }
  return result;
}

/** Tries each expression once, so that a bad one stops the run even if no element would reach it. */
export function checkExpressions(origins: readonly Origin[]): void {
  const probe = new (loadLibxml().Document)().node("probe");
  for (const origin of origins) {
    for (const expression of [origin.select ?? "", origin.target ?? ""]) {
      const calls = expression.replace(/"[^"]*"|'[^']*'/g, "").matchAll(/([A-Za-z][\w-]*)\s*\(/g);
      const unknown = [...calls].find(([, name = ""]) => !FUNCTIONS.has(name));
      if (unknown)
        throw new DitagateError(`${origin.declaredAt ?? ""}: XPath 1.0 has no function ${unknown[1]}().`);
      evaluate(probe, expression, origin);
    }
  }
}

/** The document again, with the defaults of its grammar written into each start tag. */
function withDefaults(
  text: string,
  elements: XmlElement[],
  defaultsOf: (element: XmlElement) => Defaults,
): string {
  let copied = elements[0]?.offset ?? 0;
  const pieces = elements.map((element) => {
    const added = Object.entries(defaultsOf(element))
      .filter(([name]) => attributeOf(element, name) === undefined)
      .map(([name, value]) => ` ${name}="${value.replace(/[&<"]/g, (c) => `&#${c.charCodeAt(0)};`)}"`);
    return text.slice(copied, (copied = element.offset + 1 + element.name.length)) + added.join("");
  });
  return pieces.join("") + text.slice(copied);
}

/** What the XPath origins find, by element index. The text holds no entity reference for libxml2 to walk into. */
export function matchXPath(
  { text, elements }: { text: string; elements: XmlElement[] },
  origins: readonly Origin[],
  defaultsOf: (element: XmlElement) => Defaults,
): Map<number, XPathMatch[]> {
  const root = parseDocument(withDefaults(text, elements, defaultsOf), { huge: true, recover: true }).root();
  const matches = new Map<number, XPathMatch[]>();
  if (!root) return matches;
  let indexes: Map<unknown, number> | undefined;
  for (const origin of origins) {
    const selected = evaluate(
      root,
      `/descendant::*[boolean(${origin.select ?? ""})][string(${origin.target ?? ""})]`,
      origin,
    );
    for (const element of selected as Libxml.Element[]) {
      indexes ??= new Map(root.find("/descendant::*").map((node, index) => [node, index]));
      const index = indexes.get(element) ?? 0;
      const value = String(evaluate(element, `string(${origin.target ?? ""})`, origin));
      matches.set(index, [...(matches.get(index) ?? []), { origin, value }]);
    }
  }
  return matches;
}
