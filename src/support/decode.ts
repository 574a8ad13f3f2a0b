import { isAscii, isUtf8 } from "node:buffer";
import type Iconv from "iconv-lite";
import { causeOf, ContentError, DitagateError, orUndefined } from "./errors.js";
import { lazyRequire } from "./lazy.js";
import { Lines } from "./lines.js";
import { DISK, type FileStore } from "./stores/file-store.js";

const iconv = lazyRequire("iconv-lite") as () => typeof Iconv;

export interface Decoded {
  /** Without the byte-order mark. A lone CR is replaced by LF, which keeps every offset. */
  text: string;
  encoding: string;
  markLength: number;
  /** Why the text cannot be trusted. */
  fault?: ContentError;
  /** The file declares a legacy code page, yet its bytes read as UTF-8. */
  looksLikeUtf8?: boolean;
}

const SIGNATURES: { start: number[]; encoding: string; markLength: number }[] = [
  { start: [0xef, 0xbb, 0xbf], encoding: "UTF-8", markLength: 3 },
  { start: [0xff, 0xfe, 0, 0], encoding: "UTF-32LE", markLength: 4 },
  { start: [0, 0, 0xfe, 0xff], encoding: "UTF-32BE", markLength: 4 },
  { start: [0xff, 0xfe], encoding: "UTF-16LE", markLength: 2 },
  { start: [0xfe, 0xff], encoding: "UTF-16BE", markLength: 2 },
  { start: [0x3c, 0, 0, 0], encoding: "UTF-32LE", markLength: 0 },
  { start: [0, 0, 0, 0x3c], encoding: "UTF-32BE", markLength: 0 },
  { start: [0x3c, 0], encoding: "UTF-16LE", markLength: 0 },
  { start: [0, 0x3c], encoding: "UTF-16BE", markLength: 0 },
];
const XML_DECLARATION = /^<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']/;
const HTML_CHARSET = /<meta[^>]+charset\s*=\s*["']?([\w.:-]+)/i;

/** "utf-16le" and "UCS-2" are both UTF-16; a legacy code page has no family. */
function unicodeFamily(encoding: string): string | undefined {
  const size = /utf-?(8|16|32)/i.exec(encoding)?.[1];
  return size ?? (/ucs-?2|^unicode$/i.test(encoding) ? "16" : /ucs-?4/i.test(encoding) ? "32" : undefined);
}

export function declaredIn(text: string): string | undefined {
  const head = text.slice(0, 1024);
  return (XML_DECLARATION.exec(head) ??
    (/^\s*<(!doctype )?html/i.test(head) ? HTML_CHARSET.exec(head) : null))?.[1];
}

function decodeAs(bytes: Buffer, encoding: string): string | undefined {
  if (encoding === "UTF-8") return bytes.toString("utf8");
  if (iconv().encodingExists(encoding)) return iconv().decode(bytes, encoding, { stripBOM: false });
  return orUndefined(() => new TextDecoder(encoding).decode(bytes));
}

/** Decodes by byte-order mark, then by the declared encoding, then as UTF-8. It never guesses a code page. */
export function decode(bytes: Buffer): Decoded {
  const signature = SIGNATURES.find(({ start }) => start.every((byte, index) => bytes[index] === byte));
  const markLength = signature?.markLength ?? 0;
  const content = bytes.subarray(markLength);
  const declared = declaredIn(decodeAs(content.subarray(0, 1024), signature?.encoding ?? "UTF-8") ?? "");
  const encoding = signature?.encoding ?? (declared && !unicodeFamily(declared) ? declared : "UTF-8");
  const raw = decodeAs(content, encoding);
  let text = raw ?? content.toString("latin1");
  if (text.includes("\r")) text = text.replace(/\r(?!\n)/g, "\n");

  const decoded: Decoded = { text, encoding, markLength };
  const family = unicodeFamily(encoding);
  const harmless = declared && !unicodeFamily(declared) && family === "8" && isAscii(content);
  if (raw === undefined) {
    decoded.fault = new ContentError(
      `It declares the encoding "${encoding}", which is unknown. Save it as UTF-8`,
    );
  } else if (declared && unicodeFamily(declared) !== family && !harmless) {
    decoded.fault = new ContentError(
      `Its bytes contradict its declared encoding: it says ${declared} but is saved as ${encoding}. Make the two agree`,
    );
  } else if (family === "8" ? !isUtf8(content) : !family && hasUndecodableBytes(text, encoding)) {
    const expected = declared
      ? `its declared encoding, ${declared}`
      : "UTF-8, the encoding of a file that declares none";
    decoded.fault = new ContentError(
      `Its bytes contradict ${expected}. Save it as UTF-8, or declare the encoding it is saved in`,
      text.indexOf("\ufffd"),
    );
  } else if (!family && !isAscii(content) && isUtf8(content)) {
    decoded.looksLikeUtf8 = true;
  }
  return decoded;
}

function hasUndecodableBytes(text: string, encoding: string): boolean {
  // GB18030 covers all of Unicode, so there the replacement character may be real text.
  return text.includes("\ufffd") && !/gb-?18030/i.test(encoding);
}

/** The bytes of `text` in `encoding`, or nothing if it cannot be written in it. */
export function encode(text: string, encoding: string): Buffer | undefined {
  if (encoding === "UTF-8") return Buffer.from(text);
  if (!iconv().encodingExists(encoding)) return undefined;
  const bytes = iconv().encode(text, encoding, { addBOM: false });
  return decodeAs(bytes, encoding) === text ? bytes : undefined;
}

export const LFS_POINTER = 'It is a Git LFS pointer, not the content. Run "git lfs pull"';

/** Names the cause when version control left something in place of the content. */
export function versionControlFault(text: string): ContentError | undefined {
  if (text.startsWith("version https://git-lfs.github.com/spec/")) {
    return new ContentError(LFS_POINTER);
  }
  const conflict = !text.includes("<<<<<<<") ? -1 : text.search(/^<{7}(?: |\r?$)/m);
  return conflict < 0
    ? undefined
    : new ContentError("It holds a merge conflict marker. Finish the merge", conflict);
}

/** Reads a settings file, such as a rules file. Any fault stops the run. */
export function readSettingsText(file: string, what: string, store: FileStore = DISK): string {
  let decoded: Decoded;
  try {
    decoded = decode(store.read(file).bytes);
  } catch (error) {
    throw new DitagateError(`Cannot read the ${what} ${file}: ${causeOf(error)}.`);
  }
  const fault = decoded.fault ?? versionControlFault(decoded.text);
  if (!fault) return decoded.text;
  const { line } = new Lines(decoded.text).positionAt(fault.offset);
  throw new DitagateError(`${file}:${line}: Cannot read this ${what}. ${fault.message}.`);
}
