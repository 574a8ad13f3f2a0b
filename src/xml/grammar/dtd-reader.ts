import path from "node:path";
import { append } from "../../support/collections.js";
import { ContentError } from "../../support/errors.js";
import { Lines } from "../../support/lines.js";
import type { ExpansionBudget } from "../budget.js";
import type { ExternalText, FileAccess } from "../file-access.js";
import { normalizePublicId } from "../prolog.js";
import { characterOf } from "../scan.js";
import type { Dtd, Entity } from "./dtd.js";

const LITERAL = String.raw`"[^"]*"|'[^']*'`;
const NAME = String.raw`[^\s%&;"'<>]+`;
const TOKEN = new RegExp(
  String.raw`\s+|<!--[^]*?-->|<\?[^]*?\?>|\]\]>|%(${NAME});|<!\[([^[]*)\[|` +
    String.raw`<!(ENTITY|ELEMENT|ATTLIST|NOTATION)([^"'<>]*(?:(?:${LITERAL})[^"'<>]*)*)>`,
  "y",
);
const OUTSIDE_LITERALS = new RegExp(`${LITERAL}|%(${NAME});`, "g");
const INSIDE_LITERAL = new RegExp(String.raw`%(${NAME});|&#(?:x[\da-fA-F]+|\d+);`, "g");
const ENTITY = new RegExp(
  String.raw`^\s*(%\s+)?(${NAME})\s*(?:(${LITERAL})|(?:SYSTEM|PUBLIC\s*(${LITERAL}))\s*(${LITERAL})(\s*NDATA\s+\S+)?)\s*$`,
);
const NAMED_DECLARATION = /^\s*([^\s(]+)([^]*)$/;

/**
 * Reads DTD text into a `Dtd`. libxml2 can read the DITA grammars only with its guards off, and would then open
 * any file and expand any bomb that they name. So they are read here, within limits, and libxml2 gets the result.
 */
export class DtdReader {
  constructor(
    private readonly dtd: Dtd,
    private readonly access: FileAccess,
    private readonly budget: ExpansionBudget,
  ) {}

  /** A `ContentError` carries the offset, in `text`, of the declaration that led to it. */
  read({ file, text }: ExternalText): void {
    let at = 0;
    try {
      while (at < text.length) at = this.readToken(text, at, file);
    } catch (error) {
      if (error instanceof ContentError) error.offset = at;
      throw error;
    }
  }

  private readToken(text: string, at: number, file: string): number {
    TOKEN.lastIndex = at;
    const match = TOKEN.exec(text);
    if (!match) {
      const { line } = new Lines(text).positionAt(at);
      throw new ContentError(
        `A declaration is malformed in the DTD part of ${path.basename(file)}, line ${line} of it`,
      );
    }
    const next = TOKEN.lastIndex;
    const [, reference, condition, keyword, body] = match;
    if (reference !== undefined) {
      this.withParameter(reference, file, (replacement) => this.read(replacement));
    } else if (condition !== undefined) {
      if (this.expandParameters(condition, file).trim() === "IGNORE") return afterIgnoredSection(text, next);
    } else if (keyword !== undefined) {
      this.declare(keyword, this.expandParameters(body ?? "", file), file);
    }
    return next;
  }

  private declare(keyword: string, body: string, file: string): void {
    if (keyword === "ENTITY") {
      this.declareEntity(body, file);
      return;
    }
    const [, name = "", rest = ""] = NAMED_DECLARATION.exec(body) ?? [];
    if (keyword === "ATTLIST") append(this.dtd.attributeLists, name, rest);
    else if (keyword === "NOTATION") this.dtd.notations.add(name);
    else if (!this.dtd.contentModels.has(name)) this.dtd.contentModels.set(name, rest);
  }

  private declareEntity(body: string, file: string): void {
    const match = ENTITY.exec(body);
    if (!match) throw new ContentError(`An entity declaration is malformed in ${path.basename(file)}`);
    const [, percent, name = "", literal, publicId, systemId, notation] = match;
    const table = percent ? this.dtd.parameterEntities : this.dtd.entities;
    if (table.has(name)) return;
    const id = { publicId: normalizePublicId(publicId), systemId: systemId?.slice(1, -1) };
    const entity: Entity =
      literal === undefined
        ? { id, base: file, unparsed: notation !== undefined }
        : { value: this.expandLiteral(literal.slice(1, -1), file) };
    table.set(name, entity);
  }

  private withParameter<T>(name: string, file: string, use: (replacement: ExternalText) => T): T {
    const entity = this.dtd.parameterEntities.get(name);
    return this.budget.within(`%${name};`, () => {
      // An undeclared parameter entity is no error of form, and some released grammars have one.
      const replacement =
        entity && "id" in entity
          ? this.access.readPart(entity.id, entity.base, "dtd")
          : { file, text: entity?.value ?? "" };
      this.budget.spend(replacement.text.length);
      return use(replacement);
    });
  }

  private expandParameters(text: string, file: string): string {
    if (!text.includes("%")) return text;
    return text.replace(OUTSIDE_LITERALS, (token, name?: string) =>
      name === undefined
        ? token
        : this.withParameter(
            name,
            file,
            (replacement) => ` ${this.expandParameters(replacement.text, file)} `,
          ),
    );
  }

  private expandLiteral(text: string, file: string): string {
    if (!text.includes("%") && !text.includes("&#")) return text;
    return text.replace(INSIDE_LITERAL, (token, name?: string) =>
      name === undefined
        ? characterOf(token)
        : this.withParameter(name, file, (replacement) => this.expandLiteral(replacement.text, file)),
    );
  }
}

function afterIgnoredSection(text: string, from: number): number {
  const bracket = /<!\[|\]\]>/g;
  bracket.lastIndex = from;
  for (let depth = 1; depth > 0;) {
    const match = bracket.exec(text);
    if (!match) throw new ContentError("An IGNORE section of its DTD is never closed");
    depth += match[0] === "<![" ? 1 : -1;
  }
  return bracket.lastIndex;
}
