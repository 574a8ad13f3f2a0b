import type { PageChanges, Report } from "../../findings/report.js";
import { worstFirst } from "../../findings/summary.js";
import { groupBy } from "../../support/collections.js";
import { counted } from "../../support/words.js";
import { forXml, markdownCode } from "../escape.js";
import { changeCounts, changeHeadline, changeRows, changesIn } from "./changes.js";
import type { ReportInput } from "./report-input.js";
import { coverageLines, fullMessage, noticeLines, titleOf, verdictLine } from "./wording.js";

/** GitHub drops a job summary of more than 1 MiB. */
const MOST_ROWS = 300;

function table(header: string[], rows: string[][], most = MOST_ROWS): string[] {
  if (rows.length === 0) return [];
  const shown = [header, header.map(() => "---"), ...rows.slice(0, most)];
  const rest = rows.length > most ? [`And ${counted(rows.length - most, "more row")}.`, ""] : [];
  return [...shown.map((cells) => `| ${cells.join(" | ")} |`), "", ...rest];
}

const MOST_PAGES = 1000;

function changeSection(report: Report): string[] {
  const changes = changesIn(report);
  if (!changes) return [];
  const room = Math.min(Math.ceil(MOST_PAGES / changes.length), MOST_ROWS);
  const title = ({ deliverable }: PageChanges): string => titleOf(deliverable, report.summary);
  const counts = changes.map((each) => [markdownCode(title(each)), changeCounts(each)]);
  const details = changes.flatMap((each) => {
    const rows = changeRows(each).map(([what, page]) => [what, markdownCode(page)]);
    const heading = `<details><summary><code>${forXml(title(each))}</code></summary>`;
    return [heading, "", ...table(["Change", "Page"], rows, room), "</details>", ""];
  });
  return [
    "### Pages",
    "",
    changeHeadline(changes),
    "",
    ...table(["Deliverable", "Pages"], counts),
    ...details,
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
    ...changeSection(report),
  ].join("\n");
}
