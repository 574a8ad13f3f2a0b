import { decode } from "../support/decode.js";
import { ContentError } from "../support/errors.js";
import type { FileStore } from "../support/stores/file-store.js";
import type { XmlDocument } from "../xml/document.js";
import { namespaceAt } from "../xml/namespaces.js";
import { attributeOf, localName, type XmlElement } from "../xml/scan.js";
import { END_BYTES, endsOddly, isCutShort, isPng } from "./bitmap-ends.js";
import type { Picture } from "./facts.js";
import type { HarvestRequest } from "./requests.js";

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
const SAME_AS: Record<string, string> = { apng: "png", ps: "eps", cur: "ico" };

const mayBeXml = (head: Buffer): boolean => /^\s*</.test(decode(head.subarray(0, 512)).text);

/** The bytes that a file's facts rest on: all, but of a bitmap that ends as it should only its head and its tail. */
export function bytesFor(
  store: FileStore,
  { file, syntax }: HarvestRequest,
  maxBytes: number,
): ReturnType<FileStore["read"]> {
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
    const lacks = (attribute: string): boolean => attributeOf(element, attribute) === undefined;
    if (name === "feDropShadow" || (name === "flowRoot" && attributeOf(root, "version") !== "1.2"))
      quirks.set(`<${name}>`, "element");
    else if (name === "foreignObject" && childCount > 0 && parent?.name !== "switch")
      quirks.set("<foreignObject>", "html");
    else if (
      (name === "use" || name === "image") &&
      !lacks("href") &&
      lacks("xlink:href") &&
      !isInHtml(parent)
    )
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
  // The library walks a PNG's first chunks, and gives up where the head ends among them.
  const format = ext ? (SAME_AS[ext] ?? ext) : isPng(bytes) ? "png" : undefined;
  return { format, defect: isCutShort(bytes) ? "cut" : undefined };
}
