import type { ChalkInstance } from "chalk";
import type { Severity } from "../../../config/settings.js";
import {
  type CauseGroup,
  groupByCause,
  talliesByDeliverable,
  talliesByRule,
  type Tally,
} from "../../../findings/causes.js";
import type { Finding, Summary } from "../../../findings/report.js";
import { groupBy } from "../../../support/collections.js";
import { counted, shortened, wrapped } from "../../../support/words.js";
import { forTerminal } from "../../escape.js";
import { adviceFor, headingOf } from "../cause-wording.js";
import { countedFindings, deliverablesLine, titleOf } from "../wording.js";

const MOST_CAUSE_LINES = 220;
const MOST_EXAMPLES = 3;
const MOST_DELIVERABLES = 15;
const ADVICE_WIDTH = 108;

const firstSentenceOf = (message: string): string => message.split(/(?<=[^.]\.) (?=[A-Z])/, 1)[0] ?? "";

export function paintFor(severity: Severity, chalk: ChalkInstance): ChalkInstance {
  return { error: chalk.red, warning: chalk.yellow, info: chalk.blue }[severity];
}

function causeLines(group: CauseGroup, summary: Summary, chalk: ChalkInstance): string[] {
  const { rule, severity, consequence, findings } = group;
  const { text, isRemedy } = adviceFor(group);
  const advice = wrapped(consequence ? `${consequence} ${text}` : text, ADVICE_WIDTH);
  const firstInFile = [...groupBy(findings, ({ file }) => file).values()].flatMap((all) => all.slice(0, 1));
  const examples = [...new Set([...firstInFile, ...findings])].slice(0, MOST_EXAMPLES);
  const exampleLine = ({ file, line, column, subject, message }: Finding): string => {
    const what = isRemedy ? shortened(firstSentenceOf(message), 140) : shortened(subject, 80);
    return `    ${forTerminal(`${file}:${line}:${column}  ${what}`.trimEnd())}`;
  };
  const where = deliverablesLine([...new Set(findings.flatMap((each) => each.deliverables))], summary);
  const more = findings.length - examples.length;
  const rest =
    more > 0 && `and ${counted(more, "more", "more")}, in ${counted(firstInFile.length, "file")} in all.`;
  const count = paintFor(severity, chalk)(countedFindings(findings.length, severity));
  return [
    `${count}  ${chalk.bold(forTerminal(headingOf(group)))}  ${chalk.dim(rule)}`,
    ...advice.map((line) => `  ${forTerminal(line)}`),
    ...examples.map(exampleLine),
    ...(rest || where ? [chalk.dim(`    ${forTerminal([rest, where].filter(Boolean).join(" "))}`)] : []),
    "",
  ];
}

function countsOf({ errors, warnings, infos }: Tally): string {
  return Object.entries({ error: errors, warning: warnings, note: infos })
    .flatMap(([noun, count]) => (count > 0 ? counted(count, noun) : []))
    .join(", ");
}

function tallyLines(heading: string, tallies: Tally[], most = Infinity): string[] {
  const shown = tallies.slice(0, most).map((tally) => ({ ...tally, name: forTerminal(tally.name) }));
  const width = Math.min(60, Math.max(...shown.map(({ name }) => name.length)));
  const rows = shown.map((tally) => `  ${tally.name.padEnd(width)}  ${countsOf(tally) || "sound"}`);
  const rest = tallies.length > most ? [`  and ${tallies.length - most} more`] : [];
  return [heading, ...rows, ...rest, ""];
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
  if (hidden.length > 0)
    lines.push(
      `And ${counted(groups.length - shown, "more cause")}, with ${counted(hidden.length, "finding")}.`,
      "",
    );
  lines.push(...tallyLines("By rule", talliesByRule(findings)));
  const tallies = talliesByDeliverable(findings, summary);
  const titled = tallies.map((tally) => ({ ...tally, name: titleOf(tally.name, summary) }));
  if (titled.length > 1) lines.push(...tallyLines("By deliverable", titled, MOST_DELIVERABLES));
  return [...lines, "--all prints every finding."];
}
