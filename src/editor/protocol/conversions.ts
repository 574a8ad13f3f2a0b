// Between our offsets, paths and edits, and the protocol's.
import { pathToFileURL } from "node:url";
import type { Position as EditorPosition, Range, TextEdit } from "vscode-languageserver";
import type { FileEdit } from "../../edit/edit-plan.js";
import type { Finding } from "../../findings/report.js";
import { declaredIn, decode, encode } from "../../support/decode.js";
import { Lines } from "../../support/lines.js";

export const uriOf = (file: string): string => pathToFileURL(file).href;

export function offsetIn(lines: Lines, { line, character }: EditorPosition): number {
  return lines.offsetAt({ line: line + 1, column: character + 1 });
}

function positionOf({ line, column }: Pick<Finding, "line" | "column">): EditorPosition {
  return { line: line - 1, character: column - 1 };
}

export function rangeIn(lines: Lines, start: number, end = start): Range {
  return { start: positionOf(lines.positionAt(start)), end: positionOf(lines.positionAt(end)) };
}

export function textEditsOf({ before, splices }: FileEdit): TextEdit[] {
  const lines = new Lines(decode(before).text);
  return splices.map(({ start, end, text }) => ({ range: rangeIn(lines, start, end), newText: text }));
}

/** A buffer as it would be saved: in the encoding that it declares, where that can hold it. */
export function bytesOf(text: string): Buffer {
  const declared = declaredIn(text);
  if (!declared || /^utf-?8$/i.test(declared)) return Buffer.from(text);
  return encode(text, /^utf-?16$/i.test(declared) ? "UTF-16LE" : declared) ?? Buffer.from(text);
}

export function rangeOf({ line, column, endColumn }: Pick<Finding, "line" | "column" | "endColumn">): Range {
  return { start: positionOf({ line, column }), end: positionOf({ line, column: endColumn }) };
}
