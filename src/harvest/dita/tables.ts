import { counted, quoted, tokensOf } from "../../support/words.js";
import { attributeOf, childrenOf, type XmlElement } from "../../xml/scan.js";
import type { Problem } from "../facts.js";
import { CONDITIONS, type ElementType, type ElementTypes } from "./element-types.js";

interface Columns {
  count: number;
  /** From 0, by `colname`. */
  named: Map<string, number>;
}

const countOf = (element: XmlElement, attribute: string): number | undefined => {
  const value = attributeOf(element, attribute)?.trim() ?? "";
  return /^\d{1,4}$/.test(value) ? Number(value) : undefined;
};
const isReused = (element: XmlElement): boolean =>
  ["conref", "conkeyref", "conaction"].some((name) => attributeOf(element, name));
const isConditional = (element: XmlElement): boolean => CONDITIONS.some((name) => attributeOf(element, name));

/** Finds the cells that do not fit their table. Where reuse or filtering decides, it judges nothing. */
export class TableJudge {
  readonly problems: Problem[] = [];

  constructor(
    private readonly source: { elements: XmlElement[]; sourceOffset: (offset: number) => number },
    private readonly types: ElementTypes,
  ) {}

  judge(table: XmlElement, type: ElementType): void {
    if (isReused(table)) return;
    if (type.tokens.has("topic/simpletable")) return this.judgeSimple(table);
    const specs = this.childrenWith(table, "topic/colspec");
    if (specs.some(isReused)) return;
    const named = new Map<string, number>();
    let last = 0;
    for (const spec of specs) {
      last = countOf(spec, "colnum") ?? last + 1;
      named.set(attributeOf(spec, "colname")?.trim() ?? "", last - 1);
    }
    const columns = { count: Math.max(countOf(table, "cols") ?? Infinity, last, specs.length), named };
    for (const body of this.childrenWith(table, "topic/thead", "topic/tbody"))
      if (!isReused(body)) this.judgeRows(this.childrenWith(body, "topic/row"), "topic/entry", columns);
  }

  private judgeSimple(table: XmlElement): void {
    const rows = this.childrenWith(table, "topic/sthead", "topic/strow");
    const head = this.childrenWith(table, "topic/sthead").find((row) => !isReused(row));
    const headed =
      head &&
      this.childrenWith(head, "topic/stentry").reduce(
        (sum, cell) => sum + (countOf(cell, "colspan") ?? 1),
        0,
      );
    const count = tokensOf(attributeOf(table, "relcolwidth")).length || headed;
    this.judgeRows(rows, "topic/stentry", { count: count || Infinity, named: new Map() });
  }

  private judgeRows(rows: XmlElement[], cellToken: string, columns: Columns): void {
    // For each column, the last row that a cell above reaches.
    let reach: number[] = [];
    rows.forEach((row, index) => {
      const cells = this.childrenWith(row, cellToken);
      if (isReused(row) || cells.some(isConditional)) {
        reach = [];
        return;
      }
      let column = 0;
      for (const cell of cells) {
        while ((reach[column] ?? -1) >= index) column++;
        const span = this.spanOf(cell, column, columns);
        if (!span) return;
        const [first, last] = span;
        const below = countOf(cell, "morerows") ?? (countOf(cell, "rowspan") ?? 1) - 1;
        if (last >= columns.count)
          return this.report(
            row,
            `This row needs ${counted(last + 1, "column")} or more, counting cells that reach into it from above, and its table has ${columns.count}. Remove a cell, or add a column.`,
          );
        if (reach.slice(first, last + 1).some((end) => end >= index))
          return this.report(
            cell,
            "This cell overlaps another. Correct its columns, or the span of the other.",
          );
        if (index + below >= rows.length && !rows.some(isReused))
          this.report(
            cell,
            "This cell spans more rows than follow it. Shorten the span.",
            attributeOf(cell, "morerows") ? "morerows" : "rowspan",
          );
        for (column = first; column <= last; column++)
          reach[column] = rows.slice(index + 1, index + below + 1).some(isConditional)
            ? index
            : index + below;
      }
    });
  }

  private spanOf(
    cell: XmlElement,
    next: number,
    { named }: Columns,
  ): [first: number, last: number] | undefined {
    const [start, end] = [attributeOf(cell, "namest") ? "namest" : "colname", "nameend"].map((attribute) => {
      const name = attributeOf(cell, attribute)?.trim();
      if (!name || name === "-dita-use-conref-target") return undefined;
      // DITA-OT calls the columns col1, col2 and so on, and places a single cell of an unknown column where it stands.
      const column = named.get(name) ?? Number(/^col([1-9]\d{0,2})$/.exec(name)?.[1]) - 1;
      if (!Number.isNaN(column) || attribute === "colname") return Number.isNaN(column) ? undefined : column;
      this.report(
        cell,
        `No <colspec> of this table has the name ${quoted(name)}. Declare the column, or correct the name.`,
        attribute,
      );
      return NaN;
    });
    if (Number.isNaN(start) || Number.isNaN(end)) return undefined;
    const first = start ?? next;
    if (end !== undefined && end < first) {
      this.report(
        cell,
        "This span ends in a column before the one that it starts in. Swap namest and nameend.",
        "nameend",
      );
      return undefined;
    }
    return [first, end ?? first + (countOf(cell, "colspan") ?? 1) - 1];
  }

  private childrenWith(parent: XmlElement, ...tokens: string[]): XmlElement[] {
    return childrenOf(this.source.elements, parent).filter((child) =>
      tokens.some((token) => this.types.of(child).tokens.has(token)),
    );
  }

  private report({ offset }: XmlElement, message: string, attribute?: string): void {
    this.problems.push({
      rule: "table-invalid",
      offset: this.source.sourceOffset(offset),
      attribute,
      message,
    });
  }
}
