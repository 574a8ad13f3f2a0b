// Lays a table out as DITA-OT does: each cell takes the next free column, whatever column it names.
import { tokensOf } from "../../support/words.js";
import type { Role } from "../facts.js";

/** An element of a table, with the attributes that bear on its layout. `T` tells where it stands. */
export interface TablePart<T> {
  at: T;
  values: Readonly<Record<string, string>>;
  parts: TablePart<T>[];
  role: Role | undefined;
}

export type TableFaultKind =
  | "count"
  | "width"
  | "too-few-columns"
  | "unknown-name"
  | "reversed"
  | "misplaced"
  | "overflow"
  | "overlap"
  | "overhang"
  | "empty-row";

export interface TableFault<T> {
  kind: TableFaultKind;
  at: T;
  attribute?: string;
  /** The value at fault, or how many columns are needed. */
  value: string;
  /** What it comes to in a PDF, itself or through the cells after it. */
  result?: "loses" | "stops" | undefined;
}

const MOST_COLUMNS = 1000;
const countOf = (value: string | undefined): number | undefined =>
  /^[+-]?\d{1,9}$/.test(value ?? "") ? Number(value) : undefined;

export function columnCountOf<T>({ role, values, parts }: TablePart<T>): number {
  if (role === "tgroup") return countOf(values.cols) ?? Infinity;
  const head = parts[0]?.values.head === undefined ? [] : parts[0].parts;
  return (
    tokensOf(values.relcolwidth).length ||
    head.reduce((sum, cell) => sum + (countOf(cell.values.colspan) ?? 1), 0) ||
    Infinity
  );
}

class Layout<T> {
  readonly slips: TableFault<T>[] = [];
  private readonly count: number;
  private readonly specs: TablePart<T>[];
  private readonly names: string[];

  constructor(private readonly table: TablePart<T>) {
    this.count = columnCountOf(table);
    this.specs = table.parts.filter(({ role }) => role === "colspec");
    const length = Math.max(this.specs.length, this.count > MOST_COLUMNS ? 0 : this.count);
    this.names = Array.from({ length }, (_, index) => this.specs[index]?.values.colname ?? `col${index + 1}`);
  }

  judge(): void {
    const { table, slips } = this;
    for (const {
      at,
      values: { colwidth = "" },
    } of this.specs)
      if (colwidth.includes("*") && !/^\s*(\d+\.?\d*|\.\d+)?\s*$/.test(colwidth.replaceAll("*", "")))
        slips.push({ kind: "width", at, attribute: "colwidth", value: colwidth });
    const { cols } = table.values;
    if (cols !== undefined && (countOf(cols) ?? 0) < 1)
      return void slips.push({
        kind: "count",
        at: table.at,
        attribute: "cols",
        value: cols,
        result: "stops",
      });
    const bodies = table.role === "tgroup" ? table.parts.filter(({ role }) => role === "rows") : [table];
    // A table whose body is empty is left out.
    const found = bodies.at(-1)?.parts.length ? bodies.flatMap(({ parts }) => this.slipsIn(parts)) : [];
    const overflows = found.filter(
      ({ kind, value }) => kind === "overflow" && Number(value) <= this.specs.length,
    );
    if (overflows.length > 0) {
      const result = overflows.some((slip) => slip.result === "stops") ? "stops" : "loses";
      slips.push({
        kind: "too-few-columns",
        at: table.at,
        attribute: "cols",
        value: String(this.specs.length),
        result,
      });
    }
    for (const slip of found)
      if (!overflows.length || slip.kind !== "overflow" || Number(slip.value) > this.specs.length)
        slips.push(slip);
  }

  /** One slip for a row at most: its first cause, with the worst that the row comes to. */
  private slipsIn(rows: TablePart<T>[]): TableFault<T>[] {
    // For each column, the last row that a cell reaches.
    const reach: number[] = [];
    return rows.flatMap((row, index) => {
      const found: TableFault<T>[] = [];
      let column = 0;
      let printed = 0;
      for (const cell of row.parts) {
        while ((reach[column] ?? -1) >= index) column++;
        const end = column + this.widthOf(cell, column, found);
        const below = this.rowsBelow(cell, found);
        const slip = (
          kind: TableFaultKind,
          result: TableFault<T>["result"],
          more: Partial<TableFault<T>> = {},
        ): number => found.push({ kind, at: cell.at, value: String(end), result, ...more });
        if (end > this.count) slip("overflow", column < this.count ? "stops" : "loses", { at: row.at });
        else if (reach.slice(column, end).some((last) => last >= index)) slip("overlap", "stops");
        else if (index + below >= rows.length)
          slip("overhang", "stops", { attribute: cell.values.morerows ? "morerows" : "rowspan" });
        if (column < this.count) printed++;
        for (; column < Math.min(end, MOST_COLUMNS); column++) reach[column] = index + below;
        column = end;
      }
      if (printed === 0 && this.table.role === "tgroup")
        found.push({ kind: "empty-row", at: row.at, value: "", result: "stops" });
      const result = (["stops", "loses"] as const).find((each) => found.some((slip) => slip.result === each));
      const cause = found.find(({ kind }) => kind !== "misplaced") ?? found[0];
      return cause ? { ...cause, result } : [];
    });
  }

  private widthOf({ at, values }: TablePart<T>, column: number, found: TableFault<T>[]): number {
    const { namest, nameend, colname, colspan } = values;
    const [start, end] = [this.names.indexOf(namest ?? colname ?? ""), this.names.indexOf(nameend ?? "")];
    // A single cell of an unknown column stands where it comes, and col1, col2 and so on always have a meaning.
    const isUnknown = (name: string | undefined): boolean =>
      name !== undefined &&
      !this.names.includes(name) &&
      !(Number(/^col(\d+)$/.exec(name)?.[1]) <= this.names.length);
    if (isUnknown(namest)) found.push({ kind: "unknown-name", at, attribute: "namest", value: namest ?? "" });
    else if (isUnknown(nameend))
      found.push({ kind: "unknown-name", at, attribute: "nameend", value: nameend ?? "" });
    else if (colname && isUnknown(colname) && /^col\d+$/.test(colname))
      found.push({ kind: "unknown-name", at, attribute: "colname", value: colname });
    else if (end >= 0 && end < start)
      found.push({ kind: "reversed", at, attribute: "nameend", value: nameend ?? "" });
    else if (start >= 0 && start !== column)
      found.push({
        kind: start < column ? "overlap" : "misplaced",
        at,
        attribute: namest ? "namest" : "colname",
        value: String(column + 1),
      });
    return Math.max(
      1,
      namest !== undefined && nameend !== undefined ? end - start + 1 : (countOf(colspan) ?? 1),
    );
  }

  private rowsBelow({ at, values: { morerows, rowspan } }: TablePart<T>, found: TableFault<T>[]): number {
    if (morerows !== undefined && countOf(morerows) === undefined)
      found.push({ kind: "count", at, attribute: "morerows", value: morerows, result: "stops" });
    return Math.max(0, countOf(morerows) ?? (countOf(rowspan) ?? 1) - 1);
  }
}

export function tableFaultsOf<T>(table: TablePart<T>): TableFault<T>[] {
  const layout = new Layout(table);
  layout.judge();
  return layout.slips;
}
