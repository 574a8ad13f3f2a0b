// File names and link text come from other people's pull requests. In every format they must stay text.

/** Controls, line separators and the characters that reorder text. */
const INVISIBLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu;

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** One visible line. */
export function visible(text: string): string {
  return text.replace(INVISIBLE, unicodeEscape);
}

/** For a terminal or a build log, where CI runners also look for commands that start with `::` or hold `##[`. */
export function forTerminal(text: string): string {
  return visible(text)
    .replace(/^(\s*):(?=:)/, "$1\\u003a")
    .replace(/##(?=\[|vso\[|teamcity\[)/g, "#\\u0023");
}

export function forXml(text: string): string {
  return visible(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A code span, inside which Markdown makes no link, image, mention or HTML. */
export function markdownCode(text: string): string {
  const content = visible(text)
    .replace(/\\(?=\\*\|)/g, "\\\\")
    .replaceAll("|", "\\|");
  const longest = (content.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  const fence = "`".repeat(longest + 1);
  return `${fence} ${content} ${fence}`;
}

/** JSON escapes the lower controls itself. The upper ones, which terminals also obey, are escaped here. */
export function toJson(value: unknown, indent = 2): string {
  return `${JSON.stringify(value, null, indent).replace(/[\u007f-\u009f]|#(?=#\[)/g, unicodeEscape)}\n`;
}
