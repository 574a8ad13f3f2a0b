import type { Finding, Report, Skipped, Summary } from "../../findings/report.js";
import { counted, listed } from "../../support/words.js";

const SKIPPED: Record<keyof Skipped, (count: number) => string> = {
  external: (count) => counted(count, "external link"),
  peer: (count) => counted(count, "peer link"),
  keysWithoutMap: (count) => `${counted(count, "key reference")} without a map`,
  unusedContent: (count) => `${counted(count, "reference")} in unused content`,
  filtered: (count) => `${counted(count, "link")} in filtered, replaced or left-out content`,
  blocked: (count) => `${counted(count, "link")} behind another fault`,
  ignored: (count) => counted(count, "ignored finding"),
  suppressed: (count) => counted(count, "suppressed finding"),
  unreadable: (count) => counted(count, "unreadable file"),
  notValidated: (count) => `validation of ${counted(count, "file")} with no whole grammar at hand`,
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

/** The message with its suggestion, and with its deliverables when the run had several. */
export function fullMessage({ message, suggestion, deliverables }: Finding, { summary }: Report): string {
  const where = deliverablesLine({ deliverables }, summary);
  return [message, suggestion !== undefined && `Did you mean "${suggestion}"?`, where && `${where}.`]
    .filter(Boolean)
    .join(" ");
}

export function verdictLine({ passed, errors, warnings, infos }: Summary): string {
  const counts = [
    counted(errors, "error"),
    counted(warnings, "warning"),
    ...(infos > 0 ? [counted(infos, "note")] : []),
  ];
  return `${passed ? "Passed" : "Failed"}: ${counts.join(", ")}${!passed && errors === 0 ? ", more than --max-warnings allows" : ""}.`;
}

/** What was checked, what was skipped, and what the baseline holds. None of it is users' text. */
export function coverageLines({
  checked,
  files,
  validated,
  deliverables,
  skipped,
  baseline,
}: Summary): string[] {
  const across = deliverables.length > 1 ? ` and ${counted(deliverables.length, "deliverable")}` : "";
  const reasons = (Object.keys(SKIPPED) as (keyof Skipped)[])
    .filter((key) => skipped[key] > 0)
    .map((key) => SKIPPED[key](skipped[key]));
  return [
    `Checked ${counted(checked, "link")} in ${counted(files, "file")}${across}${validated > 0 ? `; validated ${counted(validated, "file")}` : ""}.`,
    ...(reasons.length > 0 ? [`Skipped ${reasons.join("; ")}.`] : []),
    ...(baseline
      ? [`Baseline: ${counted(baseline.known, "known finding")}, ${baseline.mended} mended.`]
      : []),
  ];
}

/** What a reader must know besides the counts. It holds users' text. */
export function noticeLines(summary: Summary): string[] {
  const { leftOut = [], found = [], passedOver = [], unusedFilters = [], deliverables } = summary;
  const titles = (names: string[]): string => listed(names.map((name) => titleOf(name, summary)));
  const others = found.flatMap((each) => each.others);
  const [likely] = unusedFilters;
  return [
    found.length > 0 &&
      `Took ${counted(deliverables.length, "deliverable")} from ${listed(found.map(({ from }) => from))}: ${titles(deliverables)}.`,
    others.length > 0 &&
      `Did not check ${counted(others.length, "other candidate")}: ${listed(others, 3)}. "ditagate init" lists them.`,
    leftOut.length > 0 &&
      `Left out ${counted(leftOut.length, "declared deliverable")}: ${titles(leftOut)}. Without paths, ditagate checks them all.`,
    passedOver.length > 0 &&
      `Passed over ${listed(passedOver.map(({ path, reason }) => `${path} (${reason})`))}.`,
    likely !== undefined &&
      `A book with conditions was checked unfiltered, while ${counted(unusedFilters.length, "DITAVAL file lies", "DITAVAL files lie")} unused. If your build has a filter, give it: most likely --filter ${likely}`,
  ].filter((line) => line !== false);
}
