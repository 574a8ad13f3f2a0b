import type * as Wasm from "libxml2-wasm";
import { causeOf } from "../../support/errors.js";
import { type Catalogs, entryFor } from "../catalog/catalog.js";
import {
  type CatalogResolver,
  EngineCrash,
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

/** libxml2-wasm gives errors no codes, so they are told apart by their messages. */
const ENTITY_ERROR = /^Entity '.*' not defined|^PEReference: .* not found/;
const GUARD = /entity reference loop|^Maximum entity/;
const NOT_DETERMINISTIC = /^Content model of .* is not determinist/;
const VALIDITY_KINDS: [RegExp, XmlFaultKind][] = [
  [/^Element \S+ content does not follow/, "content-model"],
  [/^Element (\S+) is not declared in/, "stray-child"],
  [/^No declaration for attribute/, "unknown-attribute"],
  [/^No declaration for element/, "unknown-element"],
];

function faultOf({ level, line, col: column, message }: Wasm.ErrorDetail): XmlFault {
  const fatalKind = ENTITY_ERROR.test(message) ? "entity" : GUARD.test(message) ? "guard" : "malformed";
  if (level === FATAL_LEVEL) return { kind: fatalKind, line, column, message, name: undefined };
  const [pattern, kind = namespaceFaultKind(message) ?? "invalid"] =
    VALIDITY_KINDS.find(([each]) => each.test(message)) ?? [];
  return { kind, line, column, message, name: pattern?.exec(message)?.[1] };
}

/** libxml2 as WebAssembly. It is given no way to open a file. */
class WasmEngine implements XmlEngine {
  constructor(private readonly libxml: typeof Wasm) {}

  syntaxFaults(text: string, isVetted: boolean): XmlFault[] {
    const { XML_PARSE_HUGE, XML_PARSE_NOBLANKS, XML_PARSE_OLD10 } = this.libxml.ParseOption;
    return this.errorsIn(
      text,
      XML_PARSE_NOBLANKS | (isVetted ? XML_PARSE_HUGE : 0) | (hasOldNames(text) ? XML_PARSE_OLD10 : 0),
    )
      .filter(({ level, message }) => level === FATAL_LEVEL || namespaceFaultKind(message))
      .map(faultOf);
  }

  validate(text: string): ValidationResult {
    const { XML_PARSE_HUGE, XML_PARSE_DTDVALID } = this.libxml.ParseOption;
    const errors = this.errorsIn(text, XML_PARSE_HUGE | XML_PARSE_DTDVALID).filter(
      ({ level }) => level >= ERROR_LEVEL,
    );
    const faults = errors.filter(({ message }) => !NOT_DETERMINISTIC.test(message)).map(faultOf);
    return { faults, withinLimit: faults.length, isTruncated: errors.length >= ERROR_LIMIT };
  }

  resolverFor(catalogs: Catalogs): CatalogResolver {
    return (id) => entryFor(catalogs, id);
  }

  select(text: string, selections: readonly Selection[]): { index: number; value: string }[][] {
    const document = this.parse(text, this.libxml.ParseOption.XML_PARSE_HUGE);
    try {
      const elements = document.find("/descendant::*");
      return selections.map(({ test, value }, position) => {
        const expression = `/descendant::*[boolean(${test})][string(${value})]`;
        const selected = this.evaluate(document.root, expression, position) as Wasm.XmlNode[];
        let index = 0;
        return selected.map((element) => {
          while (elements[index]?.isSameNode(element) === false) index++;
          return { index, value: this.evaluate(element, `string(${value})`, position) as string };
        });
      });
    } finally {
      document.dispose();
    }
  }

  tryXPath(expression: string): void {
    const document = this.parse("<probe/>", 0);
    try {
      this.evaluate(document.root, expression, 0);
    } finally {
      document.dispose();
    }
  }

  private evaluate(context: Wasm.XmlNode, expression: string, selection: number): unknown {
    try {
      return context.eval(expression);
    } catch (error) {
      throw Object.assign(new XPathError(causeOf(error)), { selection });
    }
  }

  private parse(text: string, options: number): Wasm.XmlDocument {
    const { XML_PARSE_IGNORE_ENC, XML_PARSE_BIG_LINES, XML_PARSE_COMPACT, XML_PARSE_NO_XXE } =
      this.libxml.ParseOption;
    return this.libxml.XmlDocument.fromBuffer(Buffer.from(text), {
      encoding: "utf-8",
      option: options | XML_PARSE_IGNORE_ENC | XML_PARSE_BIG_LINES | XML_PARSE_COMPACT | XML_PARSE_NO_XXE,
    });
  }

  private errorsIn(text: string, options: number): Wasm.ErrorDetail[] {
    try {
      this.parse(text, options).dispose();
      return [];
    } catch (error) {
      if (error instanceof this.libxml.XmlParseError)
        return error.details.length > 0
          ? error.details
          : [{ level: FATAL_LEVEL, line: 1, col: 1, message: error.message }];
      // A trap leaves its memory in an unknown state, so it must end this process, as a native crash would.
      throw new EngineCrash(causeOf(error));
    }
  }
}

export async function loadWasmEngine(): Promise<XmlEngine> {
  return new WasmEngine(await import("libxml2-wasm"));
}
