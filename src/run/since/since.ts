// Checks a set as it was at an earlier commit and as it is today, and reports what the change brings.
import path from "node:path";
import { type FindingRecord, matchEarlier } from "../../findings/earlier.js";
import type { Occurrence } from "../../findings/occurrence.js";
import { DitagateError } from "../../support/errors.js";
import { readRegularFile, realPathOf, statOf } from "../../support/files.js";
import { type Past, pastOf } from "../../support/git/past.js";
import { relativePath, upwardFrom } from "../../support/paths.js";
import { pastStore } from "../../support/stores/past-store.js";
import { analyse } from "../check/analysis.js";
import { type Checker, withChecker } from "../check/check.js";
import { type CheckRun, conclude } from "../check/conclusion.js";
import { amended, type Plan } from "../options/plan.js";
import { type BookSnapshot, pairBooks, snapshotsOf } from "./book-snapshots.js";
import { comparePages } from "./comparison.js";
import { EarlierSettings } from "./earlier-settings.js";
import { elementKeysOver } from "./element-keys.js";
import { Evidence, SCHEMA } from "./evidence.js";
import { type PathNaming, recordsOf } from "./records.js";
import { explained, requireCheckedOut, UnverifiedPaths } from "./unverified-paths.js";

/** A schema may include its functions from a stylesheet. */
const STYLESHEET = /\.xslt?$/i;

/** All that is kept of the earlier state. */
interface Earlier {
  books: BookSnapshot[];
  findings: FindingRecord[];
  /** The files and folders for which findings had to be left out. */
  unverifiedCauses: Set<string>;
  /** Why it could not be checked, if it could not. */
  fault?: string;
}

/** Schematron schemas are today's in both states. One that is gone stays, since a topic may have shown it as a code sample. */
function withTodaysSchemas(past: Past, { settings }: Plan): Pick<Past, "contents" | "added"> {
  const named = settings.schematron.map(({ schema }) => realPathOf(schema));
  const isSchema = (file: string): boolean => SCHEMA.test(file) || named.includes(file);
  return {
    contents: new Map([...past.contents].filter(([file]) => !isSchema(file) || !statOf(file))),
    added: new Set([...past.added].filter((file) => !isSchema(file) && !STYLESHEET.test(file))),
  };
}

function folderOfRun({ cwd, paths: [first], settings, books }: Plan): string {
  const named = first === undefined ? (books.project ?? settings.rulesFile ?? cwd) : path.resolve(cwd, first);
  return [...upwardFrom(named)].find((each) => statOf(each)?.isDirectory()) ?? cwd;
}

async function checkEarlier(
  plan: Plan,
  past: Past,
  unverified: UnverifiedPaths,
  naming: PathNaming,
): Promise<Earlier> {
  const unverifiedCauses = new Set<string>();
  const keptOf = async (checker: Checker): Promise<Earlier> => {
    const analyses = await analyse(await checker.checkBooks(), plan);
    const evidence = new Evidence(analyses, plan.reading.store, past, unverified);
    const findings = recordsOf(analyses, naming).flatMap(([found, record]) => {
      const occurrences = record.occurrences.filter((occurrence) => {
        const cause = evidence.unverifiedCauseOf(found, occurrence);
        if (cause !== undefined && occurrence.severity !== "info") unverifiedCauses.add(cause);
        return cause === undefined;
      });
      return occurrences.length > 0 ? { ...record, occurrences } : [];
    });
    const books: BookSnapshot[] = [];
    for (const analysis of analyses)
      books.push(...(await snapshotsOf(analysis, past, naming.today, plan.gate.comparesContent)).values());
    return { books, findings, unverifiedCauses };
  };
  try {
    return await withChecker(plan, keptOf);
  } catch (error) {
    if (!(error instanceof DitagateError)) throw error;
    return { books: [], findings: [], unverifiedCauses, fault: error.message };
  }
}

/** The earlier findings, with today's paths and the names of the deliverables that continue theirs. */
function inTodaysTerms(
  { findings }: Earlier,
  predecessors: Map<BookSnapshot, BookSnapshot>,
  today: PathNaming["today"],
): FindingRecord[] {
  const names = new Map([...predecessors].map(([now, then]) => [then.name, now.name]));
  const translated = ({ deliverable, topic, target, ...rest }: Occurrence): Occurrence => ({
    ...rest,
    deliverable: deliverable === undefined ? undefined : names.get(deliverable),
    topic: topic && today(topic),
    target: target && { ...target, file: today(target.file) },
  });
  return findings.map((record) => ({ ...record, occurrences: record.occurrences.map(translated) }));
}

export async function runSince(plan: Plan, given: string): Promise<CheckRun> {
  const { cwd, reading } = plan;
  const folder = folderOfRun(plan);
  const past = pastOf(folder, given, plan.settings.allowCode);
  // What --fix is about to change differs too.
  for (const file of reading.store.unsaved.keys())
    if (!past.contents.has(file) && !past.added.has(file)) past.contents.set(file, readRegularFile(file));
  const store = pastStore(withTodaysSchemas(past, plan));
  const unverified = new UnverifiedPaths(past);
  const elements = elementKeysOver(past, { earlier: store, today: reading.store });
  const then: PathNaming = {
    today: (file) => past.renames.get(file) ?? file,
    elementKeys: elements("earlier"),
  };
  const now: PathNaming = { today: (file) => file, elementKeys: elements("today") };
  const snapshot = new EarlierSettings(plan, folder, past, store, unverified);
  const earlier = await checkEarlier(amended(plan, "reading", { store, snapshot }), past, unverified, then);

  const compare = async (checker: Checker): Promise<CheckRun> => {
    const { gate, known } = await checker.gate();
    const sets = await checker.checkBooks();
    const { books: earlierBooks, unverifiedCauses: causes, fault } = earlier;
    const books = [];
    for (const set of sets)
      books.push({ set, snapshots: await snapshotsOf(set, past, now.today, gate.comparesContent) });
    const todaysBooks = books.flatMap(({ snapshots }) => [...snapshots.values()]);
    const predecessors = pairBooks(earlierBooks, todaysBooks);
    const { vanished, changes, uncompared } =
      fault === undefined
        ? comparePages(earlierBooks, books, predecessors)
        : { vanished: [], changes: [], uncompared: [] };
    const analyses = await analyse(sets, plan, vanished);
    const earlierRecords = inTodaysTerms(earlier, predecessors, then.today);
    const matches = matchEarlier(earlierRecords, new Map(recordsOf(analyses, now)));
    const summary = {
      commit: past.commit,
      ...(fault !== undefined && { unread: fault }),
      ...(uncompared.length > 0 && { uncompared }),
      ...(causes.size > 0 && {
        unverified: [...causes].map((file) => relativePath(cwd, file) || ".").sort(),
      }),
    };
    const run = conclude(analyses, { ...plan, gate }, known, { ...matches, summary });
    return { ...run, report: { ...run.report, changes } };
  };
  const run = await withChecker(plan, compare).catch((error: unknown) => {
    throw explained(error, past, cwd);
  });
  requireCheckedOut(run, past, unverified);
  return run;
}
