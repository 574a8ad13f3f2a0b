// Checks a set as it was at an earlier commit, and then as it is. The second run redoes only what the change calls for.
import path from "node:path";
import { mayBeRulesFile } from "../../config/rules-file.js";
import { asEarlier, type EarlierFinding } from "../../findings/earlier.js";
import { DitagateError } from "../../support/errors.js";
import { readRegularFile, realPathOf, statOf } from "../../support/files.js";
import { type Past, pastOf } from "../../support/git/past.js";
import { relativePath, upwardFrom } from "../../support/paths.js";
import { LastingStore } from "../../support/recall/lasting-store.js";
import { PastStore } from "../../support/stores/past-store.js";
import type { Analysis } from "../check/analysis.js";
import { Checker } from "../check/check.js";
import { type CheckRun, conclude, knownFindings } from "../check/conclusion.js";
import { amended, type Moment, type Plan } from "../options/plan.js";
import { compareEditions } from "./comparison.js";
import { type Edition, editionsOf } from "./editions.js";
import { formerBooksOf } from "./former-books.js";

const SCHEMA = /\.(sch|isosch|schematron)$/i;
/** A schema may include its functions from one. */
const STYLESHEET = /\.xslt?$/i;

interface Earlier {
  findings: EarlierFinding[];
  editions: Edition[];
  /** Why it could not be checked, if it could not. */
  fault?: string;
}

/**
 * Rules are today's in both states. Rules files and catalogs are read from the disk anyway, and only have to be found.
 * What is gone stays in the earlier state, since a topic may have shown it as a code sample.
 */
function withTodaysRules(past: Past, { settings }: Plan): Past {
  const named = settings.schematron.map(({ schema }) => realPathOf(schema));
  const isSchema = (file: string): boolean => SCHEMA.test(file) || named.includes(file);
  const isRules = (file: string): boolean =>
    isSchema(file) || STYLESHEET.test(file) || mayBeRulesFile(path.basename(file));
  return {
    ...past,
    contents: new Map([...past.contents].filter(([file]) => !isSchema(file) || !statOf(file))),
    added: new Set([...past.added].filter((file) => !isRules(file))),
  };
}

function findingsIn(
  { found, books, declared, session }: Analysis,
  { renames, tracked }: Past,
): EarlierFinding[] {
  // A book that no rules file declares is named after its map.
  const names = new Map(
    books.flatMap(({ name = "", graph: { rootMap } }) => {
      const renamed = rootMap && !declared.includes(name) ? renames.get(rootMap.real) : undefined;
      return renamed ? [[name, relativePath(realPathOf(session.inputFolder), renamed)]] : [];
    }),
  );
  // A file that the commit did not have is read as it is today, so its faults are not known.
  const rulesFiles = session.settings.rulesFiles.map(realPathOf);
  const known = found.filter(
    ({ draft: { source } }) => tracked.has(source.real) || rulesFiles.includes(source.real),
  );
  return known.map((each) =>
    asEarlier(
      each,
      (file) => renames.get(file) ?? file,
      (name) => names.get(name) ?? name,
    ),
  );
}

async function earlierState(
  checker: Checker,
  past: Past,
  moment: Moment,
  comparesContent: boolean,
): Promise<Earlier> {
  try {
    let analyses = await checker.analyse();
    const findings = analyses.flatMap((analysis) => findingsIn(analysis, past));
    for (const { settings } of analyses.map(({ session }) => session)) {
      const books = await formerBooksOf(settings, past);
      if (books) moment.books.set(settings.rulesFile, books);
    }
    if (moment.books.size > 0) {
      await checker.reopen();
      analyses = await checker.analyse();
    }
    const today = (file: string): string => past.renames.get(file) ?? file;
    return {
      findings,
      editions: analyses.flatMap((analysis) => [
        ...editionsOf(analysis, past, today, comparesContent).values(),
      ]),
    };
  } catch (error) {
    if (!(error instanceof DitagateError)) throw error;
    return { findings: [], editions: [], fault: error.message };
  }
}

function folderOfRun({ cwd, paths: [first], settings, books }: Plan): string {
  const named = first === undefined ? (books.project ?? settings.rulesFile ?? cwd) : path.resolve(cwd, first);
  return [...upwardFrom(named)].find((each) => statOf(each)?.isDirectory()) ?? cwd;
}

export async function runSince(plan: Plan, given: string): Promise<CheckRun> {
  const known = knownFindings(plan.gate);
  const [{ unsaved }, { comparesContent }] = [plan.reading.store, plan.gate];
  const past = pastOf(folderOfRun(plan), given);
  // What --fix is about to change differs too.
  for (const file of unsaved.keys())
    if (!past.contents.has(file) && !past.added.has(file)) past.contents.set(file, readRegularFile(file));
  const files = new PastStore(withTodaysRules(past, plan));
  const store = new LastingStore(files);
  const formerNames = new Map([...past.renames].map(([from, to]) => [to, from]));
  const moment: Moment = {
    nameThen: (file) => (files.status(file) || !statOf(file) ? file : formerNames.get(files.realPath(file))),
    books: new Map(),
  };
  const checker = new Checker(amended(plan, "reading", { store, moment }));
  try {
    const { findings, editions, fault } = await earlierState(checker, past, moment, comparesContent);
    files.leave(unsaved);
    Object.assign(moment, { nameThen: undefined, books: new Map() });
    for (const file of unsaved.keys()) store.notice(file, false);
    store.advance(true);
    await checker.reopen();
    const today = await checker.analyse();
    const { analyses, changes, uncompared } =
      fault === undefined
        ? compareEditions(
            editions,
            today.map((analysis) => [analysis, editionsOf(analysis, past, (file) => file, comparesContent)]),
          )
        : { analyses: today, changes: [], uncompared: [] };
    const run = conclude(analyses, plan.cwd, plan.gate, known, {
      commit: past.commit,
      findings,
      fault,
      uncompared,
    });
    return { ...run, report: { ...run.report, changes } };
  } finally {
    checker.close();
  }
}
