import type { Build } from "../../config/build.js";
import { VERSIONS } from "../../config/toolkits.js";
import {
  columnCountOf,
  type TableFault,
  type TableFaultKind,
  tableFaultsOf,
} from "../../harvest/content/table-layout.js";
import { hasClass, type Located } from "../../resolve/model/source.js";
import type { Structure, StructurePart } from "../../resolve/model/structure.js";
import { counted, quoted } from "../../support/words.js";
import { type Damage, forValidDita, onlyWith, type SeverityInputs } from "../kit/harm.js";
import { atNode, type Rule } from "../kit/rule.js";

function messageOf({ kind, attribute = "", value }: TableFault<Located>, count: number): string {
  const messages: Record<TableFaultKind, string> = {
    count: `${attribute}=${quoted(value)} is no count. Write a whole number${attribute === "cols" ? " above 0" : ""}.`,
    width: `colwidth=${quoted(value)} is no width. Write one number before the "*", as in "1.5*".`,
    "too-few-columns": `This table has ${value} <colspec> elements, and a PDF goes by cols alone. Set cols="${value}".`,
    "unknown-name": `No <colspec> of this table has the name ${quoted(value)}. Declare the column, or correct the name.`,
    reversed: "This span ends in a column before the one that it starts in. Swap namest and nameend.",
    misplaced: `A PDF puts this cell in column ${value}, whichever it names. Write an empty cell for each column that it skips.`,
    overflow: `This row needs ${counted(Number(value), "column")} or more, counting cells that reach into it from above, and its table has ${count}. Remove a cell, or add a column.`,
    overlap: "This cell overlaps another. Correct its columns, or the span of the other.",
    overhang: "This cell spans more rows than follow it. Shorten the span.",
    "empty-row": "This row has no cell of its own. Remove it, and shorten the spans that cover it.",
  };
  return messages[kind];
}

function severityInputsOf(
  { kind, result }: TableFault<Located>,
  { role, at, varies }: Structure,
  { family, profiles }: Build,
): SeverityInputs {
  if (kind === "width") return { damage: { html: "loses", fo: "blemish" } };
  if (kind === "misplaced" && !result) return forValidDita({ fo: "blemish" });
  if (kind === "overlap" && !result && !varies) return { damage: { fo: "blemish" } };
  if (role === "simpletable") {
    const damage: Damage =
      kind === "overflow" ? { fo: onlyWith("wideSimpleRowStops", "stops") } : { fop: result ?? "blemish" };
    const isVersionKnown =
      new Set(profiles.map(({ version }) => version)).size < Object.keys(VERSIONS).length;
    // Each cell of a properties table is optional, and has its own column.
    return hasClass(at.node.shape, "reference/properties")
      ? { ...forValidDita(isVersionKnown ? damage : {}), ifNoTranstype: "off" }
      : { damage, ifIntact: family === "print" ? "info" : "warning" };
  }
  const damage: Damage =
    result === "stops" && kind !== "count" ? { fop: "stops" } : result ? { fo: result } : {};
  // Without a filter, conditional cells and rows are variants of one another.
  return varies
    ? forValidDita(damage)
    : { damage, ifIntact: family === "print" && !result ? "info" : "warning" };
}

export const tableInvalid: Rule = {
  id: "table-invalid",
  severity: "warning",
  summary: "Cells, spans, widths or column names do not fit the table.",
  explanation:
    "No grammar can tell, and such a table can lose cells or stop a PDF build. A row is wider than `cols`, cells overlap, a span leaves the table or names no column, or a count or a width is no number. A table is checked as it is published, after filtering and reuse. A simple table is as wide as its `relcolwidth`, or else its header. A table that a push changes is not checked.",
  remedy:
    "Correct `cols`, the `colspec` names or the spans. Where a span reaches a conditional row, write the spanning row once for each condition.",
  *checkTopic(topic) {
    for (const table of topic.structures) {
      if (table.role !== "tgroup" && table.role !== "simpletable") continue;
      for (const fault of tableFaultsOf(table)) {
        const subject = messageOf(fault, columnCountOf(table));
        const note = table.isFiltered
          ? " The filter removes rows or cells of this table: if other deliverables keep them, write this row once for each condition."
          : "";
        const isChanged = table.isFiltered || (table.varies && hasConditionalParts(table));
        yield {
          ...atNode(fault.at, [fault.attribute ?? ""], subject, subject + note),
          useSite: table.useSite,
          ...severityInputsOf(fault, { ...table, varies: isChanged }, topic.build),
        };
      }
    }
  },
};

function hasConditionalParts({ at, role, parts }: StructurePart): boolean {
  return (role !== "tgroup" && at.node.shape.conditions !== undefined) || parts.some(hasConditionalParts);
}
