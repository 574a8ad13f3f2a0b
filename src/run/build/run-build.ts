// Checks some books, has DITA-OT build them, and verifies what it wrote.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import readline from "node:readline";
import type { RuleResult } from "../../findings/rule-runner.js";
import { Source } from "../../resolve/model/source.js";
import { RULES } from "../../rules/index.js";
import { DitagateError } from "../../support/errors.js";
import { isFile, statOf } from "../../support/files.js";
import { relativePath } from "../../support/paths.js";
import type { Progress } from "../../verify/comparison.js";
import { analyse, type Analysis, type CheckedSet } from "../check/analysis.js";
import { Checker } from "../check/check.js";
import { type CheckRun, conclude } from "../check/conclusion.js";
import type { Plan } from "../options/plan.js";
import { addOutputsTo, verifySet } from "../verify.js";
import { declaredCalls } from "./declared-calls.js";
import type { DitaCommand } from "./dita-arguments.js";
import { callOfCommand, type DitaCall, type Target } from "./dita-call.js";
import { commandLineOf, type DitaExit, type DitaStreams, runDita } from "./dita-process.js";
import { logResults } from "./log-results.js";
import { type LoggedError, ToolkitLog } from "./toolkit-log.js";

export interface FinishedCall extends DitaCall, DitaExit {
  errors: LoggedError[];
}

/** How `dita` ended, if that was not well. */
function failureOf({ status, signal, targets, set }: FinishedCall): string | undefined {
  if (signal) return `was ended by ${signal}`;
  if (status !== 0) return `ended with status ${status ?? "unknown"}`;
  const missing = targets.find(({ folder }) => !statOf(folder));
  return missing && `wrote nothing to ${relativePath(set.session.cwd, missing.folder)}`;
}

function outputOf({ folder, base }: Target, isHtml: boolean): string {
  const pdf = path.join(folder, `${base ?? ""}.pdf`);
  return base && !isHtml && isFile(pdf) ? pdf : folder;
}

async function readLogFile(file: string, log: ToolkitLog): Promise<void> {
  if (!isFile(file)) return;
  for await (const line of readline.createInterface({ input: fs.createReadStream(file) })) log.read(line);
}

/** The set with the errors of one run of `dita` among the results of the books that it built. */
function withLog(set: CheckedSet, call: FinishedCall, { found }: Analysis): CheckedSet {
  const books = set.books.filter(({ name }) => call.targets.some(({ book }) => book.name === name));
  const [root] = call.targets.flatMap(({ book }) => book.map ?? book.topics);
  if (!root) return set;
  const results = logResults(call.errors, failureOf(call), {
    root,
    sources: new Map(
      books.flatMap(({ resolved }) => [...resolved.sources.keys()]).map((each) => [each.real, each]),
    ),
    faults: [
      ...found.map(({ finding: { rule, severity }, diagnostic }) => ({ rule, severity, diagnostic })),
      ...books
        .flatMap((book) => book.results)
        .map(({ rule, rating, diagnostic }) => ({ rule: rule.id, severity: rating.severity, diagnostic })),
    ],
    rules: set.runner.context,
  });
  const resultsFor = (book: CheckedSet["books"][number]): RuleResult[] =>
    books.includes(book)
      ? results.filter(
          ({ diagnostic: { source } }) => source instanceof Source && book.resolved.sources.has(source),
        )
      : [];
  return {
    ...set,
    books: set.books.map((book) => ({ ...book, results: [...book.results, ...resultsFor(book)] })),
  };
}

/** The three steps of `ditagate build`, which share the resolved books. Without a command, it builds the declared deliverables. */
export class GatedBuild {
  private readonly checker: Checker;
  private sets: CheckedSet[] = [];
  private scratch: string | undefined;

  constructor(
    readonly plan: Plan,
    private readonly command: DitaCommand | undefined,
  ) {
    this.checker = new Checker(plan, RULES);
  }

  /** `isLast` says that no verification will follow, so an updated baseline is written now. */
  async check(isLast: boolean): Promise<CheckRun> {
    const { gate, known } = await this.checker.gate();
    if (!this.command) await this.refuseUndeclared();
    this.sets = await this.checker.checkBooks();
    const analyses = await analyse(this.sets, this.plan);
    return conclude(analyses, { ...this.plan, gate: { ...gate, isPreliminary: !isLast } }, known);
  }

  private async refuseUndeclared(): Promise<void> {
    for (const [{ session, books }] of await this.checker.prepare())
      if (session.discovered && books.length > 0)
        throw new DitagateError(
          `Nothing to build: no rules file declares the deliverables of ${session.searchFolder}. Give dita's arguments after "--", or run "ditagate init".`,
        );
  }

  async calls(): Promise<DitaCall[]> {
    const calls: DitaCall[] = [];
    const scratch = (): string => (this.scratch ??= fs.mkdtempSync(path.join(os.tmpdir(), "ditagate-")));
    for (const [set] of await this.checker.prepare()) {
      if (this.command) calls.push(callOfCommand(this.command, set, this.plan.cwd));
      else calls.push(...(await declaredCalls(set, scratch)));
      set.session.workspace.library.releaseParsers();
    }
    return calls;
  }

  async run(dita: string, call: DitaCall, streams: DitaStreams): Promise<FinishedCall> {
    const log = new ToolkitLog();
    // DITA-OT does not empty its log file, so one that it did not touch holds an earlier build's errors.
    const writtenAt = (): number | undefined => (call.logFile ? statOf(call.logFile)?.mtimeMs : undefined);
    const before = writtenAt();
    const exit = await runDita(commandLineOf(dita, call.args), call.cwd, streams, (line) => log.read(line));
    if (call.logFile && writtenAt() !== before) await readLogFile(call.logFile, log);
    return { ...call, ...exit, errors: log.errors() };
  }

  /** One report of what the source, the logs and the outputs show. */
  async verify(calls: FinishedCall[], onStep: Progress | undefined): Promise<CheckRun> {
    const { checker, plan } = this;
    const [failure] = calls.flatMap((call) => failureOf(call) ?? []);
    const sets: CheckedSet[] = [];
    for (const [index, [prepared, setChecker]] of (await checker.prepare()).entries()) {
      const own = calls.filter(({ set }) => set === prepared);
      const targets = own.flatMap((call) => (failureOf(call) ? [] : call.targets));
      const built = new Map(
        targets.map((each) => [each.book, outputOf(each, each.book.build.family === "html")]),
      );
      const { outputs = [] } = await verifySet(prepared, setChecker, built, plan, onStep);
      const checked = this.sets[index];
      if (!checked) continue;
      const verified = { ...checked, outputs, isBuilt: true };
      const [analysis] = await analyse([verified], plan);
      sets.push(
        own.reduce<CheckedSet>((set, call) => (analysis ? withLog(set, call, analysis) : set), verified),
      );
    }
    const { gate, known } = await checker.gate();
    const run = conclude(
      await analyse(sets, plan),
      { ...plan, gate: { ...gate, isPreliminary: !!failure } },
      known,
    );
    // A baseline or a setting can hide the finding about a failed build, but cannot make a pass of it.
    if (failure && run.report.summary.passed)
      throw new DitagateError(`dita ${failure}, so its output was not verified.`);
    addOutputsTo(run.report.summary, sets, plan.cwd);
    return run;
  }

  close(): void {
    this.checker.close();
    if (this.scratch) fs.rmSync(this.scratch, { recursive: true, force: true });
  }
}
