import { worstFirst } from "../../findings/summary.js";
import { groupBy } from "../../support/collections.js";
import { counted } from "../../support/words.js";
import { markdownCode } from "../escape.js";
import type { ReportInput } from "./input.js";
import { coverageLines, fullMessage, noticeLines, verdictLine } from "./wording.js";

/** GitHub drops a job summary of more than 1 MiB. */
const MOST_ROWS = 300;

function table(header: string[], rows: string[][]): string[] {
  if (rows.length === 0) return [];
  const shown = [header, header.map(() => "---"), ...rows.slice(0, MOST_ROWS)].map(
    (cells) => `| ${cells.join(" | ")} |`,
  );
  return [
    ...shown,
    "",
    ...(rows.length > MOST_ROWS ? [`And ${counted(rows.length - MOST_ROWS, "more row")}.`, ""] : []),
  ];
}

export function render({ report }: ReportInput): string {
  const { summary, mended = [] } = report;
  const findings = worstFirst(report.findings);
  return [
    "## ditagate",
    "",
    `**${verdictLine(summary)}** ${coverageLines(summary).join(" ")}`,
    "",
    ...noticeLines(summary).flatMap((line) => [markdownCode(line), ""]),
    ...table(
      ["Rule", "Findings"],
      [...groupBy(findings, ({ rule }) => rule)].map(([rule, all]) => [rule, String(all.length)]),
    ),
    ...table(
      ["Severity", "Place", "Rule", "Message"],
      findings.map((each) => [
        each.severity,
        markdownCode(`${each.file}:${each.line}:${each.column}`),
        each.rule,
        markdownCode(fullMessage(each, report)),
      ]),
    ),
    ...table(
      ["Mended in", "Rule", "Subject"],
      mended.map(({ file, rule, subject }) => [file, rule, subject].map(markdownCode)),
    ),
  ].join("\n");
}
