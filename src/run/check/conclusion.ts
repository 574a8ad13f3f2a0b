import path from "node:path";
import {
  type BaselineEntry,
  entriesFor,
  matchBaseline,
  type NewDeliverables,
  readBaseline,
  writeBaseline,
} from "../../findings/baseline.js";
import { assignFolderCauses, withoutConsequences } from "../../findings/causes.js";
import type { DetailedFinding } from "../../findings/collector.js";
import { introducedAmong, type Matches } from "../../findings/earlier.js";
import type { MendedFinding, Report, Summary } from "../../findings/report.js";
import { summarize, withFingerprints } from "../../findings/summary.js";
import type { FileEntry } from "../../resolve/model/destination.js";
import type { Source } from "../../resolve/model/source.js";
import { statOf } from "../../support/files.js";
import { isInside, relativePath } from "../../support/paths.js";
import { DISK } from "../../support/stores/file-store.js";
import type { GatePlan } from "../options/plan.js";
import type { Analysis } from "./analysis.js";
import { BaselineNames } from "./baseline-names.js";

export interface CheckRun {
  report: Report;
  analyses: Analysis[];
  /** Every finding, those that the baseline knows included. */
  found: DetailedFinding[];
}

/** A run over a part of the set says nothing about entries for the rest. */
function isWithinRun(
  entry: BaselineEntry,
  baseline: string,
  analyses: Analysis[],
  checked: Set<string>,
): boolean {
  const file = path.resolve(path.dirname(baseline), entry.file);
  if (!statOf(file)) return true;
  if (entry.rule.startsWith("external-") && !analyses.some(({ hasExternal }) => hasExternal)) return false;
  const inFolder = analyses.some(({ session }) =>
    session.inputs.some((input) => input.kind === "folder" && isInside(input.path, file)),
  );
  if (entry.rule === "orphan") return inFolder;
  const ran = analyses.flatMap(({ deliverables }) => deliverables);
  if (analyses.some(({ leftOut }) => entry.deliverables.some((name) => leftOut.includes(name)))) return false;
  return inFolder || checked.has(file) || entry.deliverables.some((name) => ran.includes(name));
}

/**
 * A map that is named on the command line is its own deliverable, under another name than the rules file gives it.
 * So an entry is held to its deliverables only where it has a name that this run knows.
 */
function newDeliverables(analyses: Analysis[]): NewDeliverables {
  const ran = new Set(analyses.flatMap(({ deliverables }) => deliverables));
  const declared = new Set(analyses.flatMap((analysis) => analysis.declared));
  return (finding, { deliverables: known }) =>
    finding.deliverables.filter(
      (name) =>
        !known.includes(name) &&
        known.some((other) =>
          declared.has(name) ? declared.has(other) : ran.has(other) && !declared.has(other),
        ),
    );
}

export function knownFindings({ baseline, updateBaseline }: GatePlan, store = DISK): BaselineEntry[] {
  return !baseline || (updateBaseline && !statOf(baseline)) ? [] : readBaseline(baseline, store);
}

/** What the merge base had. */
interface Since extends Matches {
  summary: Omit<NonNullable<Summary["since"]>, "known" | "mended">;
}

/** From the findings of each set to the report. */
export function conclude(
  analyses: Analysis[],
  cwd: string,
  { baseline, updateBaseline, maxWarnings }: GatePlan,
  known: BaselineEntry[],
  since?: Since,
): CheckRun {
  const spelling = new BaselineNames(
    baseline ?? cwd,
    known,
    analyses.flatMap(({ session }) => session.deliverableNames),
  );
  let entries = spelling.forRun(known);
  const names = new Map<Source | FileEntry, string>();
  for (const { found, session } of analyses)
    for (const {
      diagnostic: { source },
    } of found)
      if (!names.has(source)) names.set(source, relativePath(session.setFolder, source.path));
  const all = withFingerprints(
    analyses.flatMap(({ found }) => found),
    ({ diagnostic }) => names.get(diagnostic.source) ?? "",
  );
  assignFolderCauses(all);
  const coverage = {
    sources: analyses.flatMap(({ sources }) => [...sources]),
    deliverables: analyses.flatMap(({ deliverables }) => deliverables),
    titles: analyses.flatMap(({ titles }) => titles),
    leftOut: analyses.flatMap(({ leftOut }) => leftOut),
    notices: analyses.map(({ notices }) => notices),
    ignored: analyses.reduce((sum, { ignored }) => sum + ignored, 0),
    suppressed: analyses.reduce((sum, { suppressed }) => sum + suppressed, 0),
  };
  const newIn = newDeliverables(analyses);
  const brought = (some: DetailedFinding[]): DetailedFinding[] =>
    since ? introducedAmong(some, since, cwd) : some;
  const reportOf = (shown: DetailedFinding[]): Report => {
    const findings = brought(shown).map(({ finding }) => finding);
    const report: Report = { version: 1, summary: summarize(findings, coverage, maxWarnings), findings };
    if (!since) return report;
    const { commit, ...notices } = since.summary;
    report.summary.since = {
      commit,
      known: shown.length - findings.length,
      mended: since.fixed.length,
      ...notices,
    };
    report.mended = since.fixed.map(({ rule, file, subject }) => ({
      rule,
      file: relativePath(cwd, file),
      subject,
      count: 1,
    }));
    return report;
  };
  const found = withoutConsequences(
    all,
    brought(baseline ? matchBaseline(baseline, entries, all, newIn).fresh : all),
  );
  if (!baseline) return { report: reportOf(found), analyses, found };

  const checked = new Set(coverage.sources.map((source) => source.path));
  const { unmatched } = matchBaseline(baseline, entries, found, newIn);
  const mended = unmatched.filter((entry) => isWithinRun(entry, baseline, analyses, checked));
  if (updateBaseline) {
    const wasNotRun = (name: string): boolean => coverage.leftOut.includes(name);
    entries = [
      ...entriesFor(baseline, found, entries, wasNotRun),
      ...unmatched.filter((entry) => !mended.includes(entry)),
    ];
    writeBaseline(baseline, spelling.forFile(entries));
  }
  const { fresh } = matchBaseline(baseline, entries, found, newIn);
  const report = reportOf(fresh);
  const mendedSince = report.mended ?? [];
  report.mended = mended.map(({ rule, file, subject, count }) => ({
    rule,
    file: relativePath(cwd, path.resolve(path.dirname(baseline), file)),
    subject,
    count,
  }));
  const keyOf = ({ rule, file, subject }: MendedFinding): string => JSON.stringify([rule, file, subject]);
  const listed = new Set(report.mended.map(keyOf));
  report.mended.push(...mendedSince.filter((each) => !listed.has(keyOf(each))));
  report.summary.baseline = {
    known: found.length - fresh.length,
    mended: mended.reduce((sum, { count }) => sum + count, 0),
  };
  return { report, analyses, found };
}
