import { visible } from "../escape.js";
import type { ReportInput } from "./input.js";
import { coverageLines, fullMessage, verdictLine } from "./wording.js";

const COMMANDS = { error: "error", warning: "warning", info: "notice" };

const data = (text: string): string => visible(text).replaceAll("%", "%25");
const property = (text: string): string => data(text).replace(/[:,]/g, encodeURIComponent);

/** Workflow commands, which GitHub Actions shows as annotations on a pull request. */
export function render({ report }: ReportInput): string {
  const annotations = report.findings.map((finding) => {
    const { file, line, column, endColumn, rule, severity } = finding;
    const place = `file=${property(file)},line=${line},col=${column},endColumn=${endColumn}`;
    return `::${COMMANDS[severity]} ${place},title=${rule}::${data(fullMessage(finding, report))}`;
  });
  return `${[...annotations, verdictLine(report.summary), ...coverageLines(report.summary)].join("\n")}\n`;
}
