import { TrackedStore } from "../../support/cache/tracked-store.js";
import { realPathOf } from "../../support/files.js";
import { Checker } from "../check/check.js";
import type { CheckRun } from "../check/conclusion.js";
import { amended, type Plan } from "../options/plan.js";
import { sourceAt, type Stray, straysAmong } from "./strays.js";

export interface LiveRun extends CheckRun {
  strays: Stray[];
}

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

  /** `open` gives the files that are open in an editor. */
  constructor(
    plan: Plan,
    private readonly open: () => Iterable<string> = () => [],
  ) {
    this.store = new TrackedStore(plan.reading.store);
    this.checker = new Checker(amended(plan, "reading", { store: this.store }));
  }

  /** Tells of a file or folder that may have changed. False if no run has read it or looked for it. */
  notice(file: string, isOnDisk = true): boolean {
    if (!this.store.notice(file, isOnDisk) && !this.hasFailed) return false;
    this.isStale = true;
    this.controller.abort();
    return true;
  }

  /** Tells of a file that was opened or closed. False if a book uses it, so that nothing changes. */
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
      if (source) await session.workspace.library.rehearse(file, source.syntax);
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
      [this.isStale, this.hasFailed] = [true, true];
      throw error;
    } finally {
      this.running = undefined;
    }
  }

  private async attempt(): Promise<LiveRun> {
    const waiting = this.waiting.splice(0);
    this.controller = new AbortController();
    const { signal } = this.controller;
    // What is wrong may have been mended anywhere.
    this.store.advance(this.hasFailed);
    [this.isStale, this.hasFailed] = [false, false];
    await (this.parsing = this.checker.refresh().finally(() => waiting.forEach((resolve) => resolve())));
    const run = await this.checker.run(signal);
    if (!this.run) for (const { session } of run.analyses) session.workspace.library.save();
    return (this.run = { ...run, strays: await straysAmong([...this.open()], run) });
  }
}
