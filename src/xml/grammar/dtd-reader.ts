import path from "node:path";
import { append } from "../../support/collections.js";
import { ContentError } from "../../support/errors.js";
import type { ExpansionBudget } from "../budget.js";
import { isOasisIdentifier } from "../catalog/catalog.js";
import { EntityExpander } from "../entities.js";
import { entityTextOf, type ExternalText, type FileAccess, MalformedDtdError } from "../file-access.js";
import { normalizePublicId } from "../prolog.js";
import { characterOf } from "../scan.js";
import { checkDeclarations, type Declaration, locationIn } from "./declarations.js";
import type { Dtd, Entity } from "./dtd.js";

const LITERAL = String.raw`"[^"]*"|'[^']*'`;
const NAME = String.raw`[^\s%&;"'<>]+`;
const TOKEN = new RegExp(
  String.raw`[ \t\r\n]+|<!--[^]*?-->|<\?[^]*?\?>|\]\]>|%(${NAME});|<!\[([^[]*)\[|` +
    String.raw`<!(ENTITY|ELEMENT|ATTLIST|NOTATION)([^"'<>]*(?:(?:${LITERAL})[^"'<>]*)*)>`,
  "y",
);
const OUTSIDE_LITERALS = new RegExp(`${LITERAL}|%(${NAME});`, "g");
const INSIDE_LITERAL = new RegExp(String.raw`%(${NAME});|&#(?:x[\da-fA-F]+|\d+);`, "g");
const PARAMETER_REFERENCE = /%[\p{L}_:][\p{L}\p{M}\p{N}._:·-]*;/gu;
const ENTITY = new RegExp(
  String.raw`^\s*(%\s+)?(${NAME})\s*(?:(${LITERAL})|(?:SYSTEM|PUBLIC\s*(${LITERAL}))\s*(${LITERAL})(\s*NDATA\s+\S+)?)\s*$`,
);
const NAMED_DECLARATION = /^\s*([^\s(]+)([^]*)$/;

/**
 * Reads DTD text into a `Dtd`. libxml2 can read the DITA grammars only with its guards off, and would then open
 * any file and expand any bomb that they name. So they are read here, within limits, and libxml2 gets the result.
 */
export class DtdReader {
  private readonly declarations: Declaration[] = [];
  /** Above 0 inside a standard module. Those are known to be sound, and so large that checking them would be slow. */
  private standardDepth = 0;
  private openSections = 0;
  private hasReferences = false;

  constructor(
    private readonly dtd: Dtd,
    private readonly access: FileAccess,
    private readonly budget: ExpansionBudget,
  ) {}

  /**
   * Reads an internal subset. `isAlone` says that there is no external one. A `ContentError` has the offset of the
   * declaration that caused it.
   */
  readSubset(source: ExternalText, isAlone: boolean): void {
    this.read(source);
    // A default whose entities never stop expanding makes the file malformed, even if its element is never used.
    const { dtd } = this;
    const expander = new EntityExpander(
      (name) => dtd.entities.get(name) ?? { value: "" },
      this.access,
      this.budget,
    );
    for (const [element, lists] of dtd.attributeLists)
      if (lists.some((list) => list.includes("&")))
        for (const { literal = "" } of dtd.attributesOf(element).values()) expander.expandAttribute(literal);
    this.check(isAlone && !this.hasReferences);
    if (isAlone) dtd.invalidity ??= undeclaredNotationIn(dtd);
  }

  readShell(source: ExternalText, publicId: string | undefined): void {
    this.within(publicId, () => this.read(entityTextOf(source)));
    this.check(false);
    this.dtd.invalidity ??= undeclaredNotationIn(this.dtd);
  }

  private check(isComplete: boolean): void {
    const invalidity = checkDeclarations(this.declarations, this.access.engine, isComplete);
    this.dtd.invalidity ??= invalidity;
  }

  private within<T>(publicId: string | undefined, read: () => T): T {
    const step = isOasisIdentifier(publicId) || publicId?.startsWith("-//W3C//") ? 1 : 0;
    this.standardDepth += step;
    const result = read();
    this.standardDepth -= step;
    return result;
  }

  private read(source: ExternalText): void {
    const sections = this.openSections;
    let at = 0;
    try {
      while (at < source.text.length) at = this.readToken(source, at);
      if (this.openSections !== sections)
        throw new MalformedDtdError(`A conditional section is not closed in ${path.basename(source.file)}`);
    } catch (error) {
      if (error instanceof ContentError) error.offset = at;
      throw error;
    }
  }

  private readToken(source: ExternalText, at: number): number {
    const { text, file } = source;
    const malformed = (): MalformedDtdError =>
      new MalformedDtdError(
        `Its DTD is not well-formed: A declaration is malformed (${locationIn(source, at)})`,
      );
    TOKEN.lastIndex = at;
    const match = TOKEN.exec(text);
    if (!match) throw malformed();
    const next = TOKEN.lastIndex;
    const [token, reference, condition, keyword, written = ""] = match;
    const isChecked = this.standardDepth === 0;
    if (reference !== undefined) {
      this.hasReferences = true;
      this.withParameter(reference, file, (replacement) => this.read(replacement));
    } else if (condition !== undefined) {
      const status = this.expandParameters(condition, file).trim();
      if (status === "IGNORE") return afterIgnoredSection(text, next);
      if (status !== "INCLUDE" && !this.dtd.missingModule) throw malformed();
      this.openSections++;
    } else if (keyword !== undefined) {
      const body = this.expandParameters(written, file);
      // If a standard module is missing, parameter entities may have expanded to incomplete declarations, which must
      // not be reported.
      const isIncomplete = this.dtd.missingModule !== undefined && body !== written;
      // libxml2 gets these as an internal subset, where an entity's value may not refer to a parameter entity.
      const markup = (): string =>
        `<!${keyword}${keyword === "ENTITY" ? body.replace(PARAMETER_REFERENCE, "x") : body}>`;
      if (isChecked && !isIncomplete) this.declarations.push({ markup: markup(), source, offset: at });
      this.declare(keyword, body, file);
    } else if (token === "]]>") {
      if (this.openSections-- === 0) throw malformed();
    } else if (isChecked && token.startsWith("<")) {
      this.declarations.push({ markup: token, source, offset: at });
    }
    return next;
  }

  private declare(keyword: string, body: string, file: string): void {
    if (keyword === "ENTITY") return this.declareEntity(body, file);
    const [, name = "", rest = ""] = NAMED_DECLARATION.exec(body) ?? [];
    if (keyword === "ATTLIST") append(this.dtd.attributeLists, name, rest);
    else if (keyword === "NOTATION") this.dtd.notations.add(name);
    else if (!this.dtd.contentModels.has(name)) this.dtd.contentModels.set(name, rest);
  }

  private declareEntity(body: string, file: string): void {
    const match = ENTITY.exec(body);
    if (!match) throw new MalformedDtdError(`An entity declaration is malformed in ${path.basename(file)}`);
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
      // An undeclared parameter entity does not make a DTD malformed, and some released grammars have one.
      const id = entity && "id" in entity ? entity.id : undefined;
      const replacement = this.replacementOf(entity, file);
      this.budget.spend(replacement.text.length);
      return this.within(id?.publicId, () => use(replacement));
    });
  }

  private replacementOf(entity: Entity | undefined, file: string): ExternalText {
    if (!entity || "value" in entity) return { file, text: entity?.value ?? "" };
    if (!this.access.lacksStandard(entity.id, entity.base))
      return entityTextOf(this.access.readPart(entity.id, entity.base));
    this.dtd.missingModule ??= entity.id.publicId ?? entity.id.systemId;
    return { file, text: "" };
  }

  private expandParameters(text: string, file: string): string {
    if (!text.includes("%")) return text;
    const expanded = (replacement: ExternalText): string =>
      ` ${this.expandParameters(replacement.text, file)} `;
    return text.replace(OUTSIDE_LITERALS, (token, name?: string) =>
      name === undefined ? token : this.withParameter(name, file, expanded),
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

/** Describes the first notation that an attribute's type lists and the DTD does not declare. libxml2-wasm misses these. */
function undeclaredNotationIn(dtd: Dtd): string | undefined {
  for (const [element, lists] of dtd.attributeLists) {
    if (!lists.some((list) => list.includes("NOTATION"))) continue;
    for (const { type } of dtd.attributesOf(element).values()) {
      const notations = /^NOTATION(.*)/.exec(type)?.[1]?.match(/[^\s()|]+/g);
      const undeclared = notations?.find((name) => !dtd.notations.has(name));
      if (undeclared) return `NOTATION ${undeclared} is not declared`;
    }
  }
  return undefined;
}

function afterIgnoredSection(text: string, from: number): number {
  const bracket = /<!\[|\]\]>/g;
  bracket.lastIndex = from;
  for (let depth = 1; depth > 0;) {
    const match = bracket.exec(text);
    if (!match) throw new MalformedDtdError("An IGNORE section of its DTD is never closed");
    depth += match[0] === "<![" ? 1 : -1;
  }
  return bracket.lastIndex;
}
