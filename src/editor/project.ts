import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { findRulesFile } from "../config/rules-file.js";
import type { CheckRun } from "../run/check/conclusion.js";
import type { EditScope } from "../run/edits.js";
import { FolderWatcher } from "../run/live/folder-watcher.js";
import { LiveCheck } from "../run/live/live-check.js";
import { amended, filesNamedIn, type Plan } from "../run/options/plan.js";
import { folderAround } from "../run/sets/surroundings.js";
import { causeOf } from "../support/errors.js";
import { realPathOf } from "../support/files.js";

/** What is wrong with the settings may be mended anywhere, so a failed run is tried again this often. */
const RETRY_MS = 2000;
/** A check that ends this soon is worth waiting for. After that, a request is answered from the one before. */
const PATIENCE_MS = 50;

/** One workspace folder: its check, kept current while buffers and files change. */
export class Project {
  /** Why the last run could not check. */
  fault: string | undefined;
  private readonly live: LiveCheck;
  private readonly watcher: FolderWatcher | undefined;
  private checking: Promise<void> = Promise.resolve();
  private shown: CheckRun | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  /** `watches`: the editor does not tell of changes to the disk. */
  constructor(
    readonly plan: Plan,
    watches: boolean,
    private readonly onChecked: () => void,
  ) {
    this.live = new LiveCheck(plan);
    this.watcher = watches ? new FolderWatcher((file) => this.changed(file, true)) : undefined;
    this.check();
  }

  get folder(): string {
    return this.plan.cwd;
  }

  /** The last result, at once. It may be behind the buffers. */
  get run(): CheckRun | undefined {
    return this.fault === undefined ? this.live.run : undefined;
  }

  opened(file: string): void {
    this.checking.then(() => (this.isClosed ? undefined : this.live.prepareFor(file))).catch(() => undefined);
  }

  changed(file: string, isOnDisk: boolean): void {
    if (this.live.notice(file, isOnDisk)) this.check();
  }

  /** Resolves when the result is current. */
  async settled(): Promise<void> {
    for (let awaited; awaited !== this.checking;) await (awaited = this.checking);
  }

  /** Resolves when the buffers are parsed, and gives their check a moment to end. */
  async parsed(): Promise<void> {
    await this.live.parsed();
    await Promise.race([this.settled(), sleep(PATIENCE_MS)]);
  }

  editScopeFor(file: string): EditScope {
    const { plan } = this;
    const rulesFile = plan.settings.rulesFile ?? findRulesFile(path.dirname(file));
    return {
      run: amended(plan, "settings", { rulesFile }),
      root: realPathOf(folderAround(file, this.folder)),
      baseline: plan.gate.baseline,
    };
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.watcher?.close();
    this.live.close();
  }

  private check(): void {
    clearTimeout(this.timer);
    if (this.isClosed) return;
    this.checking = this.live
      .current()
      .then((run) => this.show(run))
      .catch((error: unknown) => this.fail(causeOf(error)));
  }

  private show(run: CheckRun): void {
    if (run === this.shown || this.isClosed) return;
    [this.shown, this.fault] = [run, undefined];
    this.onChecked();
    this.watcher?.watch(run, filesNamedIn(this.plan));
  }

  private fail(fault: string): void {
    if (this.isClosed) return;
    [this.shown, this.fault] = [undefined, fault];
    clearTimeout(this.timer);
    // A folder without DITA is no fault, and the editor tells when it gets some.
    if (!fault.startsWith("Nothing to check")) this.timer = setTimeout(() => this.check(), RETRY_MS);
    this.onChecked();
  }
}
