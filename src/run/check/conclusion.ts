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
import { type Coverage, summarize, withFingerprints } from "../../findings/summary.js";
import type { FileEntry } from "../../resolve/model/destination.js";
import type { Source } from "../../resolve/model/source.js";
import { getOrCreate } from "../../support/collections.js";
import { toolkitMessage } from "../../rules/built/toolkit-message.js";
import { OUTPUT_RULES } from "../../rules/index.js";
import { statOf } from "../../support/files.js";
import { isInside, relativePath } from "../../support/paths.js";
import { DISK } from "../../support/stores/file-store.js";
import type { GatePlan, Plan } from "../options/plan.js";
import { withBaselineNames, withRunNames } from "../sets/deliverable-names.js";
import type { Analysis } from "./analysis.js";

export interface CheckRun {
  report: Report;
  analyses: Analysis[];
  /** Every finding, those that the baseline knows included. */
  found: DetailedFinding[];
}

/** A run over a part of the set says nothing about entries for the rest. */
function isWithinRun(
  entry: BaselineEntry,
  file: string,
  analyses: Analysis[],
  checked: Set<string>,
): boolean {
  const isAboutOutput = OUTPUT_RULES.some(({ id }) => id === entry.rule);
  const verified = analyses.flatMap(({ outputs = [] }) => outputs);
  const isBuilt = analyses.some((analysis) => analysis.isBuilt);
  if (!isBuilt && (entry.rule === toolkitMessage.id || isAboutOutput !== verified.length > 0)) return false;
  if (isAboutOutput) {
    const names = verified.flatMap(({ deliverable, isRecognized }) =>
      isRecognized ? (deliverable ?? []) : [],
    );
    return entry.deliverables.length > 0
      ? entry.deliverables.every((name) => names.includes(name))
      : checked.has(file);
  }
  const inFolder = analyses.some(({ session }) =>
    session.inputs.some((input) => input.kind === "folder" && isInside(input.path, file)),
  );
  if (entry.rule === "orphan") return inFolder;
  const ran = analyses.flatMap(namesOfBooks);
  if (analyses.some(({ leftOut }) => entry.deliverables.some((name) => leftOut.includes(name)))) return false;
  return inFolder || checked.has(file) || entry.deliverables.some((name) => ran.includes(name));
}

function namesOfBooks({ books }: Analysis): string[] {
  return [...new Set(books.flatMap(({ name }) => name ?? []))];
}

/**
 * A map that is named on the command line is its own deliverable, under another name than the rules file gives it.
 * So an entry is compared by its deliverables only where it has a name that this run knows.
 */
function newDeliverables(analyses: Analysis[]): NewDeliverables {
  const ran = new Set(analyses.flatMap(namesOfBooks));
  const declared = new Set(analyses.flatMap((analysis) => analysis.declared.map(({ name }) => name)));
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

function coverageOf(analyses: Analysis[]): Coverage {
  return {
    sources: analyses.flatMap(({ sources }) => [...sources]),
    deliverables: analyses.flatMap(namesOfBooks),
    titles: analyses
      .flatMap(({ declared }) => declared)
      .flatMap(({ name, title }): Coverage["titles"] =>
        name && title && title !== name ? [[name, title]] : [],
      ),
    leftOut: analyses.flatMap(({ leftOut }) => leftOut),
    notices: analyses.map(({ notices }) => notices),
    ignored: analyses.reduce((sum, { ignored }) => sum + ignored, 0),
    suppressed: analyses.reduce((sum, { suppressed }) => sum + suppressed, 0),
  };
}

function orderedFindingsOf(analyses: Analysis[]): DetailedFinding[] {
  const names = new Map<Source | FileEntry, string>();
  for (const { found, session } of analyses)
    for (const { source } of found.map(({ diagnostic }) => diagnostic))
      getOrCreate(names, source, () => relativePath(session.setFolder, source.path));
  const all = analyses.flatMap(({ found }) => found);
  return withFingerprints(all, ({ diagnostic }) => names.get(diagnostic.source) ?? "");
}

/** From the findings of each set to the report. */
export function conclude(analyses: Analysis[], plan: Plan, known: BaselineEntry[], since?: Since): CheckRun {
  const { cwd } = plan;
  const { baseline, updateBaseline, maxWarnings } = plan.gate;
  const names = analyses.flatMap(({ deliverableNames }) => deliverableNames);
  let entries = withRunNames(known, names, baseline ?? cwd);
  const all = orderedFindingsOf(analyses);
  assignFolderCauses(all);
  const coverage = coverageOf(analyses);
  const newIn = newDeliverables(analyses);
  const introduced = (some: DetailedFinding[]): DetailedFinding[] =>
    since ? introducedAmong(some, since, cwd) : some;
  const fixedIn = (
    folder: string,
    { rule, file, subject }: Omit<MendedFinding, "count">,
    count = 1,
  ): MendedFinding => ({ rule, file: relativePath(cwd, path.resolve(folder, file)), subject, count });
  const reportOf = (shown: DetailedFinding[]): Report => {
    const findings = introduced(shown).map(({ finding }) => finding);
    const report: Report = { version: 1, summary: summarize(findings, coverage, maxWarnings), findings };
    if (!since) return report;
    const { commit, ...notices } = since.summary;
    const counts = { known: shown.length - findings.length, mended: since.fixed.length };
    report.summary.since = { commit, ...counts, ...notices };
    report.mended = since.fixed.map((each) => fixedIn(cwd, each));
    return report;
  };
  const unknown = baseline ? matchBaseline(baseline, entries, all, newIn).fresh : all;
  const found = withoutConsequences(all, introduced(unknown));
  if (!baseline) return { report: reportOf(found), analyses, found };

  const folder = path.dirname(baseline);
  const checked = new Set(analyses.flatMap(({ sources }) => [...sources].map((source) => source.path)));
  const { unmatched } = matchBaseline(baseline, entries, found, newIn);
  const fixed = unmatched.filter((entry) => {
    const file = path.resolve(folder, entry.file);
    const hasRuleRun = plan.settings.external || !entry.rule.startsWith("external-");
    return !statOf(file) || (hasRuleRun && isWithinRun(entry, file, analyses, checked));
  });
  if (updateBaseline) {
    const wasNotRun = (name: string): boolean => coverage.leftOut.includes(name);
    entries = [
      ...entriesFor(baseline, found, entries, wasNotRun),
      ...unmatched.filter((entry) => !fixed.includes(entry)),
    ];
    if (!plan.gate.isPreliminary) writeBaseline(baseline, withBaselineNames(entries, names, baseline, known));
  }
  const { fresh } = matchBaseline(baseline, entries, found, newIn);
  const report = reportOf(fresh);
  const inBaseline = fixed.map((entry) => fixedIn(folder, entry, entry.count));
  const keyOf = ({ rule, file, subject }: MendedFinding): string => JSON.stringify([rule, file, subject]);
  const listed = new Set(inBaseline.map(keyOf));
  report.mended = [...inBaseline, ...(report.mended ?? []).filter((each) => !listed.has(keyOf(each)))];
  report.summary.baseline = {
    known: found.length - fresh.length,
    mended: fixed.reduce((sum, { count }) => sum + count, 0),
  };
  return { report, analyses, found };
}
