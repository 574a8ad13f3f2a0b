// Between our offsets, paths and edits, and the protocol's.
import { pathToFileURL } from "node:url";
import type { Position as EditorPosition, Range, WorkspaceEdit } from "vscode-languageserver";
import type { EditPlan } from "../edit/edit-plan.js";
import { declaredIn, decode, encode } from "../support/decode.js";
import { Lines } from "../support/lines.js";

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

export function workspaceEditOf({ edits }: EditPlan, uriFor: (file: string) => string): WorkspaceEdit {
  const changes = edits.map(({ path, before, splices }) => {
    const lines = new Lines(decode(before).text);
    return [
      uriFor(path),
      splices.map(({ start, end, text }) => ({ range: rangeIn(lines, start, end), newText: text })),
    ] as const;
  });
  return { changes: Object.fromEntries(changes) };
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
