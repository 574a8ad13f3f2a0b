import path from "node:path";
import { Lines } from "../../support/lines.js";
import { isSyntaxFault, type XmlEngine, type XmlFault } from "../engine/engine.js";
import { type ExternalText, MalformedDtdError } from "../file-access.js";

export function locationIn({ file, text }: ExternalText, offset: number): string {
  return `${path.basename(file)}, line ${new Lines(text).positionAt(offset).line}`;
}

/**
 * The declarations of a DTD with their parameter entities expanded, so that libxml2 can check them without opening
 * any file.
 */
export class Declarations {
  private readonly items: { markup: string; source: ExternalText; offset: number }[] = [];

  add(markup: string, source: ExternalText, offset: number): void {
    this.items.push({ markup: markup.replace(/[\r\n]/g, " "), source, offset });
  }

  /**
   * Throws for the first well-formedness error, and returns the first validity error. `isComplete` says that the DTD
   * has no declarations but these.
   */
  check(engine: XmlEngine, isComplete: boolean): string | undefined {
    if (this.items.length === 0) return undefined;
    const text = `<!DOCTYPE ditagate-dtd [${this.items.map(({ markup }) => markup).join("\n")}\n<!ELEMENT ditagate-dtd EMPTY>]><ditagate-dtd/>`;
    const described = ({ line, message }: XmlFault): string => {
      const item = this.items[line - 1];
      return `${message.trim().split("\n")[0] ?? ""}${item ? ` (${locationIn(item.source, item.offset)})` : ""}`;
    };
    const faults = engine.syntaxFaults(text, false);
    const malformed = faults.find(({ kind }) => kind === "malformed" || (kind === "entity" && isComplete));
    if (malformed)
      throw new MalformedDtdError(
        `Its DTD is not well-formed: ${described(malformed)}`,
        this.items[malformed.line - 1]?.offset,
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
}
