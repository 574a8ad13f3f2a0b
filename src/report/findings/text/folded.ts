import type { ChalkInstance } from "chalk";
import type { Severity } from "../../../config/settings.js";
import { type CauseGroup, groupByCause, talliesOf, type Tally } from "../../../findings/causes.js";
import type { Finding, Summary } from "../../../findings/report.js";
import { groupBy } from "../../../support/collections.js";
import { counted, shortened, wrapped } from "../../../support/words.js";
import { forTerminal } from "../../escape.js";
import { countsOf, cureOf, headingOf } from "../cause-wording.js";
import { deliverablesLine, titleOf } from "../wording.js";

const MOST_CAUSE_LINES = 220;
const MOST_PLACES = 3;
const MOST_DELIVERABLES = 15;

const CURE_WIDTH = 108;

const firstSentenceOf = (message: string): string => message.split(/(?<=[^.]\.) (?=[A-Z])/, 1)[0] ?? "";

export function paintFor(severity: Severity, chalk: ChalkInstance): ChalkInstance {
  return { error: chalk.red, warning: chalk.yellow, info: chalk.blue }[severity];
}

function causeLines(group: CauseGroup, summary: Summary, chalk: ChalkInstance): string[] {
  const { rule, severity, consequence, findings } = group;
  const cure = cureOf(group);
  const firstInFile = [...groupBy(findings, ({ file }) => file).values()].flatMap((inFile) =>
    inFile.slice(0, 1),
  );
  const places = [...new Set([...firstInFile, ...findings])].slice(0, MOST_PLACES);
  const where = deliverablesLine(
    { deliverables: [...new Set(findings.flatMap(({ deliverables }) => deliverables))] },
    summary,
  );
  const rest =
    findings.length > places.length &&
    `and ${counted(findings.length - places.length, "more", "more")}, in ${counted(firstInFile.length, "file")} in all.`;
  const count = paintFor(severity, chalk)(counted(findings.length, severity === "info" ? "note" : severity));
  return [
    `${count}  ${chalk.bold(forTerminal(headingOf(group)))}  ${chalk.dim(rule)}`,
    ...wrapped(consequence ? `${consequence} ${cure.text}` : cure.text, CURE_WIDTH).map(
      (line) => `  ${forTerminal(line)}`,
    ),
    ...places.map(
      ({ file, line, column, subject, message }) =>
        `    ${forTerminal(`${file}:${line}:${column}  ${cure.isOurs ? shortened(firstSentenceOf(message), 140) : shortened(subject, 80)}`.trimEnd())}`,
    ),
    ...(rest || where ? [chalk.dim(`    ${forTerminal([rest, where].filter(Boolean).join(" "))}`)] : []),
    "",
  ];
}

function tallyLines(heading: string, tallies: Tally[], most = Infinity): string[] {
  const shown = tallies.slice(0, most).map((tally) => ({ ...tally, name: forTerminal(tally.name) }));
  const width = Math.min(60, Math.max(...shown.map(({ name }) => name.length)));
  const rest = tallies.length > most ? [`  and ${tallies.length - most} more`] : [];
  return [
    heading,
    ...shown.map((tally) => `  ${tally.name.padEnd(width)}  ${countsOf(tally) || "sound"}`),
    ...rest,
    "",
  ];
}

/** A large result: each cause once, and then the counts. */
export function foldedLines(findings: Finding[], summary: Summary, chalk: ChalkInstance): string[] {
  const groups = groupByCause(findings, summary);
  const lines: string[] = [];
  let shown = 0;
  for (const group of groups) {
    if (lines.length > MOST_CAUSE_LINES) break;
    if (group.isUnused && !groups[shown - 1]?.isUnused)
      lines.push(chalk.underline("In files that no book uses"), "");
    lines.push(...causeLines(group, summary, chalk));
    shown++;
  }
  const hidden = groups.slice(shown).flatMap((group) => group.findings);
  const byDeliverable = talliesOf(findings, ({ deliverables }) => deliverables, summary.deliverables).map(
    (tally) => ({ ...tally, name: titleOf(tally.name, summary) }),
  );
  return [
    ...lines,
    ...(hidden.length > 0
      ? [
          `And ${counted(groups.length - shown, "more cause")}, with ${counted(hidden.length, "finding")}.`,
          "",
        ]
      : []),
    ...tallyLines(
      "By rule",
      talliesOf(findings, ({ rule }) => [rule]),
    ),
    ...(byDeliverable.length > 1 ? tallyLines("By deliverable", byDeliverable, MOST_DELIVERABLES) : []),
    "--all prints every finding.",
  ];
}
