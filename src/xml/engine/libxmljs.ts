import { causeOf, DitagateError } from "../../support/errors.js";
import { lazyRequire } from "../../support/lazy.js";
import { PACKAGE_ROOT } from "../../support/paths.js";
import { resolverByCopy } from "./catalog-copy.js";
import {
  ERROR_LEVEL,
  ERROR_LIMIT,
  FATAL_LEVEL,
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

const binding = lazyRequire("libxmljs2") as () => {
  parseXml(text: string, options: ParserOptions): LibxmlDocument;
};

interface LibxmlError {
  code: number;
  level: number;
  line: number;
  column: number;
  message: string;
  str1?: string;
}

const NOT_DETERMINISTIC = 505;
const FATAL_KINDS: Record<number, XmlFaultKind> = { 26: "entity", 27: "entity", 89: "guard" };
const VALIDITY_KINDS: Record<number, XmlFaultKind> = {
  504: "content-model",
  515: "stray-child",
  533: "unknown-attribute",
  534: "unknown-element",
};

function loadLibxml(): ReturnType<typeof binding> {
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
  return loadLibxml().parseXml(text, { ...options, nonet: true, ignore_enc: true, big_lines: true });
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

function evaluate(context: LibxmlElement, expression: string, selection = 0): unknown {
  try {
    const result = context.find(expression);
    if (result === null || result === undefined) throw new Error(expression);
    return result;
  } catch (error) {
    throw Object.assign(new XPathError(causeOf(error)), { selection });
  }
}

function select(text: string, selections: readonly Selection[]): { index: number; value: string }[][] {
  const root = parseDocument(text, { huge: true, recover: true }).root();
  if (!root) return [];
  let indexes: Map<unknown, number> | undefined;
  return selections.map(({ test, value }, position) => {
    const selected = evaluate(root, `/descendant::*[boolean(${test})][string(${value})]`, position);
    return (selected as LibxmlElement[]).map((element) => {
      indexes ??= new Map((root.find("/descendant::*") as unknown[]).map((node, index) => [node, index]));
      return {
        index: indexes.get(element) ?? 0,
        value: String(evaluate(element, `string(${value})`, position)),
      };
    });
  });
}

/** The engine on libxmljs2. Throws a `DitagateError` if its binding cannot be loaded. */
export function loadNativeEngine(): XmlEngine {
  loadLibxml();
  return {
    syntaxFaults,
    validate,
    resolverFor: (catalogs) => resolverByCopy(catalogs, (text) => parseErrors(text, { dtdload: true })),
    select,
    tryXPath: (expression) =>
      void evaluate(parseDocument("<probe/>", {}).root() ?? { find: () => null }, expression),
  };
}
