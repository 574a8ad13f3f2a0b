import type { Origin } from "../config/settings.js";
import { append } from "../support/collections.js";
import { DitagateError } from "../support/errors.js";
import { type XmlEngine, XPathError } from "./engine/engine.js";
import type { AttributeDefaults } from "./grammar/grammar.js";
import { bindingsFor } from "./namespaces.js";
import { attributeOf, type ScannedText, type XmlElement } from "./scan.js";

export interface XPathMatch {
  origin: Origin;
  value: string;
}

const FUNCTIONS = new Set(
  `last position count id local-name namespace-uri name string concat starts-with contains substring-before
   substring-after substring string-length normalize-space translate boolean not true false lang number sum floor
   ceiling round node text comment processing-instruction and or div mod`.split(/\s+/),
);

function withOriginInErrors<T>(origins: readonly Origin[], evaluate: () => T): T {
  try {
    return evaluate();
  } catch (error) {
    if (!(error instanceof XPathError)) throw error;
    throw new DitagateError(
      `${origins[error.selection]?.declaredAt ?? ""}: Not valid XPath 1.0: ${error.message}`,
    );
  }
}

/** Tries each expression once, so that a bad one stops the run even if no element would reach it. */
export function checkExpressions(engine: XmlEngine, origins: readonly Origin[]): void {
  for (const origin of origins.filter(({ select }) => select)) {
    for (const expression of [origin.select ?? "", origin.target ?? ""]) {
      const calls = expression.replace(/"[^"]*"|'[^']*'/g, "").matchAll(/([A-Za-z][\w-]*)\s*\(/g);
      const unknown = [...calls].find(([, name = ""]) => !FUNCTIONS.has(name));
      if (unknown)
        throw new DitagateError(`${origin.declaredAt ?? ""}: XPath 1.0 has no function ${unknown[1]}().`);
      withOriginInErrors([origin], () => engine.tryXPath(expression));
    }
  }
}

/** The text of the document, with its grammar's attribute defaults written into each start tag. */
function withDefaults(
  text: string,
  elements: XmlElement[],
  defaultsOf: (element: XmlElement) => AttributeDefaults,
): string {
  let copied = elements[0]?.offset ?? 0;
  const pieces = elements.map((element) => {
    const added = Object.entries({ ...(element.parent ? {} : bindingsFor(elements)), ...defaultsOf(element) })
      .filter(([name]) => attributeOf(element, name) === undefined)
      .map(([name, value]) => ` ${name}="${value.replace(/[&<"]/g, (c) => `&#${c.charCodeAt(0)};`)}"`);
    return text.slice(copied, (copied = element.offset + 1 + element.name.length)) + added.join("");
  });
  return pieces.join("") + text.slice(copied);
}

/**
 * The matches of the XPath origins, by element index. Entities must be expanded already, so that libxml2 never
 * follows one.
 */
export function matchXPath(
  engine: XmlEngine,
  { text, elements }: ScannedText,
  origins: readonly Origin[],
  defaultsOf: (element: XmlElement) => AttributeDefaults,
): Map<number, XPathMatch[]> {
  const selections = origins.map(({ select = "", target = "" }) => ({ test: select, value: target }));
  const selected = withOriginInErrors(origins, () =>
    engine.select(withDefaults(text, elements, defaultsOf), selections),
  );
  const matches = new Map<number, XPathMatch[]>();
  origins.forEach((origin, position) => {
    for (const { index, value } of selected[position] ?? []) append(matches, index, { origin, value });
  });
  return matches;
}
