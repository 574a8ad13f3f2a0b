import { firstIndexWhere } from "./collections.js";

/** Both count from 1. Columns are UTF-16 code units, as editors and SARIF count them. */
export interface Position {
  line: number;
  column: number;
}

/** Converts between offsets and positions in text whose lines end in LF or CRLF. */
export class Lines {
  private readonly starts = [0];

  constructor(readonly text: string) {
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) this.starts.push(at + 1);
  }

  positionAt(offset: number): Position {
    const line = Math.max(
      1,
      firstIndexWhere(this.starts, (start) => start > offset),
    );
    return { line, column: offset - this.startOf(line) + 1 };
  }

  /** A position past the end of its line, or of the text, is moved back to that end. */
  offsetAt({ line, column }: Position): number {
    return Math.min(this.startOf(line) + Math.max(0, column - 1), this.endOf(line));
  }

  startOf(line: number): number {
    return this.starts[Math.max(0, line - 1)] ?? this.text.length;
  }

  endOf(line: number): number {
    const next = this.starts[Math.max(1, line)];
    if (next === undefined) return this.text.length;
    return this.text[next - 2] === "\r" ? next - 2 : next - 1;
  }
}
