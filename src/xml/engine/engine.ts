import type { CatalogEntry, Catalogs, ExternalId } from "../catalog/catalog.js";

/**
 * The first four kinds concern well-formedness. `entity` is a reference to an entity that the given text does not
 * declare. `prefix` is an unbound namespace prefix, which a DTD may still bind. `guard` is libxml2's own limit on
 * entity expansion, which our limits replace. The other kinds concern validity. `stray-child` is a child that its
 * parent's mixed content does not allow.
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
  /** The line and the column both count from 1. */
  line: number;
  column: number;
  message: string;
  /** For a `stray-child`, the name of that child. */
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

/** libxml2's levels of severity. */
export const ERROR_LEVEL = 2;
export const FATAL_LEVEL = 3;

/** The parser has crashed, and its process must not be given another file. */
export class EngineCrash extends Error {}

export type CatalogResolver = (id: ExternalId) => CatalogEntry | undefined;

/** All that is asked of an XML parser. Text is decoded already, and no call reaches the network. */
export interface XmlEngine {
  /**
   * The well-formedness errors, in order. `isVetted` says that the text has passed our limits, and lifts the parser's
   * own.
   */
  syntaxFaults(text: string, isVetted: boolean): XmlFault[];
  /**
   * Validates text against its internal subset. The text must have passed our limits, since the parser's own are
   * lifted.
   */
  validate(text: string): ValidationResult;
  /** Gives the entry that answers for a normalized identifier. A process has one set of catalogs. */
  resolverFor(catalogs: Catalogs): CatalogResolver;
  /** For each selection, the elements that pass with a value, by their place in document order. Throws an `XPathError`. */
  select(text: string, selections: readonly Selection[]): { index: number; value: string }[][];
  /** Throws an `XPathError` unless the expression can be evaluated. */
  tryXPath(expression: string): void;
}

export class XPathError extends Error {
  /** The place, among the selections, of the one that failed. */
  selection = 0;
}

export function isSyntaxFault({ kind }: XmlFault): boolean {
  return kind === "malformed" || kind === "entity" || kind === "guard";
}

/**
 * Classifies a namespace error by its message, which is the same in every version. libxml2 recovers from these
 * errors, but DITA-OT's parser does not.
 */
export function namespaceFaultKind(message: string): XmlFaultKind | undefined {
  if (/^Namespace prefix .* is not defined/.test(message)) return "prefix";
  const isFatal =
    /^(Failed to parse QName|Namespaced Attribute|xmlns:\S+ Empty XML namespace|xml namespace|redefinition of the xmlns|reuse of the xmlns|colons are forbidden)/.test(
      message,
    );
  return isFatal ? "malformed" : undefined;
}

/**
 * Whether names follow the rules from before XML 1.0's fifth edition, which allow fewer characters. DITA-OT's parser
 * applies those to all but XML 1.1.
 */
export function hasOldNames(text: string): boolean {
  return !/^<\?xml\s+version\s*=\s*["']1\.1/.test(text);
}
