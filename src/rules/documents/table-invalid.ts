import type { Rule } from "../kit/rule.js";
import { problems } from "./problems.js";

export const tableInvalid: Rule = {
  id: "table-invalid",
  severity: "warning",
  summary: "Cells, spans or column names do not fit the table.",
  explanation:
    "No grammar can tell, and such a table can stop a PDF build. A row is wider than its table, cells overlap, or a span leaves the table or names no column. A simple table is as wide as its `relcolwidth`, or else its header. Rows that are reused or have conditional cells are not judged.",
  remedy: "Correct `cols`, the `colspec` names or the spans.",
  check: (graph) => problems(graph, "table-invalid"),
};
