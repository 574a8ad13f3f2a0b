import path from "node:path";
import { findRulesFile } from "../config/rules-file.js";
import type { CheckRun } from "../run/check.js";
import type { EditScope } from "../run/edits.js";
import { FolderWatcher } from "../run/live/folder-watcher.js";
import { LiveCheck } from "../run/live/live-check.js";
import type { RunOptions } from "../run/session.js";
import { folderAround } from "../run/surroundings.js";
import { causeOf } from "../support/errors.js";
import { realPathOf } from "../support/files.js";

/** After an edit that may concern other files, they are checked once typing has paused this long. */
const PAUSE_MS = 300;
/** What is wrong with the settings may be mended anywhere, so a failed run is tried again this often. */
const RETRY_MS = 2000;

/** One workspace folder: its check, kept current while buffers and files change. */
export class Project {
  readonly options: RunOptions;
  /** Why the last run could not check. */
  fault: string | undefined;
  private readonly live: LiveCheck;
  private readonly watcher: FolderWatcher | undefined;
  private readonly edited = new Set<string>();
  private turn: Promise<unknown> = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private lastEdited: string | undefined;
  /** Since the last full run, places in the graphs have moved. */
  private hasShifted = false;
  private isClosed = false;

  /** `watches`: the editor does not tell of changes to the disk. */
  constructor(
    readonly folder: string,
    options: RunOptions,
    watches: boolean,
    private readonly onChecked: () => void,
  ) {
    this.options = { ...options, cwd: folder };
    this.live = new LiveCheck(this.options);
    this.watcher = watches ? new FolderWatcher((file) => this.changed(file)) : undefined;
    this.checkAllAfter(0);
  }

  /** The last result, at once. It may be behind the buffers. */
  get run(): CheckRun | undefined {
    return this.live.run;
  }

  opened(file: string): void {
    this.lastEdited = file;
    void this.inTurn(() => this.live.prepareFor(file));
  }

  changed(file: string): void {
    if (this.edited.has(file)) return;
    this.edited.add(file);
    clearTimeout(this.timer);
    void this.inTurn(async () => {
      this.edited.delete(file);
      try {
        if (await this.live.checkFile(file)) {
          this.hasShifted = true;
          this.lastEdited = file;
          this.onChecked();
        }
      } finally {
        if (!this.live.isCurrent) this.checkAllAfter(PAUSE_MS);
      }
    });
  }

  /** Runs `work` on a result that is current. `isExact`: the places of links in other files must be current too. */
  withRun<T>(work: (run: CheckRun) => T | Promise<T>, isExact = false): Promise<T | undefined> {
    const result = this.turn.then(async () => {
      if (!this.live.isCurrent || (isExact && this.hasShifted)) await this.checkAll();
      return this.fault === undefined && this.live.run ? work(this.live.run) : undefined;
    });
    this.turn = result.catch(() => undefined);
    return result;
  }

  editScopeFor(file: string): EditScope {
    const { config, baseline } = this.options;
    const options = { ...this.options, config: config ?? findRulesFile(path.dirname(file)) };
    return {
      options,
      root: realPathOf(folderAround(file, this.folder)),
      baseline: baseline && path.resolve(this.folder, baseline),
    };
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.watcher?.close();
    void this.inTurn(() => Promise.resolve(this.live.close()));
  }

  /** A step that fails leaves the check stale, and the full run that follows tells why. */
  private inTurn(step: () => Promise<void>): Promise<unknown> {
    return (this.turn = this.turn.then(step).catch(() => undefined));
  }

  private checkAllAfter(delay: number): void {
    clearTimeout(this.timer);
    if (!this.isClosed)
      this.timer = setTimeout(
        () => void this.inTurn(async () => (this.live.isCurrent ? undefined : this.checkAll())),
        delay,
      );
  }

  private async checkAll(): Promise<void> {
    try {
      const run = await this.live.checkAll();
      [this.fault, this.hasShifted] = [undefined, false];
      if (!this.isClosed)
        this.watcher?.watch(
          run,
          [this.options.baseline ?? []].flat().map((file) => path.resolve(this.folder, file)),
        );
    } catch (error) {
      this.fault = causeOf(error);
      // A folder without DITA is no fault, and the editor tells when it gets some.
      if (!this.fault.startsWith("Nothing to check")) this.checkAllAfter(RETRY_MS);
    }
    this.onChecked();
    if (this.lastEdited && this.fault === undefined) await this.live.prepareFor(this.lastEdited);
  }
}
