import type { Report } from "../../findings/report.js";
import { worstFirst } from "../../findings/summary.js";
import { RULES } from "../../rules/index.js";
import { VERSION } from "../../support/version.js";
import { counted } from "../../support/words.js";
import { toJson } from "../escape.js";
import type { ReportInput } from "./formats.js";
import { coverageLines, fullMessage, noticeLines } from "./wording.js";

const LEVELS = { error: "error", warning: "warning", info: "note", off: "none" };
/** GitHub rejects a run with more results than the first, and keeps only the second. */
const [MOST_RESULTS, KEPT_RESULTS] = [25_000, 5000];

/** In a SARIF message, `[text](target)` is a link and `{0}` a placeholder. */
function plain(text: string): string {
  return text.replace(/[[\]]/g, "\\$&").replace(/[{}]/g, "$&$&");
}

export function caveatsOf({ findings }: Report): string[] {
  const cut = findings.length - MOST_RESULTS;
  return [
    ...(findings.length > KEPT_RESULTS
      ? [
          `GitHub keeps only the gravest ${counted(KEPT_RESULTS, "result")} of a SARIF report, and this run has ${counted(findings.length, "finding")}.`,
        ]
      : []),
    ...(cut > 0
      ? [
          `The SARIF report leaves out the ${counted(cut, "mildest finding")}, because GitHub takes no more than ${counted(MOST_RESULTS, "result")}. The JSON report has them all.`,
        ]
      : []),
  ];
}

export function render({ report }: ReportInput): string {
  const rules = RULES.map(({ id, severity, summary, explanation, remedy }) => ({
    id,
    shortDescription: { text: summary },
    fullDescription: { text: explanation },
    help: { text: `${explanation}\n\n${remedy}`, markdown: `${explanation}\n\n**To mend it:** ${remedy}` },
    defaultConfiguration: severity === "off" ? { enabled: false } : { level: LEVELS[severity] },
  }));
  const results = worstFirst(report.findings)
    .slice(0, MOST_RESULTS)
    .map((finding) => ({
      ruleId: finding.rule,
      ruleIndex: RULES.findIndex(({ id }) => id === finding.rule),
      level: LEVELS[finding.severity],
      message: { text: plain(fullMessage(finding, report)) },
      locations: [
        {
          physicalLocation: {
            artifactLocation: {
              uri: finding.file.split("/").map(encodeURIComponent).join("/"),
              uriBaseId: "%SRCROOT%",
            },
            region: {
              startLine: finding.line,
              startColumn: finding.column,
              endLine: finding.line,
              endColumn: finding.endColumn,
            },
          },
        },
      ],
      // upload-sarif adds primaryLocationLineHash, and warns about any value but its own.
      partialFingerprints: { "ditagate/v1": finding.fingerprint },
      properties: { deliverables: finding.deliverables, harm: finding.harm },
    }));
  const notification =
    (level: string) =>
    (text: string): object => ({ level, message: { text: plain(text) } });
  const toolExecutionNotifications = [
    ...[...coverageLines(report.summary), ...noticeLines(report.summary)].map(notification("note")),
    ...caveatsOf(report).map(notification("warning")),
  ];
  return toJson({
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [
      {
        tool: { driver: { name: "ditagate", version: VERSION, rules } },
        invocations: [{ executionSuccessful: true, toolExecutionNotifications }],
        columnKind: "utf16CodeUnits",
        results,
      },
    ],
  });
}
