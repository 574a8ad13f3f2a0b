export interface AttributeSpan {
  /** The offset of the attribute's name. */
  start: number;
  /** The offset after its closing quote. */
  end: number;
  valueStart: number;
  valueEnd: number;
}

const TAG_NAME = /<[^\s<>/]+/y;
// Values without quotes, and attributes without values, occur in HTML.
const ATTRIBUTE = /(\s*)([^\s=<>/"']+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"'>]+)))?/y;

/** The offset after the name of the start tag at `offset`, or undefined if no tag starts there. */
export function tagNameEnd(text: string, offset: number): number | undefined {
  TAG_NAME.lastIndex = offset;
  return TAG_NAME.test(text) ? TAG_NAME.lastIndex : undefined;
}

/** Finds the first of `names` that the start tag at `offset` carries. */
export function locateAttribute(
  text: string,
  offset: number,
  names: readonly string[],
): AttributeSpan | undefined {
  const from = tagNameEnd(text, offset);
  if (from === undefined) return undefined;
  for (const name of names) {
    ATTRIBUTE.lastIndex = from;
    for (let match = ATTRIBUTE.exec(text); match; match = ATTRIBUTE.exec(text)) {
      const value = match[3] ?? match[4] ?? match[5];
      if (match[2] !== name || value === undefined) continue;
      const end = ATTRIBUTE.lastIndex;
      const valueEnd = match[5] === undefined ? end - 1 : end;
      return {
        start: match.index + (match[1]?.length ?? 0),
        end,
        valueStart: valueEnd - value.length,
        valueEnd,
      };
    }
  }
  return undefined;
}
