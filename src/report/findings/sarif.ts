import type { Finding, Report } from "../../findings/report.js";
import { worstFirst } from "../../findings/summary.js";
import { RULES } from "../../rules/index.js";
import { VERSION } from "../../support/version.js";
import { counted } from "../../support/words.js";
import { toJson } from "../escape.js";
import type { ReportInput } from "./report-input.js";
import { fullMessage, summaryLines } from "./wording.js";

const LEVELS = { error: "error", warning: "warning", info: "note", off: "none" };
/** GitHub rejects a run with more than `MOST_RESULTS`, and keeps only `KEPT_RESULTS` of one that it accepts. */
const MOST_RESULTS = 25_000;
const KEPT_RESULTS = 5000;

/** In a SARIF message, `[text](target)` is a link and `{0}` a placeholder. */
function plain(text: string): string {
  return text.replace(/[[\]]/g, "\\$&").replace(/[{}]/g, "$&$&");
}

export function caveatsOf({ findings: { length } }: Report): string[] {
  if (length <= KEPT_RESULTS) return [];
  const kept = `GitHub keeps only the gravest ${counted(KEPT_RESULTS, "result")} of a SARIF report, and this run has ${counted(length, "finding")}.`;
  const cut = `The SARIF report leaves out the ${counted(length - MOST_RESULTS, "mildest finding")}, because GitHub takes no more than ${counted(MOST_RESULTS, "result")}. The JSON report has them all.`;
  return length > MOST_RESULTS ? [kept, cut] : [kept];
}

function physicalLocationOf({ file, line, column, endColumn }: Finding): object {
  return {
    artifactLocation: { uri: file.split("/").map(encodeURIComponent).join("/"), uriBaseId: "%SRCROOT%" },
    region: { startLine: line, startColumn: column, endLine: line, endColumn },
  };
}

export function render({ report }: ReportInput): string {
  const rules = RULES.map(({ id, severity, summary, explanation, remedy }) => ({
    id,
    shortDescription: { text: summary },
    fullDescription: { text: explanation },
    help: { text: `${explanation}\n\n${remedy}`, markdown: `${explanation}\n\n**To fix it:** ${remedy}` },
    defaultConfiguration: severity === "off" ? { enabled: false } : { level: LEVELS[severity] },
  }));
  const results = worstFirst(report.findings)
    .slice(0, MOST_RESULTS)
    .map((finding) => ({
      ruleId: finding.rule,
      ruleIndex: RULES.findIndex(({ id }) => id === finding.rule),
      level: LEVELS[finding.severity],
      message: { text: plain(fullMessage(finding, report)) },
      locations: [{ physicalLocation: physicalLocationOf(finding) }],
      // upload-sarif adds primaryLocationLineHash, and warns about any value but its own.
      partialFingerprints: { "ditagate/v1": finding.fingerprint },
      properties: { deliverables: finding.deliverables, harm: finding.harm },
    }));
  const toolExecutionNotifications = [
    ...summaryLines(report.summary).map((text) => ({ level: "note", message: { text: plain(text) } })),
    ...caveatsOf(report).map((text) => ({ level: "warning", message: { text: plain(text) } })),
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
