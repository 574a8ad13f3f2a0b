import path from "node:path";
import {
  type BaselineEntry,
  entriesFor,
  matchBaseline,
  readBaseline,
  writeBaseline,
} from "../findings/baseline.js";
import type { Found } from "../findings/collector.js";
import type { Report } from "../findings/report.js";
import { ordered, summarize } from "../findings/summary.js";
import type { Graph } from "../resolve/model/graph.js";
import { DitagateError } from "../support/errors.js";
import { statOf } from "../support/files.js";
import { isInside, relativePath } from "../support/paths.js";
import { analyse, type Analysis } from "./analysis.js";
import { forEachSession, type RunOptions, type Session } from "./session.js";

export interface CheckRun {
  report: Report;
  analyses: Analysis[];
  /** Every finding, those that the baseline knows included. */
  found: Found[];
}

/** A run over a part of the set says nothing about entries for the rest. */
function isWithinRun(
  entry: BaselineEntry,
  baseline: string,
  analyses: Analysis[],
  checked: Set<string>,
  options: RunOptions,
): boolean {
  const file = path.resolve(path.dirname(baseline), entry.file);
  if (!statOf(file)) return true;
  if (entry.rule.startsWith("external-") && !options.external) return false;
  const inFolder = analyses.some(({ session }) =>
    session.inputs.some((input) => input.kind === "folder" && isInside(input.path, file)),
  );
  if (entry.rule === "orphan") return inFolder;
  const ran = analyses.flatMap(({ deliverables }) => deliverables);
  if (options.deliverables?.length && !entry.deliverables.every((name) => ran.includes(name))) return false;
  return inFolder || checked.has(file) || entry.deliverables.some((name) => ran.includes(name));
}

export async function runCheck(
  options: RunOptions,
  onGraph?: (graph: Graph, session: Session) => void,
): Promise<CheckRun> {
  const cwd = path.resolve(options.cwd ?? "");
  const baseline = options.baseline && path.resolve(cwd, options.baseline);
  if (options.updateBaseline && !baseline)
    throw new DitagateError("--update-baseline needs --baseline <file>.");
  let entries = !baseline || (options.updateBaseline && !statOf(baseline)) ? [] : readBaseline(baseline);

  const analyses = await forEachSession(options, (session) => analyse(session, options, onGraph));
  const setFolders = new Map(
    analyses.flatMap(({ found, session }) => found.map((each) => [each, session.setFolder] as const)),
  );
  const found = ordered([...setFolders.keys()], (each) =>
    relativePath(setFolders.get(each) ?? cwd, each.draft.source.path),
  );
  const coverage = {
    sources: analyses.flatMap(({ sources }) => [...sources]),
    deliverables: analyses.flatMap(({ deliverables }) => deliverables),
    titles: analyses.flatMap(({ titles }) => titles),
    ignored: analyses.reduce((sum, { ignored }) => sum + ignored, 0),
    suppressed: analyses.reduce((sum, { suppressed }) => sum + suppressed, 0),
  };
  const reportOf = (shown: Found[]): Report => {
    const findings = shown.map(({ finding }) => finding);
    return { version: 1, summary: summarize(findings, coverage, options.maxWarnings ?? Infinity), findings };
  };
  if (!baseline) return { report: reportOf(found), analyses, found };

  const checked = new Set(coverage.sources.map((source) => source.path));
  const { unmatched } = matchBaseline(baseline, entries, found);
  const mended = unmatched.filter((entry) => isWithinRun(entry, baseline, analyses, checked, options));
  if (options.updateBaseline) {
    const wasNotRun = (name: string): boolean =>
      !!options.deliverables?.length && !coverage.deliverables.includes(name);
    entries = [
      ...entriesFor(baseline, found, entries, wasNotRun),
      ...unmatched.filter((entry) => !mended.includes(entry)),
    ];
    writeBaseline(baseline, entries);
  }
  const { fresh } = matchBaseline(baseline, entries, found);
  const report = reportOf(fresh);
  report.mended = mended.map(({ rule, file, subject, count }) => ({
    rule,
    file: relativePath(cwd, path.resolve(path.dirname(baseline), file)),
    subject,
    count,
  }));
  report.summary.baseline = {
    known: found.length - fresh.length,
    mended: mended.reduce((sum, { count }) => sum + count, 0),
  };
  return { report, analyses, found };
}
