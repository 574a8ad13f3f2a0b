/** The value that the cursor is in. It is found from the text alone, so a half-typed buffer has one too. */
export interface ValueAt {
  /** Of the start tag. In Markdown, of the value. */
  offset: number;
  element: string;
  attribute: string;
  start: number;
  end: number;
}

const OPEN_VALUE =
  /^<([^\s<>/!?]+)(?:\s+[^\s=<>]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s+([^\s=<>]+)\s*=\s*(?:"([^"]*)|'([^']*))$/;
const IN_MARKDOWN: [attribute: string, before: RegExp][] = [
  ["href", /(?:\]\(<?|^ {0,3}\[[^\]]+\]:\s*)([^\s()<>]*)$/],
  ["id", /\{[^{}]*#([^\s{}]*)$/],
  ["keyref", /\[([^\s[\]]*)$/],
];
const FARTHEST = 5000;

export function valueAt(text: string, cursor: number, isMarkdown: boolean): ValueAt | undefined {
  const before = text.slice(Math.max(0, cursor - FARTHEST), cursor);
  const after = text.slice(cursor, cursor + FARTHEST);
  const tag = before.slice(before.lastIndexOf("<"));
  const [, element, attribute = "", double, single] = OPEN_VALUE.exec(tag) ?? [];
  if (element) {
    // Without its closing quote, a value ends at the cursor.
    const untilQuote = double === undefined ? /^[^'<>\n]*(?='(?:[\s/>]|$))/ : /^[^"<>\n]*(?="(?:[\s/>]|$))/;
    const start = cursor - (double ?? single ?? "").length;
    const end = cursor + (untilQuote.exec(after)?.[0].length ?? 0);
    return { offset: cursor - tag.length, element, attribute, start, end };
  }
  for (const [name, pattern] of isMarkdown ? IN_MARKDOWN : []) {
    const typed = pattern.exec(before.slice(before.lastIndexOf("\n") + 1))?.[1];
    if (typed === undefined) continue;
    const start = cursor - typed.length;
    const end = cursor + after.search(/[\s\])>}]|$/);
    return { offset: start, element: "xref", attribute: name, start, end };
  }
  return undefined;
}
