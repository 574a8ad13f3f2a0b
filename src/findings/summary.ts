import type { Severity } from "../config/settings.js";
import type { Overview, Syntax } from "../harvest/facts.js";
import { OUTCOMES } from "../resolve/model/edge.js";
import { bySeverity } from "../rules/kit/harm.js";
import { compareText, distinct } from "../support/collections.js";
import { digest } from "../support/files.js";
import type { DetailedFinding } from "./collector.js";
import type { Finding, Notices, Skipped, Summary } from "./report.js";

/** What a summary counts of one file. */
export interface CountedFile {
  syntax: Syntax;
  facts: Pick<Overview, "kind" | "validated" | "isSchematronSkipped">;
  outcomes: Iterable<number>;
}

export interface Coverage {
  sources: Iterable<CountedFile>;
  deliverables: string[];
  titles: [name: string, title: string][];
  leftOut: string[];
  notices: Notices[];
  ignored: number;
  suppressed: number;
}

export function byLocation(a: Finding, b: Finding): number {
  return (
    compareText(a.file, b.file) ||
    a.line - b.line ||
    a.column - b.column ||
    compareText(a.rule, b.rule) ||
    compareText(a.subject, b.subject)
  );
}

/** Sorts by location, and numbers the findings that would otherwise share a fingerprint. */
export function withFingerprints(
  found: DetailedFinding[],
  nameOf: (found: DetailedFinding) => string,
): DetailedFinding[] {
  const sorted = found.toSorted((a, b) => byLocation(a.finding, b.finding));
  const seen = new Map<string, number>();
  for (const each of sorted) {
    const identity = JSON.stringify([each.finding.rule, nameOf(each), each.finding.subject]);
    const count = (seen.get(identity) ?? 0) + 1;
    seen.set(identity, count);
    each.finding.fingerprint = digest(`${identity}${count}`);
  }
  return sorted;
}

function noticesOf(all: Notices[]): Partial<Notices> {
  const joined = <T>(pick: (notices: Notices) => T[]): T[] => distinct(all.flatMap(pick));
  const merged: Notices = {
    found: joined((each) => each.found),
    undeclared: joined((each) => each.undeclared),
    passedOver: joined((each) => each.passedOver),
    unusedFilters: joined((each) => each.unusedFilters),
    unreadRules: joined((each) => each.unreadRules),
    mistyped: joined((each) => each.mistyped),
    unmeasured: joined((each) => each.unmeasured),
  };
  return Object.fromEntries(Object.entries(merged).filter(([, items]) => (items as unknown[]).length > 0));
}

export function summarize(
  findings: Finding[],
  { sources, deliverables, titles, leftOut, notices, ignored, suppressed }: Coverage,
  maxWarnings: number,
): Summary {
  const byOutcome = OUTCOMES.map(() => 0);
  let [files, validated, unreadable, notValidated, notJudged] = [0, 0, 0, 0, 0];
  for (const source of sources) {
    files++;
    if (source.facts.isSchematronSkipped) notJudged++;
    for (const outcome of source.outcomes) byOutcome[outcome] = (byOutcome[outcome] ?? 0) + 1;
    if (source.facts.validated) validated++;
    else if (source.facts.kind === "unreadable" || source.facts.kind === "foreign") unreadable++;
    else if (source.syntax === "xml") notValidated++;
  }
  const links = (outcome: (typeof OUTCOMES)[number]): number => byOutcome[OUTCOMES.indexOf(outcome)] ?? 0;
  const skipped: Skipped = {
    external: links("external"),
    peer: links("peer"),
    keysWithoutMap: links("keysWithoutMap"),
    unusedContent: links("unusedContent"),
    filtered: links("filtered"),
    blocked: links("blocked"),
    ignored,
    suppressed,
    unreadable,
    notValidated,
    ...(notJudged > 0 && { notJudged }),
  };
  const count = (severity: Severity): number =>
    findings.filter((finding) => finding.severity === severity).length;

  const [errors, warnings] = [count("error"), count("warning")];
  return {
    files,
    links: byOutcome.reduce((sum, each) => sum + each),
    errors,
    warnings,
    infos: count("info"),
    checked: links("checked"),
    validated,
    deliverables,
    ...(titles.length > 0 && { titles: Object.fromEntries(titles) }),
    ...(leftOut.length > 0 && { leftOut }),
    ...noticesOf(notices),
    skipped,
    passed: errors === 0 && warnings <= maxWarnings,
  };
}

/** By severity and then by harm, and otherwise in the order given. */
export function worstFirst<T extends Pick<Finding, "severity" | "harm">>(items: readonly T[]): T[] {
  return items.toSorted(bySeverity);
}
