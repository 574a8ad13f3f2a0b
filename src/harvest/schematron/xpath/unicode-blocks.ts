import { oncePerKey } from "../../../support/collections.js";
import { lazyRequire } from "../../../support/lazy.js";

/** The package does not export its own types. */
interface XsPattern {
  compile(pattern: string, options: { language: "xpath" }): (text: string) => boolean;
}

const xspattern = lazyRequire("xspattern") as () => XsPattern;

/** Every block starts and ends at a multiple of this. */
const ALIGNMENT = 16;
const CODE_POINTS = 0x110000;

function matcherOf(name: string): (character: string) => boolean {
  try {
    return xspattern().compile(`^\\p{Is${name}}$`, { language: "xpath" });
  } catch (error) {
    throw new Error(`The Unicode block ${name} is not known`, { cause: error });
  }
}

/**
 * The ranges of a Unicode block, as they are written inside a JavaScript character class. JavaScript has no blocks.
 * xspattern knows them all, but only tells whether a character is in one, so it is asked once for every 16 characters.
 */
export const rangesOfBlock: (name: string) => string = oncePerKey((name: string) => {
  const matches = matcherOf(name);
  const isInBlock = (code: number): boolean => code < CODE_POINTS && matches(String.fromCodePoint(code));
  let ranges = "";
  for (let start = 0; start < CODE_POINTS; start += ALIGNMENT) {
    let end = start;
    while (isInBlock(end)) end += ALIGNMENT;
    if (end > start) ranges += `\\u{${start.toString(16)}}-\\u{${(end - 1).toString(16)}}`;
    start = end;
  }
  return ranges;
});
