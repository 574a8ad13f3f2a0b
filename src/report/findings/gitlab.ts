import { toJson } from "../escape.js";
import type { ReportInput } from "./report-input.js";
import { fullMessage } from "./wording.js";

const SEVERITIES = { error: "major", warning: "minor", info: "info" };

/** GitLab's Code Quality report. */
export function render({ report }: ReportInput): string {
  return toJson(
    report.findings.map((finding) => ({
      description: fullMessage(finding, report),
      check_name: finding.rule,
      fingerprint: finding.fingerprint,
      severity: SEVERITIES[finding.severity],
      location: { path: finding.file, lines: { begin: finding.line } },
    })),
  );
}
