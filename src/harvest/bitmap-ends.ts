/** How much of each end of a bitmap is read at first. */
export const END_BYTES = 16_384;

const PNG_START = Buffer.from("\x89PNG\r\n\x1a\n", "latin1");
/** With its length of zero, since four letters alone turn up by chance among many pixels. */
const PNG_END = Buffer.from("\0\0\0\0IEND");
const JPEG_START = Buffer.from([0xff, 0xd8, 0xff]);
const JPEG_END = Buffer.from([0xff, 0xd9]);
const JPEG_SCAN = 0xda;

const startsWith = (bytes: Buffer, start: Buffer): boolean => bytes.subarray(0, start.length).equals(start);

export const isPng = (bytes: Buffer): boolean => startsWith(bytes, PNG_START);

/** Where a JPEG's pixels start. The segments before them may hold a thumbnail, which has an end of its own. */
function scanOffsetIn(bytes: Buffer): number {
  let offset = 2;
  while (offset + 4 <= bytes.length && bytes[offset] === 0xff && bytes[offset + 1] !== JPEG_SCAN)
    offset += bytes[offset + 1] === 0xff ? 1 : 2 + bytes.readUInt16BE(offset + 2);
  return offset;
}

/** A PNG or a JPEG whose last bytes lack the mark of its end: it is cut short, or other data follows it. */
export function endsOddly(bytes: Buffer): boolean {
  const end = isPng(bytes) ? PNG_END : startsWith(bytes, JPEG_START) ? JPEG_END : undefined;
  return end !== undefined && !bytes.subarray(-END_BYTES).includes(end);
}

export function isCutShort(bytes: Buffer): boolean {
  if (!endsOddly(bytes)) return false;
  return !(isPng(bytes) ? bytes.includes(PNG_END) : bytes.includes(JPEG_END, scanOffsetIn(bytes)));
}
