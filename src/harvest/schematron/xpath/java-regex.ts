// Translates Java's regular expressions, which Saxon uses when the flags end in ";j", into JavaScript's.
// What has no equivalent there is an error, and never matches something else in silence.
import { orUndefined } from "../../../support/errors.js";
import { rangesOfBlock } from "./unicode-blocks.js";

const TOKEN =
  /\\Q[^]*?(?:\\E|$)|\\[pPx]\{[^}]*\}|\\[pPc][^]|\\u[\da-fA-F]{4}|\\x[\da-fA-F]{2}|\\0[0-3]?[0-7]{1,2}|\\k<\w+>|\\[^]|\(\?(?:<?[=!]|[:>]|<\w+>|[a-zA-Z-]+[:)])|(?:[?*+]|\{\d+,?\d*\})[?+]?|&&|[^]/gu;

/** The members of a class by the letter of its escape. The capital letter stands for all other characters. */
const CLASSES: Record<string, string> = {
  d: "0-9",
  s: String.raw`\t-\r `,
  w: "A-Za-z0-9_",
  h: String.raw`\t\p{Zs}\u180e`,
  v: String.raw`\n-\r\x85\u2028\u2029`,
};
/** Java's POSIX classes hold only ASCII characters. */
const POSIX: Record<string, string> = {
  Lower: "a-z",
  Upper: "A-Z",
  Alpha: "A-Za-z",
  Digit: "0-9",
  Alnum: "A-Za-z0-9",
  XDigit: "0-9A-Fa-f",
  Punct: String.raw`\x21-\x2f\x3a-\x40\x5b-\x60\x7b-\x7e`,
  Graph: String.raw`\x21-\x7e`,
  Print: String.raw`\x20-\x7e`,
  Blank: String.raw`\t `,
  Space: String.raw`\t-\r `,
  Cntrl: String.raw`\x00-\x1f\x7f`,
  ASCII: String.raw`\x00-\x7f`,
};
const CONTROLS: Record<string, number> = { a: 7, t: 9, n: 10, f: 12, r: 13, e: 27 };

// Up to Java 18, the letters and digits of every script count for a word boundary, unlike for \w.
const WORD = String.raw`[\p{L}\p{Nd}\p{Mn}_]`;
const BOUNDARY = `(?:(?<=${WORD})(?!${WORD})|(?<!${WORD})(?=${WORD}))`;
/** Saxon has Java take only a line feed for the end of a line. */
const END = String.raw`(?=\n?$)`;
const OUTSIDE_CLASSES: Record<string, string> = {
  "\\b": BOUNDARY,
  "\\B": `(?!${BOUNDARY})`,
  "\\A": "^",
  "\\z": "$",
  "\\Z": END,
  "\\R": String.raw`(?:\r\n|[\n-\r\x85\u2028\u2029])`,
};

const escapedCode = (code: number): string => `\\u{${code.toString(16)}}`;
export const escapedText = (text: string): string =>
  Array.from(text, (character) => escapedCode(character.codePointAt(0) ?? 0)).join("");

function unsupported(what: string): never {
  throw new Error(`${what} is not supported`);
}

/** The members of the class that `\p{name}` stands for. */
function membersOfProperty(name: string): string {
  if (Object.hasOwn(POSIX, name)) return POSIX[name] ?? "";
  if (name.startsWith("In")) return rangesOfBlock(name.slice(2));
  const bare = name.replace(/^Is/, "");
  return orUndefined(() => new RegExp(`\\p{${bare}}`, "u").source) ?? `\\p{Script=${bare}}`;
}

/** An escape that stands for characters, and so may be inside a class or outside one. */
function translateEscape(token: string): string {
  const [letter, rest] = [token.charAt(1), token.slice(2).replace(/^\{(.*)\}$/, "$1")];
  const lower = letter.toLowerCase();
  const members = lower === "p" ? membersOfProperty(rest) : CLASSES[lower];
  if (members !== undefined) return `[${letter === lower ? "" : "^"}${members}]`;
  if (letter === "Q") return escapedText(token.slice(2).replace(/\\E$/, ""));
  // JavaScript joins two of these that form a surrogate pair, as Java does.
  if (rest && letter === "u") return token;
  if (rest && /[x0]/.test(letter)) return escapedCode(parseInt(rest, letter === "0" ? 8 : 16));
  if (rest && letter === "c") return escapedCode(rest.charCodeAt(0) ^ 64);
  const control = CONTROLS[letter];
  if (control !== undefined) return escapedCode(control);
  return /^\\[a-z\d]/i.test(token) ? unsupported(token) : escapedText(token.slice(1));
}

/** Takes the tokens of a class off `tokens`, from after its opening bracket. */
function translateClass(tokens: string[]): string {
  const isNegated = tokens[0] === "^" && tokens.shift() !== undefined;
  const operands: string[] = [];
  let [members, mayStartRange] = ["", false];
  // A closing bracket that comes first is a member.
  for (let token = tokens.shift(); token !== "]" || members === ""; token = tokens.shift()) {
    if (token === undefined) throw new Error('A "[" is never closed');
    if (token === "&&") {
      operands.push(`[${members}]`);
      [members, mayStartRange] = ["", false];
    } else if (token === "-" && mayStartRange && !/^[[\]]$/.test(tokens[0] ?? "]")) {
      const end = tokens.shift() ?? "";
      members += `-${end.startsWith("\\") ? translateEscape(end) : escapedText(end)}`;
      mayStartRange = false;
    } else {
      const isEscape = token.startsWith("\\");
      const member =
        token === "[" ? translateClass(tokens) : isEscape ? translateEscape(token) : escapedText(token);
      members += member;
      mayStartRange = !member.startsWith("[");
    }
  }
  return `[${isNegated ? "^" : ""}${[...operands, `[${members}]`].join("&&")}]`;
}

/** Unlike in Java, the flag `i` folds the case of letters outside ASCII even without the flag `u`. */
export function fromJavaRegex(pattern: string, flags: string): RegExp {
  const [leading = "", inline = ""] = (!flags.includes("q") && /^\(\?([dimsux]+)\)/.exec(pattern)) || [];
  const has = (flag: string): boolean => (flags + inline).includes(flag);
  const jsFlags = has("i") ? "giv" : "gv";
  if (has("q")) return new RegExp(escapedText(pattern), jsFlags);
  const special = new Map([
    ...Object.entries(OUTSIDE_CLASSES),
    [".", has("s") ? String.raw`[\s\S]` : String.raw`[^\n]`],
    ["^", has("m") ? String.raw`(?:(?<![^\n])(?!$))` : "^"],
    ["$", has("m") ? String.raw`(?=\n|$)` : END],
  ]);
  const written = pattern.slice(leading.length);
  const withoutComments = has("x")
    ? written.replace(/(\\Q[^]*?(?:\\E|$)|\\[^])|#.*|[\t-\r ]/g, (_, escape?: string) => escape ?? "")
    : written;
  const tokens: string[] = withoutComments.match(TOKEN) ?? [];
  let source = "";
  for (let token = tokens.shift(); token !== undefined; token = tokens.shift()) {
    if (token === "(?>") unsupported("An atomic group");
    if (/^\(\?[a-z-]/i.test(token)) unsupported(`${token} after the start`);
    if (/^[?*+{].*\+$/.test(token)) unsupported(`The possessive quantifier ${token}`);
    if (special.has(token)) source += special.get(token) ?? "";
    else if (token === "[") source += translateClass(tokens);
    else if (/^([()|?*+{]|\\[1-9]|\\k<)/.test(token)) source += token;
    else source += token.startsWith("\\") ? translateEscape(token) : escapedText(token);
  }
  return new RegExp(source, jsFlags);
}
