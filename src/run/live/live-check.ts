import type { DetailedFinding } from "../../findings/collector.js";
import { TrackedStore } from "../../support/cache/tracked-store.js";
import { realPathOf } from "../../support/files.js";
import { paceOf } from "../../support/pace.js";
import { Checker } from "../check/check.js";
import type { CheckRun } from "../check/conclusion.js";
import { amended, type Plan } from "../options/plan.js";
import { type LooseFile, looseFilesAmong, sourceAt } from "./loose-files.js";
import { checkOpenFiles, type EarlyResult } from "./open-files.js";

export interface LiveRun extends CheckRun {
  looseFiles: LooseFile[];
}

/** The findings of the report, which lacks what a baseline knows, and those of open files that no book uses. */
export function shownIn({ report, found, looseFiles }: LiveRun): DetailedFinding[] {
  const reported = new Set(report.findings);
  const shown = found.filter(({ finding }) => reported.has(finding));
  return [...shown, ...looseFiles.flatMap((looseFile) => looseFile.found)];
}

/** An editor's side of a live check. */
export interface OpenFiles {
  open: () => string[];
  /** Called with the open files' findings, if the full run takes a while longer. */
  onEarlyResults: (results: EarlyResult[]) => void;
}

/** If the full run is done this soon after the open files, their results are not shown apart, which would only flicker. */
const EARLY_RESULTS_AFTER_MS = 100;

/** A check that stays in memory, and follows edits. An edit cancels the run that it overtakes. */
export class LiveCheck {
  /** The last run that finished. */
  run: LiveRun | undefined;
  private readonly store: TrackedStore;
  private readonly checker: Checker;
  private isStale = true;
  private hasFailed = false;
  private controller = new AbortController();
  private running: Promise<LiveRun> | undefined;
  private parsing: Promise<void> | undefined;
  private readonly waiting: (() => void)[] = [];

  constructor(
    plan: Plan,
    private readonly editor?: OpenFiles,
  ) {
    this.store = new TrackedStore(plan.reading.store);
    this.checker = new Checker(amended(plan, "reading", { store: this.store }));
  }

  /** Records a file or folder that may have changed. False if no run has read it or looked for it. */
  notice(file: string, isOnDisk = true): boolean {
    if (!this.store.notice(file, isOnDisk) && !this.hasFailed) return false;
    this.isStale = true;
    this.controller.abort();
    return true;
  }

  /** Records a file that was opened or closed. False if a book uses it, so that nothing changes. */
  noticeTab(file: string): boolean {
    if (!this.running && this.run && sourceAt(realPathOf(file), this.run.analyses)) return false;
    return (this.isStale = true);
  }

  /** The run that a fresh check would give. One that failed is tried again. */
  current(): Promise<LiveRun> {
    if (!this.running && !this.isStale && this.run) return Promise.resolve(this.run);
    return (this.running ??= this.catchUp());
  }

  /** Resolves when the changes so far are parsed, which is long before they are checked. */
  async parsed(): Promise<void> {
    if (this.running && this.isStale) await new Promise<void>((resolve) => this.waiting.push(resolve));
    else await this.parsing?.catch(() => undefined);
  }

  /** Starts a parser, and lets it load this file's grammar, so that the next edit need not wait for that. */
  async prepareFor(file: string): Promise<void> {
    for (const { session } of this.run?.analyses ?? []) {
      const source = session.workspace.allSources().find((each) => each.path === file);
      if (source) await session.workspace.library.warmUpOn(file, source.syntax);
    }
  }

  close(): void {
    this.isStale = false;
    this.controller.abort();
    this.checker.close();
  }

  private async catchUp(): Promise<LiveRun> {
    try {
      for (;;) {
        const run = await this.attempt().catch((error: unknown) => {
          if (!this.isStale) throw error;
        });
        if (run && !this.isStale) return run;
      }
    } catch (error) {
      this.isStale = true;
      this.hasFailed = true;
      throw error;
    } finally {
      this.running = undefined;
    }
  }

  private async attempt(): Promise<LiveRun> {
    const waiting = this.waiting.splice(0);
    this.controller = new AbortController();
    const { signal } = this.controller;
    // What made the last run fail may have been fixed anywhere.
    this.store.advance(this.hasFailed);
    this.isStale = false;
    this.hasFailed = false;
    await (this.parsing = this.checker.refresh().finally(() => waiting.forEach((resolve) => resolve())));
    const early = await this.checkOpenFiles(signal);
    const run = await this.checker.run(signal).finally(() => clearTimeout(early));
    if (!this.run) for (const { session } of run.analyses) session.workspace.library.save();
    return (this.run = { ...run, looseFiles: await looseFilesAmong(this.editor?.open() ?? [], run) });
  }

  private async checkOpenFiles(signal: AbortSignal): Promise<NodeJS.Timeout | undefined> {
    const { editor, checker, run } = this;
    const files = editor?.open() ?? [];
    if (!editor || files.length === 0) return undefined;
    const last = { shown: run ? shownIn(run) : [], books: run?.analyses.flatMap(({ books }) => books) ?? [] };
    const results = await checkOpenFiles(files, checker, last, paceOf(signal));
    return setTimeout(() => signal.aborted || editor.onEarlyResults(results), EARLY_RESULTS_AFTER_MS);
  }
}
