import { decode } from "../support/decode.js";
import { ContentError } from "../support/errors.js";
import type { FileBytes } from "../support/files.js";
import type { FileStore } from "../support/stores/file-store.js";
import type { XmlDocument } from "../xml/document.js";
import { namespaceAt } from "../xml/namespaces.js";
import { attributeOf, localName, type XmlElement } from "../xml/scan.js";
import type { Picture } from "./facts.js";
import type { HarvestRequest } from "./requests.js";

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
const SAME_AS: Record<string, string> = { apng: "png", ps: "eps", cur: "ico" };

/** How much of each end of a bitmap is read at first. */
const END_BYTES = 16_384;

const PNG_START = Buffer.from("\x89PNG\r\n\x1a\n", "latin1");
/** With its length of zero, since four letters alone turn up by chance among many pixels. */
const PNG_END = Buffer.from("\0\0\0\0IEND");
const JPEG_START = Buffer.from([0xff, 0xd8, 0xff]);
const JPEG_END = Buffer.from([0xff, 0xd9]);
const JPEG_SCAN = 0xda;

const startsWith = (bytes: Buffer, start: Buffer): boolean => bytes.subarray(0, start.length).equals(start);

const isPng = (bytes: Buffer): boolean => startsWith(bytes, PNG_START);

/** Where a JPEG's pixels start. The segments before them may hold a thumbnail, which has an end of its own. */
function scanOffsetIn(bytes: Buffer): number {
  let offset = 2;
  while (offset + 4 <= bytes.length && bytes[offset] === 0xff && bytes[offset + 1] !== JPEG_SCAN)
    offset += bytes[offset + 1] === 0xff ? 1 : 2 + bytes.readUInt16BE(offset + 2);
  return offset;
}

/** A PNG or a JPEG whose last bytes lack the mark of its end: it is cut short, or other data follows it. */
function endsOddly(bytes: Buffer): boolean {
  const end = isPng(bytes) ? PNG_END : startsWith(bytes, JPEG_START) ? JPEG_END : undefined;
  return end !== undefined && !bytes.subarray(-END_BYTES).includes(end);
}

function isCutShort(bytes: Buffer): boolean {
  if (!endsOddly(bytes)) return false;
  return !(isPng(bytes) ? bytes.includes(PNG_END) : bytes.includes(JPEG_END, scanOffsetIn(bytes)));
}

const mayBeXml = (head: Buffer): boolean => /^\s*</.test(decode(head.subarray(0, 512)).text);

/** The bytes that a file's facts depend on. For a bitmap with a proper end, those are only its head and its tail. */
export function bytesFor(store: FileStore, { file, syntax }: HarvestRequest, maxBytes: number): FileBytes {
  const ends = syntax === "picture" ? store.readEnds(file, END_BYTES) : undefined;
  if (!ends || mayBeXml(ends.bytes)) return store.read(file, maxBytes);
  return endsOddly(ends.bytes) ? store.readEnds(file, Math.max(END_BYTES, Math.floor(maxBytes / 2))) : ends;
}

function quirksOf({ elements, root }: XmlDocument): NonNullable<Picture["quirks"]> {
  const quirks = new Map<string, "element" | "syntax" | "html">();
  const isInHtml = (element: XmlElement | undefined): boolean =>
    element !== undefined && (element.name === "foreignObject" || isInHtml(element.parent));
  for (const element of elements) {
    const { name, parent, childCount } = element;
    const has = (attribute: string): boolean => attributeOf(element, attribute) !== undefined;
    if (name === "feDropShadow" || (name === "flowRoot" && attributeOf(root, "version") !== "1.2"))
      quirks.set(`<${name}>`, "element");
    else if (name === "foreignObject" && childCount > 0 && parent?.name !== "switch")
      quirks.set("<foreignObject>", "html");
    else if (["use", "image"].includes(name) && has("href") && !has("xlink:href") && !isInHtml(parent))
      quirks.set(`<${name}> with href in place of xlink:href`, "syntax");
    else if (name === "marker" && attributeOf(element, "orient") === "auto-start-reverse")
      quirks.set('orient="auto-start-reverse"', "syntax");
  }
  return [...quirks].map(([what, kind]) => ({ kind, what }));
}

function svgOf(text: string, parse: () => XmlDocument): Picture {
  if (!/<([\w-]+:)?svg[\s>/]/.test(text)) return {};
  try {
    const document = parse();
    const { root, doctype } = document;
    if (localName(root) !== "svg") return {};
    // The SVG DTD gives the namespace.
    const isBound =
      doctype !== undefined || namespaceAt(root, root.name.replace(/:?svg$/, "")) === SVG_NAMESPACE;
    return isBound
      ? { format: "svg", quirks: quirksOf(document) }
      : { format: "svg", defect: "no-namespace" };
  } catch (error) {
    if (!(error instanceof ContentError)) throw error;
    // Our own limits are no fault of the image.
    return { format: "svg", defect: error.message.includes("not well-formed") ? "malformed" : undefined };
  }
}

/** Tells a picture's format from its bytes. `parse` reads it as XML. */
export async function readPicture(bytes: Buffer, parse: (text: string) => XmlDocument): Promise<Picture> {
  if (bytes.length === 0) return { defect: "empty" };
  if (bytes.subarray(0, 40).toString().startsWith("version https://git-lfs")) return { defect: "lfs" };
  if (mayBeXml(bytes)) {
    const { text } = decode(bytes);
    return svgOf(text, () => parse(text));
  }
  const { fileTypeFromBuffer } = await import("file-type");
  const { ext } = (await fileTypeFromBuffer(bytes).catch(() => undefined)) ?? {};
  // file-type reads a PNG's first chunks, and gives up if the head that we pass ends among them.
  const format = ext ? (SAME_AS[ext] ?? ext) : isPng(bytes) ? "png" : undefined;
  return { format, defect: isCutShort(bytes) ? "cut" : undefined };
}
