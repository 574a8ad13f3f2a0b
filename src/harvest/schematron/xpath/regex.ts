// Translates XPath's regular expressions into JavaScript's. They look alike, but their escapes mean different things.
import { getOrCreate } from "../../../support/collections.js";
import { causeOf } from "../../../support/errors.js";
import { quoted } from "../../../support/words.js";
import { escapedText, fromJavaRegex } from "./java-regex.js";
import { rangesOfBlock } from "./unicode-blocks.js";

const NAME_START = String.raw`:A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u200C\u200D\u2070-\u218F\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\u{10000}-\u{EFFFF}`;
/**
 * The members of a class by the letter of its escape. The same letter in the other case stands for all other
 * characters.
 */
const SETS: Record<string, string> = {
  s: String.raw` \t\n\r`,
  d: String.raw`\p{Nd}`,
  W: String.raw`\p{P}\p{Z}\p{C}`,
  i: NAME_START,
  c: String.raw`${NAME_START}\x2D.0-9\xB7\u0300-\u036F\u203F\u2040`,
};
const PIECE = /\\[pP]\{[^}]*\}|\\[^]|[^]/gu;

/**
 * The characters that an escape stands for, written for use inside a class, and whether it means all others instead.
 */
function escaped(piece: string): [members: string, isNegated: boolean] {
  const letter = piece.slice(1);
  const other = letter === letter.toLowerCase() ? letter.toUpperCase() : letter.toLowerCase();
  if (SETS[letter] ?? SETS[other]) return [SETS[letter] ?? SETS[other] ?? "", !SETS[letter]];
  const [, block] = /^[pP]\{Is(.*)\}$/.exec(letter) ?? [];
  if (block !== undefined) return [rangesOfBlock(block), letter.startsWith("P")];
  if (/^([nrt]$|[pP]\{)/.test(letter)) return [piece, false];
  if (/^\w$/.test(letter)) throw new Error(`${piece} is no escape in XPath`);
  return [escapedText(letter), false];
}

/** Translates a class, taking its pieces off `pieces` from after the opening bracket. */
function characterClass(pieces: string[]): string {
  const isNegated = pieces[0] === "^" && pieces.shift() !== undefined;
  let [members, subtracted] = ["", ""];
  const complements: string[] = [];
  for (let piece = pieces.shift(); piece !== "]"; piece = pieces.shift()) {
    if (piece === undefined) throw new Error('A "[" is never closed');
    if (piece === "-" && pieces[0] === "[" && pieces.shift()) subtracted = `(?!${characterClass(pieces)})`;
    else if (piece === "-" && members && !/^[\]-]$/.test(pieces[0] ?? "") && !members.endsWith("-"))
      members += piece;
    else if (!piece.startsWith("\\")) members += escapedText(piece);
    else if (escaped(piece)[1]) complements.push(`[^${escaped(piece)[0]}]`);
    else members += escaped(piece)[0];
  }
  if (complements.length === 0) return `(?:${subtracted}[${isNegated ? "^" : ""}${members}])`;
  const any = `(?:${[`[${members}]`, ...complements].join("|")})`;
  return `(?:${subtracted}${isNegated ? `(?!${any})[^]` : any})`;
}

function translated(pattern: string, flags: string): string {
  if (flags.includes("q")) return escapedText(pattern);
  const special: Record<string, string> = {
    ".": flags.includes("s") ? "[^]" : String.raw`[^\n\r]`,
    ...(flags.includes("m") && { "^": String.raw`(?:^|(?<=\n)(?!$))`, $: String.raw`(?=\n|$)` }),
  };
  const pieces = pattern.match(PIECE) ?? [];
  let source = "";
  for (let piece = pieces.shift(); piece !== undefined; piece = pieces.shift()) {
    if (piece === "[") source += characterClass(pieces);
    else if (/^\\[^1-9]/.test(piece)) source += `[${escaped(piece)[1] ? "^" : ""}${escaped(piece)[0]}]`;
    else if (!flags.includes("x") || !/[ \t\n\r]/.test(piece)) source += special[piece] ?? piece;
  }
  return source;
}

const compiled = new Map<string, RegExp>();

function regexOf(pattern: string, flags: string): RegExp {
  return getOrCreate(compiled, `${flags} ${pattern}`, () => {
    try {
      // Older versions of Saxon spell ";j" as "!".
      if (/^[smixqdu!]*(;j)?$/.test(flags) && /;j|!/.test(flags)) return fromJavaRegex(pattern, flags);
      if (/[^smixq]/.test(flags)) throw new Error(`Its flags "${flags}" are not XPath's`);
      return new RegExp(translated(pattern, flags), flags.includes("i") ? "giu" : "gu");
    } catch (error) {
      throw new Error(
        `FORX0002: ${quoted(pattern)} is no regular expression. ${causeOf(error).replace(/^Invalid regular expression: .*: /, "")}`,
        { cause: error },
      );
    }
  });
}

export function matchesPattern(text: string, pattern: string, flags = ""): boolean {
  return text.search(regexOf(pattern, flags)) >= 0;
}

/**
 * Splits the text at the matches. A match is an array of its groups, from group 0, and the text around it is a
 * string.
 */
export function analyzed(text: string, pattern: string, flags = ""): (string | string[])[] {
  if (matchesPattern("", pattern, flags))
    throw new Error(`FORX0003: ${quoted(pattern)} matches the empty string`);
  const parts: (string | string[])[] = [];
  let at = 0;
  for (const match of text.matchAll(regexOf(pattern, flags))) {
    parts.push(
      text.slice(at, match.index),
      Array.from<string | undefined, string>(match, (group) => group ?? ""),
    );
    at = match.index + match[0].length;
  }
  return [...parts, text.slice(at)];
}

export function tokenized(text: string, pattern: string, flags = ""): string[] {
  return text === "" ? [] : analyzed(text, pattern, flags).filter((part) => typeof part === "string");
}

export function replaced(text: string, pattern: string, replacement: string, flags = ""): string {
  const groupAt = (digits: string, groups: string[]): string =>
    digits.length > 1 && Number(digits) >= groups.length
      ? groupAt(digits.slice(0, -1), groups) + digits.slice(-1)
      : (groups[Number(digits)] ?? "");
  const expanded = (groups: string[]): string =>
    replacement.replace(/\\([\\$])|\$(\d+)|[\\$]/g, (piece, character?: string, digits?: string) => {
      if (character ?? digits) return character ?? groupAt(digits ?? "", groups);
      throw new Error(`FORX0004: The replacement ${quoted(replacement)} has a stray ${piece}`);
    });
  return analyzed(text, pattern, flags)
    .map((part) => (typeof part === "string" ? part : flags.includes("q") ? replacement : expanded(part)))
    .join("");
}
