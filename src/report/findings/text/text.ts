import type { ChalkInstance } from "chalk";
import type { Finding, Report } from "../../../findings/report.js";
import { worstFirst } from "../../../findings/summary.js";
import { groupBy } from "../../../support/collections.js";
import { counted } from "../../../support/words.js";
import { forTerminal } from "../../escape.js";
import type { ReportInput } from "../report-input.js";
import {
  coverageLines,
  deliverablesLine,
  didYouMean,
  noticeLines,
  schematronLines,
  verdictLine,
} from "../wording.js";
import { foldedLines, paintFor } from "./folded.js";

/** With more findings than this, each cause is shown once. */
const MOST_UNFOLDED = 30;

const WIDE =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\u3000-\u303f\uff01-\uff60\p{Emoji_Presentation}]/gu;

function widthOf(text: string): number {
  if (!/[^ -~]/.test(text)) return text.length;
  return Array.from(text.replace(/\p{M}/gu, "")).length + (text.match(WIDE)?.length ?? 0);
}

function excerptLines(finding: Finding, chalk: ChalkInstance): string[] {
  const { excerpt, line, column, endColumn, severity } = finding;
  if (!excerpt) return [];
  const indent = excerpt.text.length - excerpt.text.trimStart().length;
  const start = column - excerpt.column;
  const shown = (from: number, to?: number): string =>
    forTerminal(excerpt.text.slice(from, to).replaceAll("\t", " "));
  const from = Math.min(indent, start);
  const marked = widthOf(shown(start, endColumn - excerpt.column));
  const gutter = " ".repeat(String(line).length);
  return [
    `    ${chalk.dim(`${line} |`)} ${shown(from)}`,
    `    ${chalk.dim(`${gutter} |`)} ${" ".repeat(widthOf(shown(from, start)))}${paintFor(severity, chalk)("^".repeat(Math.max(1, marked)))}`,
  ];
}

function findingLines(finding: Finding, { summary }: Report, chalk: ChalkInstance): string[] {
  const { file, line, column, severity, rule, message, suggestion, consequence } = finding;
  const paint = paintFor(severity, chalk);
  const where = deliverablesLine(finding.deliverables, summary);
  return [
    `  ${forTerminal(file)}:${line}:${column}  ${paint(severity)}  ${chalk.dim(rule)}${consequence ? `  ${paint(consequence)}` : ""}`,
    `    ${forTerminal(message)}`,
    ...schematronLines(finding).map((each) => chalk.dim(`    ${forTerminal(each)}`)),
    ...excerptLines(finding, chalk),
    ...(suggestion === undefined ? [] : [`    ${chalk.green(didYouMean(forTerminal(suggestion)))}`]),
    ...(where ? [chalk.dim(`    ${forTerminal(where)}`)] : []),
    "",
  ];
}

export async function render({ report, color, all, quiet }: ReportInput): Promise<string> {
  const { Chalk } = await import("chalk");
  const chalk = new Chalk({ level: color ? 1 : 0 });
  const { summary } = report;
  const findings = report.findings.filter(({ severity }) => !quiet || severity === "error");
  const mended = quiet ? [] : (report.mended ?? []);
  const most = all ? Infinity : MOST_UNFOLDED;
  const fixable = findings.filter((finding) => finding.fixable).length;
  const lines = [
    ...(findings.length > most
      ? foldedLines(findings, summary, chalk)
      : [...groupBy(worstFirst(findings), ({ file }) => file)].flatMap(([file, inFile]) => [
          chalk.underline(forTerminal(file)),
          ...inFile.flatMap((finding) => findingLines(finding, report, chalk)),
        ])),
    ...(mended.length > 0 ? ["Mended since the baseline (--update-baseline drops them):"] : []),
    ...mended
      .slice(0, most)
      .map(({ file, rule, subject }) => `  ${forTerminal(`${file}  ${rule}  ${subject}`)}`),
    ...(mended.length > most ? [`  and ${mended.length - most} more`] : []),
    (summary.passed ? chalk.green : chalk.red).bold(verdictLine(summary)),
    ...coverageLines(summary).map((line) => chalk.dim(line)),
    ...noticeLines(summary).map(forTerminal),
    ...(fixable > 0 ? [`--fix can repair ${counted(fixable, "finding")}.`] : []),
  ];
  return `${lines.join("\n")}\n`;
}
