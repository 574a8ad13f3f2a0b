import { RULES } from "../../rules/index.js";
import { VERSION } from "../../support/version.js";
import { toJson } from "../json.js";
import type { ReportInput } from "./input.js";
import { coverageLines, fullMessage } from "./wording.js";

const LEVELS = { error: "error", warning: "warning", info: "note", off: "none" };

/** In a SARIF message, `[text](target)` is a link and `{0}` a placeholder. */
function plain(text: string): string {
  return text.replace(/[[\]]/g, "\\$&").replace(/[{}]/g, "$&$&");
}

export function render({ report }: ReportInput): string {
  const rules = RULES.map(({ id, severity, summary, explanation, remedy }) => ({
    id,
    shortDescription: { text: summary },
    fullDescription: { text: explanation },
    help: { text: `${explanation}\n\n${remedy}`, markdown: `${explanation}\n\n**To mend it:** ${remedy}` },
    defaultConfiguration: severity === "off" ? { enabled: false } : { level: LEVELS[severity] },
  }));
  const results = report.findings.map((finding) => ({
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
          region: { startLine: finding.line, startColumn: finding.column, endColumn: finding.endColumn },
        },
      },
    ],
    partialFingerprints: { "ditagate/v1": finding.fingerprint },
    properties: { deliverables: finding.deliverables },
  }));
  const toolExecutionNotifications = coverageLines(report.summary).map((text) => ({
    level: "note",
    message: { text },
  }));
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
