import { getOrCreate } from "../support/collections.js";
import { ContentError, DitagateError } from "../support/errors.js";
import { Lines } from "../support/lines.js";
import { FATAL_LEVEL, type LibxmlError, type LibxmlOptions, parseDocument, parseErrors } from "./libxml.js";

const PLANTED_ERROR = Buffer.from("<!-- -- -->\n");
const XML_DECLARATION = /^<\?xml\s[^>]*>/;

const soundDeclarations = new Map<string, boolean>();
let parsesOnAfterAnError: boolean | undefined;

export function firstFatalError(
  text: string,
  options: LibxmlOptions,
  ignored?: Set<number>,
): ContentError | undefined {
  const error = parseErrors(text, options).find(
    ({ level, code }) => level === FATAL_LEVEL && !ignored?.has(code),
  );
  const cause = error?.message.trim().split("\n")[0];
  return (
    error && new ContentError(`It is not well-formed XML: ${cause ?? ""}`, new Lines(text).offsetAt(error))
  );
}

/**
 * After an error libxml2 parses on but builds no tree, and in the end it throws its last error. So if that is
 * still an error planted on line 1, the text has none of its own. It takes less than half the time of a true parse.
 */
function hasOnlyPlantedError(content: Buffer): boolean {
  try {
    parseDocument(Buffer.concat([PLANTED_ERROR, content]), { huge: true });
  } catch (error) {
    if (error instanceof DitagateError) throw error;
    return (error as Partial<LibxmlError>).line === 1;
  }
  return false;
}

function isPlainlySound(text: string, utf8: Buffer): boolean {
  // A libxml2 that stopped at its first error would make every file look sound.
  parsesOnAfterAnError ??= ["<a><b></a>", "<a/><b/>", '<a b="" b=""/>'].every(
    (bad) => !hasOnlyPlantedError(Buffer.from(bad)),
  );
  const [declaration = ""] = XML_DECLARATION.exec(text) ?? [];
  return (
    parsesOnAfterAnError &&
    getOrCreate(soundDeclarations, declaration, () => !firstFatalError(`${declaration}<r/>`, {})) &&
    hasOnlyPlantedError(utf8.subarray(Buffer.byteLength(declaration)))
  );
}

/** The first error of form in text that has no internal subset, and whose depth is known to be within the limit. */
export function wellFormednessError(
  text: string,
  utf8: Buffer = Buffer.from(text),
): ContentError | undefined {
  const error = isPlainlySound(text, utf8)
    ? undefined
    : firstFatalError(text, { huge: true, noblanks: true });
  // libxml2 takes a NUL for the end of the text, and so misses one after the root element. DITA-OT's parser does not.
  const nul = text.indexOf("\0");
  return nul < 0 || (error && error.offset < nul)
    ? error
    : new ContentError("It is not well-formed XML: It holds a NUL character", nul);
}
