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
  /** Of the element, or in Markdown of the address. */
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
interface Unit {
  start: number;
  end: number;
  value: string;
}

const IN_ATTRIBUTE = /&(?:#x[\da-fA-F]+|#\d+|lt|gt|amp|quot|apos);|\r\n|[^]/uy;
const IN_MARKDOWN = /&(?:#x[\da-fA-F]+|#\d+|lt|gt|amp|quot|apos);|\\[!-/:-@[-`{-~]|[^]/uy;

function valueOfUnit(written: string, inMarkdown: boolean): string {
  if (!inMarkdown) return /^[\t\r\n]/.test(written) ? " " : unescapeXml(written);
  return written === " "
    ? "%20"
    : written.length === 2 && written.startsWith("\\")
      ? written.slice(1)
      : unescapeXml(written);
}

/** The units that spell `value` from `start` on, if they do. They do not when an entity stands for a part of it. */
function unitsOf(text: string, start: number, value: string, inMarkdown: boolean): Unit[] | undefined {
  const pattern = inMarkdown ? IN_MARKDOWN : IN_ATTRIBUTE;
  const units: Unit[] = [];
  pattern.lastIndex = start;
  for (let read = 0; read < value.length;) {
    const match = pattern.exec(text);
    const unit = match && {
      start: match.index,
      end: pattern.lastIndex,
      value: valueOfUnit(match[0], inMarkdown),
    };
    if (!unit || !value.startsWith(unit.value, read)) return undefined;
    units.push(unit);
    read += unit.value.length;
  }
  return units;
}

function findUnits(
  text: string,
  { offset, attribute, from }: ValueChange,
): { units: Unit[]; quote: string | undefined } | undefined {
  if (tagNameEnd(text, offset) === undefined) {
    const units = unitsOf(text, offset, from, true);
    return units && { units, quote: undefined };
  }
  const span = locateAttribute(text, offset, spellingsOf(attribute));
  if (!span) return undefined;
  // The value may be one of a list.
  const starts = [...text.slice(span.valueStart, span.valueEnd).matchAll(/^|(?<=[\s,])\S/g)].map(
    ({ index }) => span.valueStart + index,
  );
  const units = starts
    .map((start) => unitsOf(text, start, from, false))
    .find((found) => {
      const end = found?.at(-1)?.end ?? Infinity;
      return end === span.valueEnd || (end < span.valueEnd && /[\s,]/.test(text[end] ?? ""));
    });
  return units && { units, quote: text[span.valueStart - 1] };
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
  return {
    start: href.end,
    end: href.end,
    text: ` ${attribute}=${quote}${written(to, quote, canEncode)}${quote}`,
  };
}

/** The smallest splice that gives the attribute its new value, so that references and escapes round it stay as written. */
export function spliceFor(
  text: string,
  change: ValueChange,
  canEncode: (character: string) => boolean,
): Splice | undefined {
  if (change.scalar) return { start: change.offset, ...change.scalar };
  if (change.adds) return additionFor(text, change, canEncode);
  const found = findUnits(text, change);
  if (!found?.units[0]) return undefined;
  const { units, quote } = found;
  let rest = change.to;
  let [start, end] = [found.units[0].start, units.at(-1)?.end ?? 0];
  for (let unit = units.at(-1); unit && rest.endsWith(unit.value); unit = units.at(-1)) {
    rest = rest.slice(0, -unit.value.length);
    end = unit.start;
    units.pop();
  }
  for (const unit of units) {
    if (!rest.startsWith(unit.value)) break;
    rest = rest.slice(unit.value.length);
    start = unit.end;
  }
  return { start, end, text: written(rest, quote, canEncode) };
}
