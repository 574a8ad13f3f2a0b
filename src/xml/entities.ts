import { firstIndexWhere, getOrCreate } from "../support/collections.js";
import { ContentError } from "../support/errors.js";
import type { ExpansionBudget } from "./budget.js";
import { isSyntaxFault } from "./engine/engine.js";
import { entityTextOf, type FileAccess } from "./file-access.js";
import type { Entity } from "./grammar/dtd.js";
import { isPredefinedEntity } from "./scan.js";

const NAME = String.raw`[^\s#&;"'<>][^\s&;"'<>]*`;
const REFERENCE = new RegExp(`&(${NAME});`, "g");
// An opener without its closer takes the rest of the text, which keeps the search linear.
const MARKUP_OR_REFERENCE = new RegExp(
  String.raw`<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)|<\?[^]*?(?:\?>|$)|` +
    String.raw`<[^"'<>]*(?:(?:"[^"<]*"|'[^'<]*')[^"'<>]*)*|&(${NAME});`,
  "g",
);
const UNPREDEFINED_REFERENCE = /&(?!(?:lt|gt|amp|quot|apos);|#)/;

/** Text with its entities expanded, and a mapping from its offsets back to those of the source. */
export interface Expanded {
  text: string;
  /** An offset inside an entity's text maps to the reference. */
  sourceOffset: (offset: number) => number;
  /** Where the text of each entity starts and ends, in order. */
  entityBounds?: number[];
  /** The first reference that could not be replaced. It is left out, so that earlier errors can still be found. */
  fault?: ContentError | undefined;
}

export function hasEntityReferences(text: string): boolean {
  return UNPREDEFINED_REFERENCE.test(text);
}

/** Replaces general entities, so that libxml2 never has to load or expand one. */
export class EntityExpander {
  private readonly inContent = new Map<string, string>();
  private readonly inAttribute = new Map<string, string>();

  constructor(
    private readonly entityNamed: (name: string) => Entity | undefined,
    private readonly access: FileAccess,
    private readonly budget: ExpansionBudget,
  ) {}

  expandBody(source: string, start: number): Expanded {
    const pieces: string[] = [];
    const spans: { start: number; end: number; sourceStart: number; sourceEnd: number }[] = [];
    let [copied, length] = [start, 0];
    let fault: ContentError | undefined;
    for (const { name, offset, inAttribute } of referencesIn(source, start)) {
      pieces.push(source.slice(copied, offset));
      length += offset - copied;
      copied = offset + name.length + 2;
      let replacement = "";
      try {
        if (!fault) replacement = this.replacement(name, inAttribute);
      } catch (error) {
        if (!(error instanceof ContentError)) throw error;
        fault = new ContentError(error.message, offset);
      }
      pieces.push(replacement);
      const end = length + replacement.length;
      spans.push({ start: length, end, sourceStart: offset, sourceEnd: copied });
      length = end;
    }
    pieces.push(source.slice(copied));
    const sourceOffset = (offset: number): number => {
      const span = spans[firstIndexWhere(spans, (candidate) => candidate.start > offset) - 1];
      if (!span) return start + offset;
      return offset < span.end ? span.sourceStart : span.sourceEnd + offset - span.end;
    };
    return {
      text: pieces.join(""),
      sourceOffset,
      entityBounds: spans.flatMap((span) => [span.start, span.end]),
      fault,
    };
  }

  /** Expands the entities in an attribute value that is given without its tag, such as a default in a DTD. */
  expandAttribute(literal: string): string {
    return literal.replace(REFERENCE, (reference, name: string) =>
      isPredefinedEntity(name) ? reference : this.replacement(name, true),
    );
  }

  private replacement(name: string, inAttribute: boolean): string {
    const known = inAttribute ? this.inAttribute : this.inContent;
    const expand = (): string => this.firstReplacement(name, inAttribute);
    const text = getOrCreate(known, name, () => this.budget.within(`&${name};`, expand));
    this.budget.spend(text.length);
    return text;
  }

  private firstReplacement(name: string, inAttribute: boolean): string {
    const entity = this.entityNamed(name);
    if (!entity) {
      throw new ContentError(
        `The entity &${name}; is not declared. Declare it, or give its DTD with --catalog`,
      );
    }
    if ("id" in entity && (inAttribute || entity.unparsed)) {
      throw new ContentError(`The external entity &${name}; cannot stand here`);
    }
    const raw =
      "value" in entity ? entity.value : entityTextOf(this.access.readPart(entity.id, entity.base)).text;
    if (inAttribute && /<|&(?![^\s&;]+;)/.test(raw))
      throw new ContentError(
        `The text of the entity &${name}; has a "<" or a bare "&", which no attribute may hold`,
      );
    if (inAttribute) return this.expandAttribute(raw).replaceAll('"', "&quot;").replaceAll("'", "&apos;");
    const { text, fault } = this.expandBody(raw, 0);
    if (fault) throw fault;
    const error =
      /[<&]/.test(raw) && this.access.engine.syntaxFaults(`<r>${text}</r>`, false).find(isSyntaxFault);
    if (error)
      throw new ContentError(
        `The text of the entity &${name}; is not well-formed, at its line ${error.line}`,
      );
    return text;
  }
}

function* referencesIn(
  text: string,
  start: number,
): Generator<{ name: string; offset: number; inAttribute: boolean }> {
  const pattern = new RegExp(MARKUP_OR_REFERENCE);
  pattern.lastIndex = start;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const [token, name] = match;
    if (name !== undefined) {
      if (!isPredefinedEntity(name)) yield { name, offset: match.index, inAttribute: false };
    } else if (token[1] !== "!" && token[1] !== "?" && token.includes("&")) {
      for (const { 1: inner = "", index } of token.matchAll(REFERENCE)) {
        if (!isPredefinedEntity(inner)) yield { name: inner, offset: match.index + index, inAttribute: true };
      }
    }
  }
}

/**
 * Replaces each entity reference with as many letters. Parsing the result shows whether the markup is well-formed
 * without its entities, as XML requires.
 */
export function withoutReferences(text: string): string {
  return text.replace(REFERENCE, (reference, name: string) =>
    isPredefinedEntity(name) ? reference : "x".repeat(reference.length),
  );
}
