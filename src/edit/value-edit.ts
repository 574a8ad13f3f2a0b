import { locateAttribute, tagNameEnd } from "../xml/locate.js";
import { unescapeXml } from "../xml/scan.js";
import { spellingsOf } from "../xml/source-texts.js";

/** Replaces the text between two offsets. */
export interface Splice {
  start: number;
  end: number;
  text: string;
}

export interface ValueChange {
  /** The offset of the element or, in Markdown, of the link's destination. */
  offset: number;
  attribute: string;
  from: string;
  to: string;
  /** For a value in YAML or JSON, which starts at `offset`: where it ends, and how the new one is written. */
  scalar?: { end: number; text: string };
  /** The attribute is not there, and is added after `href`. */
  adds?: boolean | undefined;
}

/** One character of a value, and how it is written. */
interface WrittenCharacter {
  start: number;
  end: number;
  value: string;
}

const IN_ATTRIBUTE = /&(?:#x[\da-fA-F]+|#\d+|lt|gt|amp|quot|apos);|\r\n|[^]/uy;
const IN_MARKDOWN = /&(?:#x[\da-fA-F]+|#\d+|lt|gt|amp|quot|apos);|\\[!-/:-@[-`{-~]|[^]/uy;

function valueOfCharacter(written: string, inMarkdown: boolean): string {
  if (!inMarkdown) return /^[\t\r\n]/.test(written) ? " " : unescapeXml(written);
  if (written === " ") return "%20";
  return written.length === 2 && written.startsWith("\\") ? written.slice(1) : unescapeXml(written);
}

/** The characters that spell `value` from `start` on. Nothing if an entity stands for a part of it. */
function charactersOf(
  text: string,
  start: number,
  value: string,
  inMarkdown: boolean,
): WrittenCharacter[] | undefined {
  const pattern = inMarkdown ? IN_MARKDOWN : IN_ATTRIBUTE;
  const characters: WrittenCharacter[] = [];
  pattern.lastIndex = start;
  for (let read = 0; read < value.length;) {
    const match = pattern.exec(text);
    if (!match) return undefined;
    const character = valueOfCharacter(match[0], inMarkdown);
    if (!value.startsWith(character, read)) return undefined;
    characters.push({ start: match.index, end: pattern.lastIndex, value: character });
    read += character.length;
  }
  return characters;
}

function findCharacters(
  text: string,
  { offset, attribute, from }: ValueChange,
): { characters: WrittenCharacter[]; quote: string | undefined } | undefined {
  if (tagNameEnd(text, offset) === undefined) {
    const characters = charactersOf(text, offset, from, true);
    return characters && { characters, quote: undefined };
  }
  const span = locateAttribute(text, offset, spellingsOf(attribute));
  if (!span) return undefined;
  // The value may be one item of a list, such as a key in `keys`.
  const starts = [...text.slice(span.valueStart, span.valueEnd).matchAll(/^|(?<=[\s,])\S/g)].map(
    ({ index }) => span.valueStart + index,
  );
  const characters = starts
    .map((start) => charactersOf(text, start, from, false))
    .find((found) => {
      const end = found?.at(-1)?.end ?? Infinity;
      return end === span.valueEnd || (end < span.valueEnd && /[\s,]/.test(text[end] ?? ""));
    });
  return characters && { characters, quote: text[span.valueStart - 1] };
}

function written(text: string, quote: string | undefined, canEncode: (character: string) => boolean): string {
  if (quote === undefined) return text.replace(/[()]/g, "\\$&").replace(/&(?=#?\w+;)/g, "&amp;");
  return text.replace(/[&<"']|[^ -~]/gu, (character) => {
    const entity = { "&": "&amp;", "<": "&lt;", '"': "&quot;", "'": "&apos;" }[character];
    if (entity)
      return "\"'".includes(character) && "\"'".includes(quote) && character !== quote ? character : entity;
    return canEncode(character)
      ? character
      : `&#x${(character.codePointAt(0) ?? 0).toString(16).toUpperCase()};`;
  });
}

function additionFor(
  text: string,
  { offset, attribute, to }: ValueChange,
  canEncode: (character: string) => boolean,
): Splice | undefined {
  const href = locateAttribute(text, offset, ["href"]);
  if (!href || locateAttribute(text, offset, [attribute])) return undefined;
  const quote = text[href.valueEnd] ?? '"';
  const added = ` ${attribute}=${quote}${written(to, quote, canEncode)}${quote}`;
  return { start: href.end, end: href.end, text: added };
}

/** The smallest splice that gives the attribute its new value, so that references and escapes around it stay as written. */
export function spliceFor(
  text: string,
  change: ValueChange,
  canEncode: (character: string) => boolean,
): Splice | undefined {
  if (change.scalar) return { start: change.offset, ...change.scalar };
  if (change.adds) return additionFor(text, change, canEncode);
  const found = findCharacters(text, change);
  if (!found?.characters[0]) return undefined;
  const { characters, quote } = found;
  let rest = change.to;
  let [start, end] = [found.characters[0].start, characters.at(-1)?.end ?? 0];
  for (const character of characters.toReversed()) {
    if (!rest.endsWith(character.value)) break;
    rest = rest.slice(0, -character.value.length);
    end = character.start;
    characters.pop();
  }
  for (const character of characters) {
    if (!rest.startsWith(character.value)) break;
    rest = rest.slice(character.value.length);
    start = character.end;
  }
  return { start, end, text: written(rest, quote, canEncode) };
}
