import type { Report } from "../../findings/report.js";
import { worstFirst } from "../../findings/summary.js";
import { groupBy } from "../../support/collections.js";
import { counted } from "../../support/words.js";
import { forXml, markdownCode } from "../escape.js";
import { changeCounts, changeHeadline, changeRows, changesIn } from "./changes.js";
import type { ReportInput } from "./formats.js";
import { coverageLines, fullMessage, noticeLines, titleOf, verdictLine } from "./wording.js";

/** GitHub drops a job summary of more than 1 MiB. */
const MOST_ROWS = 300;

function table(header: string[], rows: string[][], most = MOST_ROWS): string[] {
  if (rows.length === 0) return [];
  const shown = [header, header.map(() => "---"), ...rows.slice(0, most)].map(
    (cells) => `| ${cells.join(" | ")} |`,
  );
  return [
    ...shown,
    "",
    ...(rows.length > most ? [`And ${counted(rows.length - most, "more row")}.`, ""] : []),
  ];
}

const MOST_PAGES = 1000;

function changeSection(report: Report): string[] {
  const [changes, { summary }] = [changesIn(report), report];
  if (!changes) return [];
  const room = Math.ceil(MOST_PAGES / changes.length);
  return [
    "### Pages",
    "",
    changeHeadline(changes),
    "",
    ...table(
      ["Deliverable", "Pages"],
      changes.map((each) => [markdownCode(titleOf(each.deliverable, summary)), changeCounts(each)]),
    ),
    ...changes.flatMap((each) => [
      `<details><summary><code>${forXml(titleOf(each.deliverable, summary))}</code></summary>`,
      "",
      ...table(
        ["Change", "Page"],
        changeRows(each).map(([what, page]) => [what, markdownCode(page)]),
        Math.min(room, MOST_ROWS),
      ),
      "</details>",
      "",
    ]),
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
