export interface Size {
  width: number;
  height: number;
}

const LONGEST_DICTIONARY = 4096;

/**
 * The pixel sizes of the bitmaps in a PDF, without their masks. pdf.js tells a size only by decoding the picture, which
 * takes longer than all the rest. The dictionary of a stream is never compressed or encrypted, so it is read as it stands.
 */
export function bitmapsIn(bytes: Buffer): Size[] {
  const sizes = new Map<string, Size>();
  const masks = new Set<string>();
  for (let at = bytes.indexOf("/Image"); at >= 0; at = bytes.indexOf("/Image", at + 1)) {
    if (!/\/Subtype\s*$/.test(bytes.toString("latin1", Math.max(0, at - 16), at))) continue;
    const before = bytes.toString("latin1", Math.max(0, at - LONGEST_DICTIONARY), at);
    const start = before.lastIndexOf("obj");
    const [after = ""] = bytes.toString("latin1", at, at + LONGEST_DICTIONARY).split(/>>\s*stream/, 1);
    const dictionary = before.slice(start) + after;
    const id = /(\d+)\s+\d+\s+$/.exec(before.slice(Math.max(0, start - 24), start))?.[1] ?? `at ${at}`;
    const numberOf = (key: string): number => Number(new RegExp(`/${key}\\s+(\\d+)`).exec(dictionary)?.[1]);
    sizes.set(id, { width: numberOf("Width"), height: numberOf("Height") });
    for (const [, mask = ""] of dictionary.matchAll(/\/S?Mask\s+(\d+)\s+\d+\s+R/g)) masks.add(mask);
  }
  return [...sizes].flatMap(([id, size]) => (masks.has(id) ? [] : size));
}
