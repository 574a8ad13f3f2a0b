import type { Finding, Report, Skipped, Summary } from "../../findings/report.js";
import { groupBy } from "../../support/collections.js";
import { counted, listed, listedWithin } from "../../support/words.js";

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
export function deliverablesLine(
  { deliverables }: Pick<Finding, "deliverables">,
  summary: Summary,
): string | undefined {
  if (summary.deliverables.length < 2 || deliverables.length === 0) return undefined;
  return `Deliverable: ${listed([...new Set(deliverables.map((name) => titleOf(name, summary)))])}`;
}

/** What a Schematron finding says beside its message. */
export function schematronLines({ details = [], pattern }: Pick<Finding, "details" | "pattern">): string[] {
  return pattern === undefined ? [] : [...details, `(Pattern ${pattern}.)`];
}

/** The message with its suggestion, and with its deliverables when the run had several. */
export function fullMessage(
  { message, consequence, suggestion, deliverables, details, pattern }: Finding,
  report: Report | undefined,
): string {
  const where = report && deliverablesLine({ deliverables }, report.summary);
  return [
    consequence,
    message,
    ...schematronLines({ details, pattern }),
    suggestion !== undefined && `Did you mean "${suggestion}"?`,
    where && `${where}.`,
  ]
    .filter(Boolean)
    .join(" ");
}

export function verdictLine({
  passed,
  errors,
  warnings,
  infos,
}: Pick<Summary, "passed" | "errors" | "warnings" | "infos">): string {
  const counts = [
    counted(errors, "error"),
    counted(warnings, "warning"),
    ...(infos > 0 ? [counted(infos, "note")] : []),
  ];
  return `${passed ? "Passed" : "Failed"}: ${counts.join(", ")}${!passed && errors === 0 ? ", more than --max-warnings allows" : ""}.`;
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

/** What was checked, what was skipped, and what the baseline holds. None of it is users' text. */
export function coverageLines({
  checked,
  files,
  validated,
  deliverables,
  skipped,
  baseline,
  since,
}: Summary): string[] {
  const across = deliverables.length > 1 ? ` and ${counted(deliverables.length, "deliverable")}` : "";
  const reasons = (Object.keys(SKIPPED) as (keyof Skipped)[])
    .filter((key) => skipped[key])
    .map((key) => SKIPPED[key](skipped[key] ?? 0));
  return [
    `Checked ${counted(checked, "link")} in ${counted(files, "file")}${across}${validated > 0 ? `; validated ${counted(validated, "file")}` : ""}.`,
    ...skippedLines(reasons),
    ...(baseline
      ? [`Baseline: ${counted(baseline.known, "known finding")}, ${baseline.mended} mended.`]
      : []),
    ...(since
      ? [
          `Since ${since.commit.slice(0, 10)}: ${counted(since.known, "known finding")}, ${since.mended} mended.`,
        ]
      : []),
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
  const {
    leftOut = [],
    found = [],
    passedOver = [],
    unusedFilters = [],
    unreadRules = [],
    mistyped = [],
    unmeasured = [],
    deliverables,
  } = summary;
  const titles = (names: string[]): string[] => names.map((name) => titleOf(name, summary));
  const line = (start: string, items: string[], end = "."): string[] =>
    items.length > 0
      ? [start + listedWithin(items, Math.max(30, LINE_LENGTH - start.length - end.length)) + end]
      : [];
  const origins = listedWithin(
    found.flatMap(({ from }) => from.replace(/ and \d+ more$/, "").split(", ")),
    45,
  ).replace(/ and \d+ more$/, " and others");
  const [likely] = unusedFilters;
  return [
    ...line(
      `Took ${counted(deliverables.length, "deliverable")} from ${origins}: `,
      found.length > 0 ? titles(deliverables) : [],
    ),
    ...pinningLines(summary),
    ...line(
      `Left out ${counted(leftOut.length, "declared deliverable")}: `,
      titles(leftOut),
      ". A run without paths checks all.",
    ),
    ...[...groupBy(passedOver, ({ reason }) => reason)].flatMap(([reason, all]) =>
      line(
        "Passed over ",
        all.map(({ path }) => path),
        ` (${reason}).`,
      ),
    ),
    ...line(`Did not read the rules in `, unreadRules),
    ...(summary.since?.unread === undefined
      ? []
      : [
          `The earlier commit cannot be checked, so no finding is known and no page was compared: ${summary.since.unread}`,
        ]),
    ...line(
      "Did not compare the pages of ",
      titles(summary.since?.uncompared ?? []),
      ", since a map cannot be read.",
    ),
    ...unmeasured.map(
      ({ toolkit, like }) =>
        `DITA-OT ${toolkit} was not measured. It is taken to be like ${like.join(" or ")}.`,
    ),
    ...line(
      "Findings count as new where they rest on ",
      summary.since?.unverified ?? [],
      ", whose earlier state was not read.",
    ),
    ...mistyped.map(
      ({ transtype, meant }) =>
        `The transtype "${transtype}" is not known, and counts as none. Did you mean "${meant}"?`,
    ),
    ...(likely !== undefined && deliverables.length < 2
      ? [`The book has conditions, and was checked unfiltered. Its filter is most likely --filter ${likely}`]
      : line("Some books were checked unfiltered. Give each its filter in a rules file: ", unusedFilters)),
  ];
}
