import { ContentError } from "../support/errors.js";
import { Lines } from "../support/lines.js";
import { isSyntaxFault, type XmlEngine, type XmlFault } from "./engine/engine.js";
import { endOf, type XmlElement } from "./scan.js";

function errorOf(text: string, fault: XmlFault | undefined): ContentError | undefined {
  const cause = fault?.message.trim().split("\n")[0];
  return (
    fault && new ContentError(`It is not well-formed XML: ${cause ?? ""}`, new Lines(text).offsetAt(fault))
  );
}

/**
 * The first well-formedness error in a prolog. Its external parts are not loaded, so undeclared entities are left for
 * the expander to report.
 */
export function prologError(engine: XmlEngine, prolog: string): ContentError | undefined {
  const text = `${prolog}<r/>`;
  return errorOf(
    text,
    engine.syntaxFaults(text, false).find(({ kind }) => kind === "malformed"),
  );
}

/** The first well-formedness error in text that has no internal subset, given the faults that libxml2 found in it. */
export function wellFormednessError(text: string, faults: XmlFault[]): ContentError | undefined {
  const error = errorOf(text, faults.find(isSyntaxFault));
  // libxml2 takes a NUL for the end of the text, and so misses one after the root element. DITA-OT's parser does not.
  const nul = text.indexOf("\0");
  return nul < 0 || (error && error.offset < nul)
    ? error
    : new ContentError("It is not well-formed XML: It holds a NUL character", nul);
}

/**
 * An error for anything but comments and processing instructions after the root element. libxml2-wasm does not look
 * there once it has met a harmless error, such as a prefix that only the DTD binds. The wording is libxml2's.
 */
export function trailingContentError(text: string, root: XmlElement): ContentError | undefined {
  const allowed = /[ \t\r\n]+|<!--[^]*?-->|<\?[^]*?\?>/y;
  let at = (allowed.lastIndex = endOf(text, root));
  while (allowed.test(text)) at = allowed.lastIndex;
  return at < text.length
    ? new ContentError("It is not well-formed XML: Extra content at the end of the document", at)
    : undefined;
}
