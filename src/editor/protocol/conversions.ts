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

export function rangeIn(lines: Lines, start: number, end = start): Range {
  const positionOf = (offset: number): EditorPosition => {
    const { line, column } = lines.positionAt(offset);
    return { line: line - 1, character: column - 1 };
  };
  return { start: positionOf(start), end: positionOf(end) };
}

export function textEditsOf({ before, splices }: FileEdit): TextEdit[] {
  const lines = new Lines(decode(before).text);
  return splices.map(({ start, end, text }) => ({ range: rangeIn(lines, start, end), newText: text }));
}

/** A buffer as it would be saved: in the encoding that it declares, where that can hold it. */
export function bytesOf(text: string): Buffer {
  const declared = declaredIn(text);
  return (
    (declared && !/^utf-?8$/i.test(declared)
      ? encode(text, /^utf-?16$/i.test(declared) ? "UTF-16LE" : declared)
      : undefined) ?? Buffer.from(text)
  );
}

export function rangeOf({ line, column, endColumn }: Pick<Finding, "line" | "column" | "endColumn">): Range {
  return {
    start: { line: line - 1, character: column - 1 },
    end: { line: line - 1, character: endColumn - 1 },
  };
}
