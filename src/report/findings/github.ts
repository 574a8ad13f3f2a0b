import { worstFirst } from "../../findings/summary.js";
import { counted } from "../../support/words.js";
import { forTerminal, visible } from "../escape.js";
import type { ReportInput } from "./report-input.js";
import { fullMessage, summaryLines, verdictLine } from "./wording.js";

const COMMANDS = { error: "error", warning: "warning", info: "notice" };
/** GitHub shows this many annotations of each severity for a step. The rest stay in the log. */
const MOST_SHOWN = 10;

const data = (text: string): string => visible(text).replaceAll("%", "%25");
const property = (text: string): string => data(text).replace(/[:,]/g, encodeURIComponent);

/** Workflow commands, which GitHub Actions shows as annotations on a pull request. */
export function render({ report }: ReportInput): string {
  const annotations = worstFirst(report.findings).map((finding) => {
    const { file, line, column, endColumn, rule, severity } = finding;
    const location = `file=${property(file)},line=${line},endLine=${line},col=${column},endColumn=${endColumn}`;
    return `::${COMMANDS[severity]} ${location},title=${rule}::${data(fullMessage(finding, report))}`;
  });
  const { summary } = report;
  const counts = { error: summary.errors, warning: summary.warnings, note: summary.infos };
  const cut = Object.entries(counts).flatMap(([noun, count]) =>
    count > MOST_SHOWN
      ? `GitHub annotates the first ${MOST_SHOWN} of ${counted(count, noun)}. This log has them all.`
      : [],
  );
  const lines = [verdictLine(summary), ...summaryLines(summary).map(forTerminal), ...cut];
  return `${[...annotations, ...lines].join("\n")}\n`;
}
