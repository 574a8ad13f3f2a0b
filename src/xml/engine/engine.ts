import type { CatalogEntry, Catalogs, ExternalId } from "../catalog/catalog.js";

/**
 * Of form: `malformed`, and `entity` for a reference that the text at hand cannot satisfy. A `prefix` that the text does not
 * bind may be bound by a DTD. A `guard` is the parser's own limit on entities, where ours have the say.
 * Of validity: the rest. A `stray-child` stands in mixed content that does not allow it.
 */
export type XmlFaultKind =
  | "malformed"
  | "entity"
  | "prefix"
  | "guard"
  | "content-model"
  | "stray-child"
  | "unknown-attribute"
  | "unknown-element"
  | "invalid";

export interface XmlFault {
  kind: XmlFaultKind;
  /** Both count from 1. */
  line: number;
  column: number;
  message: string;
  /** Of the `stray-child`. */
  name: string | undefined;
}

/** An XPath 1.0 test of an element, and the expression that gives a value for one that passes. */
export interface Selection {
  test: string;
  value: string;
}

/** libxml2-wasm reports no more errors than this for one parse. libxmljs2 reports them all. */
export const ERROR_LIMIT = 100;

export interface ValidationResult {
  faults: XmlFault[];
  /** How many of the faults come within `ERROR_LIMIT`, and so are reported by both engines. */
  withinLimit: number;
  /** The parser stopped reporting, so what follows the last fault is unknown. */
  isTruncated: boolean;
}

/** The parser cannot be trusted with another file. */
export class EngineCrash extends Error {}

/** All that is asked of an XML parser. Text is decoded already, and no call reaches the network. */
export interface XmlEngine {
  /** The faults of form, in order. `isVetted` lifts the parser's own limits, for text that ours have passed. */
  faultsOfForm(text: string, isVetted: boolean): XmlFault[];
  /** Every fault of vetted text against its internal subset, in order. */
  validate(text: string): ValidationResult;
  /** Gives the entry that answers for a normalized identifier. A process has one set of catalogs. */
  resolverFor(catalogs: Catalogs): (id: ExternalId) => CatalogEntry | undefined;
  /** For each selection, the elements that pass with a value, by their place in document order. Throws an `XPathError`. */
  select(text: string, selections: readonly Selection[]): { index: number; value: string }[][];
  /** Throws an `XPathError` unless the expression can be evaluated. */
  tryXPath(expression: string): void;
}

export class XPathError extends Error {
  /** The place, among the selections, of the one that failed. */
  selection = 0;
}

export function isOfForm({ kind }: XmlFault): boolean {
  return kind === "malformed" || kind === "entity" || kind === "guard";
}

/** libxml2 goes on after an error of namespaces, and DITA-OT's parser does not. Its messages are the same in every version. */
export function namespaceFaultKind(message: string): XmlFaultKind | undefined {
  if (/^Namespace prefix .* is not defined/.test(message)) return "prefix";
  const isFatal =
    /^(Failed to parse QName|Namespaced Attribute|xmlns:\S+ Empty XML namespace|xml namespace|redefinition of the xmlns|reuse of the xmlns|colons are forbidden)/.test(
      message,
    );
  return isFatal ? "malformed" : undefined;
}

/** DITA-OT's parser takes fewer characters in the names of XML 1.0 than the fifth edition does. */
export function hasOldNames(text: string): boolean {
  return !/^<\?xml\s+version\s*=\s*["']1\.1/.test(text);
}
