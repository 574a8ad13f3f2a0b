import path from "node:path";
import { Lines } from "../../support/lines.js";
import { isOfForm, type XmlEngine, type XmlFault } from "../engine/engine.js";
import { type ExternalText, FormError } from "../file-access.js";

export function placeIn({ file, text }: ExternalText, offset: number): string {
  return `${path.basename(file)}, line ${new Lines(text).positionAt(offset).line}`;
}

/** Markup of a DTD with its parameter entities replaced. In that form libxml2 can judge it without opening anything. */
export class Declarations {
  private readonly items: { markup: string; source: ExternalText; offset: number }[] = [];

  add(markup: string, source: ExternalText, offset: number): void {
    this.items.push({ markup: markup.replace(/[\r\n]/g, " "), source, offset });
  }

  /** Throws for the first fault of form, and returns the first of validity. `isWhole`: no entity is declared elsewhere. */
  judge(engine: XmlEngine, isWhole: boolean): string | undefined {
    if (this.items.length === 0) return undefined;
    const text = `<!DOCTYPE ditagate-dtd [${this.items.map(({ markup }) => markup).join("\n")}\n<!ELEMENT ditagate-dtd EMPTY>]><ditagate-dtd/>`;
    const described = ({ line, message }: XmlFault): string => {
      const item = this.items[line - 1];
      return `${message.trim().split("\n")[0] ?? ""}${item ? ` (${placeIn(item.source, item.offset)})` : ""}`;
    };
    const faults = engine.faultsOfForm(text, false);
    const malformed = faults.find(({ kind }) => kind === "malformed" || (kind === "entity" && isWhole));
    if (malformed)
      throw new FormError(
        `Its DTD is not well-formed: ${described(malformed)}`,
        this.items[malformed.line - 1]?.offset,
      );
    // Validation runs without the guards.
    if (faults.some(isOfForm)) return undefined;
    const invalid = engine
      .validate(text)
      .faults.find(
        (fault) =>
          fault.kind === "invalid" &&
          !/entity/i.test(fault.message) &&
          (isWhole || !/notation/i.test(fault.message)),
      );
    return invalid && described(invalid);
  }
}
