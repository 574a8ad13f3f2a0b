// Lays a table out as DITA-OT does: each cell takes the next free column, whatever column it names.
import { tokensOf } from "../../support/words.js";
import type { Role } from "../dita/roles.js";

/** An element of a table, with the attributes that bear on its layout. `T` is its location. */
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
  /** Its effect on a PDF, directly or through the cells after it. */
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

class TableGrid<T> {
  private readonly count: number;
  private readonly specs: TablePart<T>[];
  private readonly names: string[];

  constructor(private readonly table: TablePart<T>) {
    this.count = columnCountOf(table);
    this.specs = table.parts.filter(({ role }) => role === "colspec");
    const length = Math.max(this.specs.length, this.count > MOST_COLUMNS ? 0 : this.count);
    this.names = Array.from({ length }, (_, index) => this.specs[index]?.values.colname ?? `col${index + 1}`);
  }

  faults(): TableFault<T>[] {
    const { table } = this;
    const faults: TableFault<T>[] = [];
    for (const { at, values } of this.specs) {
      const { colwidth = "" } = values;
      if (colwidth.includes("*") && !/^\s*(\d+\.?\d*|\.\d+)?\s*$/.test(colwidth.replaceAll("*", "")))
        faults.push({ kind: "width", at, attribute: "colwidth", value: colwidth });
    }
    const { cols } = table.values;
    const atCols = { at: table.at, attribute: "cols" };
    if (cols !== undefined && (countOf(cols) ?? 0) < 1)
      return [...faults, { kind: "count", ...atCols, value: cols, result: "stops" }];
    const bodies = table.role === "tgroup" ? table.parts.filter(({ role }) => role === "rows") : [table];
    // A table whose body is empty is left out.
    const found = bodies.at(-1)?.parts.length ? bodies.flatMap(({ parts }) => this.faultsIn(parts)) : [];
    // Rows that overflow `cols` but fit the colspecs are one fault, of that attribute.
    const fitsSpecs = ({ kind, value }: TableFault<T>): boolean =>
      kind === "overflow" && Number(value) <= this.specs.length;
    const overflows = found.filter(fitsSpecs);
    if (overflows.length > 0) {
      const result = overflows.some((fault) => fault.result === "stops") ? "stops" : "loses";
      faults.push({ kind: "too-few-columns", ...atCols, value: String(this.specs.length), result });
    }
    return [...faults, ...found.filter((fault) => !fitsSpecs(fault))];
  }

  /** At most one fault for each row: its first cause, with the worst result of any fault in the row. */
  private faultsIn(rows: TablePart<T>[]): TableFault<T>[] {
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
        const base = { at: cell.at, value: String(end), result: "stops" } as const;
        const overhanging = cell.values.morerows ? "morerows" : "rowspan";
        if (end > this.count)
          found.push({
            ...base,
            kind: "overflow",
            at: row.at,
            result: column < this.count ? "stops" : "loses",
          });
        else if (reach.slice(column, end).some((last) => last >= index))
          found.push({ ...base, kind: "overlap" });
        else if (index + below >= rows.length)
          found.push({ ...base, kind: "overhang", attribute: overhanging });
        if (column < this.count) printed++;
        for (; column < Math.min(end, MOST_COLUMNS); column++) reach[column] = index + below;
        column = end;
      }
      if (printed === 0 && this.table.role === "tgroup")
        found.push({ kind: "empty-row", at: row.at, value: "", result: "stops" });
      const result = (["stops", "loses"] as const).find((each) =>
        found.some((fault) => fault.result === each),
      );
      const cause = found.find(({ kind }) => kind !== "misplaced") ?? found[0];
      return cause ? { ...cause, result } : [];
    });
  }

  private widthOf({ at, values }: TablePart<T>, column: number, found: TableFault<T>[]): number {
    const { namest, nameend, colname, colspan } = values;
    const [start, end] = [this.names.indexOf(namest ?? colname ?? ""), this.names.indexOf(nameend ?? "")];
    // A single cell of an unknown column takes the next free column, and col1, col2 and so on always have a meaning.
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
  return new TableGrid(table).faults();
}
