import { Memo } from "../support/cache/memo.js";
import { getOrCreate } from "../support/collections.js";
import { decode } from "../support/decode.js";
import { orUndefined } from "../support/errors.js";
import { Lines, type Position } from "../support/lines.js";
import { type FileStore, trackerOf } from "../support/stores/file-store.js";
import { locateAttribute, tagNameEnd } from "./locate.js";

const EXCERPT_BEFORE = 80;
const EXCERPT_LENGTH = 200;

export interface Location extends Position {
  endColumn: number;
  excerpt?: { text: string; column: number };
}

/** The decoded text of a file, or an empty string if it cannot be read. */
export function textOfFile(store: FileStore, file: string, maxBytes = Infinity): string {
  return orUndefined(() => decode(store.read(file, maxBytes).bytes).text) ?? "";
}

/** Facts hold only offsets. A file is read again, for lines and columns, when something in it is reported. */
export class SourceTexts {
  private readonly texts = new Map<string, Memo<Lines>>();

  constructor(
    private readonly store: FileStore,
    private readonly maxBytes = Infinity,
  ) {}

  linesOf(file: string): Lines {
    const read = (): Lines => new Lines(textOfFile(this.store, file, this.maxBytes));
    return getOrCreate(this.texts, file, () => new Memo(trackerOf(this.store), read)).get();
  }

  forget(file: string): void {
    this.texts.delete(file);
  }

  locate(file: string, offset: number, attributes: readonly string[]): Location {
    const lines = this.linesOf(file);
    const { text } = lines;
    const { start, end } = spanAt(text, Math.min(offset, text.length), attributes);
    const { line, column } = lines.positionAt(start);
    const [lineStart, lineEnd] = [lines.startOf(line), lines.endOf(line)];
    const from =
      lineEnd - lineStart > EXCERPT_LENGTH ? Math.max(lineStart, start - EXCERPT_BEFORE) : lineStart;
    const shown = text.slice(from, Math.min(lineEnd, from + EXCERPT_LENGTH));
    const location = { line, column, endColumn: column + Math.max(1, Math.min(end, lineEnd) - start) };
    return shown.trim() === ""
      ? location
      : { ...location, excerpt: { text: shown, column: from - lineStart + 1 } };
  }
}

/** The names that a DITA attribute may have in the source, since HDITA spells some differently. */
export function spellingsOf(attribute: string): string[] {
  return [attribute, `data-${attribute}`, ...(attribute === "href" ? ["src", "poster"] : [])];
}

function spanAt(text: string, offset: number, attributes: readonly string[]): { start: number; end: number } {
  const attribute = locateAttribute(text, offset, attributes.flatMap(spellingsOf));
  if (attribute) return attribute;
  // Without an attribute, the span is a tag's name, an entity reference, or an address in Markdown.
  const word = /^(?:&[^\s;]+;|[^\s<>()[\]]*)/.exec(text.slice(offset, offset + EXCERPT_LENGTH))?.[0] ?? "";
  return { start: offset, end: tagNameEnd(text, offset) ?? offset + word.length };
}
