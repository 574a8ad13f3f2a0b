import { causeOf, DitagateError } from "../../support/errors.js";
import { lazyRequire } from "../../support/lazy.js";
import { PACKAGE_ROOT } from "../../support/paths.js";
import { type CatalogEntry, type Catalogs, entryFor, type ExternalId } from "../catalog/catalog.js";
import { CatalogCopy, needsOwnLookup } from "./catalog-copy.js";
import {
  ERROR_LIMIT,
  hasOldNames,
  namespaceFaultKind,
  type Selection,
  type ValidationResult,
  type XmlEngine,
  type XmlFault,
  type XmlFaultKind,
  XPathError,
} from "./engine.js";

// The parts of libxmljs2 that are used. It is an optional dependency, so the build cannot rely on its own types.
type ParserOptions = Record<string, boolean>;

interface LibxmlElement {
  find(expression: string): unknown;
}

interface LibxmlDocument {
  errors: LibxmlError[];
  root(): LibxmlElement | null;
}

interface Libxmljs {
  parseXml(text: string, options: ParserOptions): LibxmlDocument;
}

const binding = lazyRequire("libxmljs2") as () => Libxmljs;

interface LibxmlError {
  code: number;
  level: number;
  line: number;
  column: number;
  message: string;

  str1?: string;
}

const [ERROR_LEVEL, FATAL_LEVEL] = [2, 3];
const NOT_DETERMINISTIC = 505;
const FATAL_KINDS: Record<number, XmlFaultKind> = { 26: "entity", 27: "entity", 89: "guard" };
const VALIDITY_KINDS: Record<number, XmlFaultKind> = {
  504: "content-model",
  515: "stray-child",
  533: "unknown-attribute",
  534: "unknown-element",
};

function loadLibxml(): Libxmljs {
  try {
    return binding();
  } catch (error) {
    throw new DitagateError(
      `The native XML parser (libxmljs2) is not built for Node ${process.versions.node}: ` +
        `${causeOf(error).split("\n")[0] ?? ""}\n` +
        `Build it with "npm rebuild libxmljs2" in the folder where ditagate is installed (${PACKAGE_ROOT}). ` +
        `That needs python3, make and a C++ compiler. If npm holds the script back, ` +
        `run "npm install-scripts approve libxmljs2" first. Without DITAGATE_ENGINE, the portable engine stands in.`,
    );
  }
}

/** The text is decoded already, so its encoding declaration is ignored. Nothing reaches the network. */
function parseDocument(text: string, options: ParserOptions): LibxmlDocument {
  return loadLibxml().parseXml(text, {
    ...options,
    nonet: true,
    ignore_enc: true,
    big_lines: true,
  });
}

/** Every error in `text`, in order. Recovery is on because a failed parse throws only its last error. */
function parseErrors(text: string, options: ParserOptions): LibxmlError[] {
  try {
    return parseDocument(text, { ...options, recover: true, compact: true }).errors;
  } catch (error) {
    if (error instanceof DitagateError) throw error;
    const { line = 1, column = 1, code = 0 } = error as Partial<LibxmlError>;
    return [{ code, level: FATAL_LEVEL, line, column, message: causeOf(error) }];
  }
}

function faultOf({ code, level, line, column, message, str1 }: LibxmlError): XmlFault {
  const fatalKind = FATAL_KINDS[code] ?? "malformed";
  const kind =
    level === FATAL_LEVEL ? fatalKind : (VALIDITY_KINDS[code] ?? namespaceFaultKind(message) ?? "invalid");
  return { kind, line, column, message, name: str1 };
}

function syntaxFaults(text: string, isVetted: boolean): XmlFault[] {
  return parseErrors(text, { huge: isVetted, noblanks: true, old10: hasOldNames(text) })
    .filter(({ level, message }) => level === FATAL_LEVEL || namespaceFaultKind(message))
    .map(faultOf);
}

/** A content model that is not deterministic is no fault here, because Xerces, which DITA-OT uses, accepts it. */
function validate(text: string): ValidationResult {
  const errors = parseErrors(text, { dtdvalid: true, huge: true }).filter(
    ({ level }) => level >= ERROR_LEVEL,
  );
  const isFault = ({ code }: LibxmlError): boolean => code !== NOT_DETERMINISTIC;
  return {
    faults: errors.filter(isFault).map(faultOf),
    withinLimit: errors.slice(0, ERROR_LIMIT).filter(isFault).length,
    isTruncated: false,
  };
}

/**
 * libxmljs2 has no function for a catalog lookup. So libxml2 is made to load the identifier, and its error message
 * tells which entry matched.
 */
function resolverFor(catalogs: Catalogs): (id: ExternalId) => CatalogEntry | undefined {
  const copy = CatalogCopy.write(catalogs);
  return (id) => {
    if (!copy || needsOwnLookup(catalogs, id)) return entryFor(catalogs, id);
    const errors = parseErrors(`<!DOCTYPE r ${copy.externalIdFor(id)}><r/>`, { dtdload: true });
    return copy.answer(errors.map(({ message }) => message));
  };
}

function evaluate(context: LibxmlElement, expression: string): unknown {
  let result: unknown;
  try {
    result = context.find(expression);
  } catch (error) {
    throw new XPathError(causeOf(error));
  }
  if (result === null || result === undefined) throw new XPathError(expression);
  return result;
}

function select(text: string, selections: readonly Selection[]): { index: number; value: string }[][] {
  const root = parseDocument(text, { huge: true, recover: true }).root();
  if (!root) return [];
  let indexes: Map<unknown, number> | undefined;
  return selections.map(({ test, value }, position) => {
    try {
      const selected = evaluate(root, `/descendant::*[boolean(${test})][string(${value})]`);
      return (selected as LibxmlElement[]).map((element) => {
        indexes ??= new Map((root.find("/descendant::*") as unknown[]).map((node, index) => [node, index]));
        return { index: indexes.get(element) ?? 0, value: String(evaluate(element, `string(${value})`)) };
      });
    } catch (error) {
      if (error instanceof XPathError) error.selection = position;
      throw error;
    }
  });
}

/** The engine on libxmljs2. Throws a `DitagateError` if its binding cannot be loaded. */
export function loadNativeEngine(): XmlEngine {
  loadLibxml();
  return {
    syntaxFaults,
    validate,
    resolverFor,
    select,
    tryXPath: (expression) =>
      void evaluate(parseDocument("<probe/>", {}).root() ?? { find: () => null }, expression),
  };
}
