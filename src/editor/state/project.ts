import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { findRulesFile } from "../../config/rules-file.js";
import type { EditScope } from "../../run/edit-guard.js";
import { FolderWatcher } from "../../run/live/folder-watcher.js";
import { LiveCheck, type LiveRun } from "../../run/live/live-check.js";
import type { EarlyResult } from "../../run/live/open-files.js";
import { amended, filesNamedIn, type Plan } from "../../run/options/plan.js";
import { folderAround } from "../../run/sets/surroundings.js";
import { causeOf } from "../../support/errors.js";
import { realPathOf } from "../../support/files.js";
import type { Buffers } from "./buffers.js";

/** What is wrong with the settings may be fixed anywhere, so a failed run is tried again this often. */
const RETRY_MS = 2000;
/** A check that ends this soon is worth waiting for. After that, a request is answered from the one before. */
const PATIENCE_MS = 50;

export interface ProjectListener {
  onEarlyResults: (project: Project, results: EarlyResult[]) => void;
  /** The check of a project has begun or ended. Without one, the projects or the open files have changed. */
  onState: (project?: Project) => void;
}

/** One workspace folder, or one file outside them all: its check, kept current while buffers and files change. */
export class Project {
  /** Why the last run could not check. */
  fault: string | undefined;
  isChecking = false;
  /** Neither a run nor a fault has come yet. */
  isNew = true;
  private readonly live: LiveCheck;
  private readonly watcher: FolderWatcher;
  private checking: Promise<void> = Promise.resolve();
  private awaited: Promise<LiveRun> | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(
    readonly plan: Plan,
    buffers: Buffers,
    watchedByEditor: string | undefined,
    private readonly listener: ProjectListener,
  ) {
    this.live = new LiveCheck(plan, {
      open: () => buffers.files(),
      onEarlyResults: (results) => listener.onEarlyResults(this, results),
    });
    this.watcher = new FolderWatcher((file) => buffers.changedOnDisk([file]), watchedByEditor);
    this.check();
  }

  get folder(): string {
    return this.plan.cwd;
  }

  /** The last result, at once. It may be behind the buffers. */
  get run(): LiveRun | undefined {
    return this.fault === undefined ? this.live.run : undefined;
  }

  /** A folder without DITA is no fault. */
  get isEmpty(): boolean {
    return this.fault?.startsWith("Nothing to check") ?? false;
  }

  /** A file was opened or closed. */
  toggled(file: string): void {
    if (this.live.noticeTab(file)) this.check();
    this.checking.then(() => (this.isClosed ? undefined : this.live.prepareFor(file))).catch(() => undefined);
  }

  changed(file: string, isOnDisk: boolean): void {
    if (this.live.notice(file, isOnDisk)) this.check();
  }

  /** Resolves when the result is current. */
  async settled(): Promise<void> {
    for (let awaited; awaited !== this.checking;) await (awaited = this.checking);
  }

  /** Resolves when the buffers are parsed, and waits briefly for their check to end. */
  async parsed(): Promise<void> {
    await this.live.parsed();
    await Promise.race([this.settled(), sleep(PATIENCE_MS)]);
  }

  editScopeFor(file: string): EditScope {
    const { plan } = this;
    const rulesFile = plan.settings.rulesFile ?? findRulesFile(path.dirname(file));
    return {
      // An edit concerns every deliverable, whichever is shown.
      run: amended(amended(plan, "settings", { rulesFile }), "books", { deliverables: [] }),
      root: realPathOf(folderAround(file, this.folder)),
      baseline: plan.gate.baseline,
    };
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.watcher.close();
    this.live.close();
  }

  private check(isRetry = false): void {
    clearTimeout(this.timer);
    if (this.isClosed) return;
    const startedAt = Date.now();
    const running = this.live.current();
    if (running === this.awaited) return;
    this.awaited = running;
    this.checking = running
      .then((run) => {
        if (!this.isClosed) this.watcher.watch(run, filesNamedIn(this.plan), startedAt);
      })
      .then(() => undefined, causeOf)
      .then((fault) => this.finish(running, fault));
    if (isRetry || this.isChecking) return;
    this.isChecking = true;
    if (!this.isNew) this.listener.onState(this);
  }

  private finish(running: Promise<LiveRun>, fault: string | undefined): void {
    if (this.isClosed || running !== this.awaited) return;
    this.fault = fault;
    this.isChecking = false;
    this.isNew = false;
    // The editor reports when an empty folder gets some DITA.
    if (fault !== undefined && !this.isEmpty) this.timer = setTimeout(() => this.check(true), RETRY_MS);
    this.listener.onState(this);
  }
}
