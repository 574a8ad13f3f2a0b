import path from "node:path";
import { Lines } from "../../support/lines.js";
import { isSyntaxFault, type XmlEngine, type XmlFault } from "../engine/engine.js";
import { type ExternalText, MalformedDtdError } from "../file-access.js";

export function locationIn({ file, text }: ExternalText, offset: number): string {
  return `${path.basename(file)}, line ${new Lines(text).positionAt(offset).line}`;
}

/** A declaration with its parameter entities expanded, so that libxml2 can check it without opening any file. */
export interface Declaration {
  markup: string;
  source: ExternalText;
  offset: number;
}

/**
 * Throws for the first well-formedness error, and returns the first validity error. `isComplete` says that the DTD
 * has no declarations but these.
 */
export function checkDeclarations(
  items: Declaration[],
  engine: XmlEngine,
  isComplete: boolean,
): string | undefined {
  if (items.length === 0) return undefined;
  const text = `<!DOCTYPE ditagate-dtd [${items.map(({ markup }) => markup.replace(/[\r\n]/g, " ")).join("\n")}\n<!ELEMENT ditagate-dtd EMPTY>]><ditagate-dtd/>`;
  const described = ({ line, message }: XmlFault): string => {
    const item = items[line - 1];
    return `${message.trim().split("\n")[0] ?? ""}${item ? ` (${locationIn(item.source, item.offset)})` : ""}`;
  };
  const faults = engine.syntaxFaults(text, false);
  const malformed = faults.find(({ kind }) => kind === "malformed" || (kind === "entity" && isComplete));
  if (malformed)
    throw new MalformedDtdError(
      `Its DTD is not well-formed: ${described(malformed)}`,
      items[malformed.line - 1]?.offset,
    );
  // Validation runs with libxml2's guards off, so it is skipped for text that has tripped one.
  if (faults.some(isSyntaxFault)) return undefined;
  const invalid = engine
    .validate(text)
    .faults.find(
      (fault) =>
        fault.kind === "invalid" &&
        !/entity/i.test(fault.message) &&
        (isComplete || !/notation/i.test(fault.message)),
    );
  return invalid && described(invalid);
}
