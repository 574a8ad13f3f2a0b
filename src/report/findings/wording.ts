import type { Severity } from "../../config/settings.js";
import type { Finding, OutputSummary, Report, Skipped, Summary } from "../../findings/report.js";
import { groupBy } from "../../support/collections.js";
import { counted, listed, listedWithin } from "../../support/words.js";
import type { Counts } from "../../verify/counts.js";

const SKIPPED: Record<keyof Skipped, (count: number) => string> = {
  external: (count) => counted(count, "external link"),
  peer: (count) => counted(count, "peer link"),
  keysWithoutMap: (count) => `${counted(count, "key reference")} without a map`,
  unusedContent: (count) => `${counted(count, "reference")} in unused content`,
  filtered: (count) => `${counted(count, "link")} in left-out content`,
  blocked: (count) => `${counted(count, "link")} behind another fault`,
  ignored: (count) => counted(count, "ignored finding"),
  suppressed: (count) => counted(count, "suppressed finding"),
  unreadable: (count) => counted(count, "unreadable file"),
  notValidated: (count) => `validation of ${counted(count, "file")}`,
  notJudged: (count) => `Schematron on ${counted(count, "Markdown or HTML topic")}`,
};

export function titleOf(deliverable: string, { titles = {} }: Summary): string {
  return (Object.hasOwn(titles, deliverable) && titles[deliverable]) || deliverable;
}

/** The deliverables in which a fault shows, where the run had several. */
export function deliverablesLine(deliverables: string[], summary: Summary): string | undefined {
  if (summary.deliverables.length < 2 || deliverables.length === 0) return undefined;
  return `Deliverable: ${listed([...new Set(deliverables.map((name) => titleOf(name, summary)))])}`;
}

/** What a Schematron finding says beside its message. */
export function schematronLines({ details = [], pattern }: Finding): string[] {
  return pattern === undefined ? [] : [...details, `(Pattern ${pattern}.)`];
}

export const didYouMean = (suggestion: string): string => `Did you mean "${suggestion}"?`;

/** The message with its suggestion, and with its deliverables when the run had several. */
export function fullMessage(finding: Finding, report: Report | undefined): string {
  const { message, consequence, suggestion } = finding;
  const where = report && deliverablesLine(finding.deliverables, report.summary);
  const question = suggestion !== undefined && didYouMean(suggestion);
  return [consequence, message, ...schematronLines(finding), question, where && `${where}.`]
    .filter(Boolean)
    .join(" ");
}

/** "2 errors", "1 note" */
export const countedFindings = (count: number, severity: Severity): string =>
  counted(count, severity === "info" ? "note" : severity);

export function verdictLine(
  summary: Pick<Summary, "passed" | "errors" | "warnings" | "infos" | "outputs">,
): string {
  const { passed, errors, warnings, infos, outputs = [] } = summary;
  const notes = infos > 0 ? `, ${countedFindings(infos, "info")}` : "";
  const reason = outputs.every(({ recognized }) => recognized)
    ? ", more than --max-warnings allows"
    : ", and nothing of the book was found in an output";
  const why = !passed && errors === 0 ? reason : "";
  return `${passed ? "Passed" : "Failed"}: ${countedFindings(errors, "error")}, ${countedFindings(warnings, "warning")}${notes}${why}.`;
}

const LINE_LENGTH = 110;

function skippedLines(reasons: string[]): string[] {
  const lines: string[] = [];
  for (const reason of reasons) {
    const longer = `${lines.at(-1) ?? ""}; ${reason}`;
    if (lines.length > 0 && longer.length < LINE_LENGTH) lines[lines.length - 1] = longer;
    else lines.push(`Skipped ${reason}`);
  }
  return lines.map((line) => `${line}.`);
}

function comparedLines(outputs: OutputSummary[], { ignored, suppressed }: Skipped): string[] {
  const totals = (
    side: "compared" | "notCompared",
    nouns: Record<keyof Counts, string>,
  ): [number, string][] =>
    (Object.keys(nouns) as (keyof Counts)[]).map((key) => [
      outputs.reduce((sum, each) => sum + each[side][key], 0),
      nouns[key],
    ]);
  const nouns = { topics: "topic", passages: "passage", pictures: "picture", links: "link" };
  const compared = totals("compared", nouns).map(([count, noun]) => counted(count, noun));
  const left = totals("notCompared", { ...nouns, pictures: "drawing", links: "outside link" });
  return [
    `Compared ${compared.join(", ")}${outputs.length > 1 ? ` in ${outputs.length} outputs` : ""}.`,
    ...skippedLines([
      ...left.flatMap(([count, noun]) => (count > 0 ? counted(count, noun) : [])),
      ...(ignored > 0 ? [SKIPPED.ignored(ignored)] : []),
      ...(suppressed > 0 ? [SKIPPED.suppressed(suppressed)] : []),
    ]),
  ];
}

/** What was checked, what was skipped, and what the baseline holds. None of it is users' text. */
export function coverageLines(summary: Summary): string[] {
  const { checked, files, validated, deliverables, skipped, baseline, since, outputs } = summary;
  const across = deliverables.length > 1 ? ` and ${counted(deliverables.length, "deliverable")}` : "";
  const reasons = (Object.keys(SKIPPED) as (keyof Skipped)[])
    .filter((key) => skipped[key])
    .map((key) => SKIPPED[key](skipped[key] ?? 0));
  const comparison = (name: string, { known, mended }: { known: number; mended: number }): string =>
    `${name}: ${counted(known, "known finding")}, ${mended} mended.`;
  return [
    ...(outputs
      ? comparedLines(outputs, skipped)
      : [
          `Checked ${counted(checked, "link")} in ${counted(files, "file")}${across}${validated > 0 ? `; validated ${counted(validated, "file")}` : ""}.`,
          ...skippedLines(reasons),
        ]),
    ...(baseline ? [comparison("Baseline", baseline)] : []),
    ...(since ? [comparison(`Since ${since.commit.slice(0, 10)}`, since)] : []),
  ];
}

/** A baseline lets a set pass only for as long as its books stay the same. */
function pinningLines({ baseline, undeclared = [] }: Summary): string[] {
  if (!baseline || undeclared.length === 0) return [];
  const start = "The books were guessed, and an upgrade can guess more.";
  const rulesFiles = undeclared.flatMap(({ rulesFile }) => rulesFile ?? []);
  // init never overwrites a rules file.
  return rulesFiles.length === 0
    ? [`${start} "ditagate init" pins them.`]
    : [
        `${start} To pin them, declare deliverables in ${listedWithin(rulesFiles, 30)}.`,
        '"ditagate init" writes them in a folder that has no rules file yet.',
      ];
}

/** What a reader must know besides the counts. It holds users' text. */
export function noticeLines(summary: Summary): string[] {
  const { deliverables, leftOut = [], found = [], passedOver = [], unusedFilters = [] } = summary;
  const { unread, uncompared = [], unverified = [] } = summary.since ?? {};
  const titles = (names: string[]): string[] => names.map((name) => titleOf(name, summary));
  const lines: string[] = [];
  const addList = (start: string, items: string[], end = "."): void => {
    const room = Math.max(30, LINE_LENGTH - start.length - end.length);
    if (items.length > 0) lines.push(start + listedWithin(items, room) + end);
  };

  if (found.length > 0) {
    const files = found.flatMap(({ from }) => from.replace(/ and \d+ more$/, "").split(", "));
    const origins = listedWithin(files, 45).replace(/ and \d+ more$/, " and others");
    addList(`Took ${counted(deliverables.length, "deliverable")} from ${origins}: `, titles(deliverables));
  }
  lines.push(...pinningLines(summary));
  const declared = counted(leftOut.length, "declared deliverable");
  addList(`Left out ${declared}: `, titles(leftOut), ". A run without paths checks all.");
  for (const [reason, all] of groupBy(passedOver, (each) => each.reason)) {
    const paths = all.map((each) => each.path);
    addList("Passed over ", paths, ` (${reason}).`);
  }
  addList("Did not read the rules in ", summary.unreadRules ?? []);
  if (unread !== undefined)
    lines.push(
      `The earlier commit cannot be checked, so no finding is known and no page was compared: ${unread}`,
    );
  addList("Did not compare the pages of ", titles(uncompared), ", since a map cannot be read.");
  for (const { toolkit, like } of summary.unmeasured ?? [])
    lines.push(`DITA-OT ${toolkit} was not measured. It is taken to be like ${like.join(" or ")}.`);
  addList("Findings count as new where they depend on ", unverified, ", whose earlier state was not read.");
  for (const { transtype, meant } of summary.mistyped ?? [])
    lines.push(`The transtype "${transtype}" is not known, and counts as none. ${didYouMean(meant)}`);
  const [likely] = unusedFilters;
  addList("Did not verify ", titles(summary.withoutOutput ?? []), ', for want of an "output".');
  if (likely !== undefined && deliverables.length < 2)
    lines.push(
      `The book has conditions, and was checked unfiltered. Its filter is most likely --filter ${likely}`,
    );
  else addList("Some books were checked unfiltered. Give each its filter in a rules file: ", unusedFilters);
  return lines;
}

export const summaryLines = (summary: Summary): string[] => [
  ...coverageLines(summary),
  ...noticeLines(summary),
];
