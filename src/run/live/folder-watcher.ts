import fs from "node:fs";
import path from "node:path";
import { sameItems } from "../../support/collections.js";
import { causeOf, DitagateError, errorCode } from "../../support/errors.js";
import { statOf } from "../../support/files.js";
import { isInside } from "../../support/paths.js";
import { DISK } from "../../support/stores/file-store.js";
import type { CheckRun } from "../check/conclusion.js";
import { WatchList } from "./watch-list.js";

/** The clock that stamps files lags a little behind the one that we read. */
const CLOCK_LAG_MS = 20;

/** Watches everything on disk that a run has read or looked for. */
export class FolderWatcher {
  private readonly watchers = new Map<string, fs.FSWatcher>();
  private list = new WatchList([], []);
  /** What the list was made from. Most edits leave it the same. */
  private basis: unknown[] = [];

  /** Nothing below `watchedElsewhere` is watched, because an editor reports the changes there. */
  constructor(
    private readonly onChange: (file: string) => void,
    private readonly watchedElsewhere?: string,
  ) {}

  /** `named` are the files that the user named, and `startedAt` is when the run began. */
  watch(run: CheckRun, named: string[], startedAt: number): void {
    const sessions = run.analyses.map(({ session }) => session);
    const basis = sessions.flatMap(({ workspace: { files }, settings, dependencies }) => [
      files,
      files.lookups().size,
      settings,
      dependencies().join("\n"),
    ]);
    if (sameItems(basis, this.basis)) return;
    const previous = this.list;
    this.list = new WatchList(sessions, named);
    for (const folder of this.watchers.keys()) if (!this.list.names.has(folder)) this.stop(folder);
    const missed = [...this.list.names.keys()].flatMap((folder) => {
      const wasWatched = this.watchers.has(folder);
      if (!wasWatched && !this.start(folder)) return [];
      if (wasWatched && previous.ownFolders.has(folder)) return [];
      return this.changedIn(folder, startedAt, wasWatched ? previous : undefined);
    });
    this.basis = basis;
    for (const file of missed) this.report(file);
  }

  close(): void {
    for (const folder of this.watchers.keys()) this.stop(folder);
  }

  /** What may have changed after the run had read it, and before it was watched. */
  private changedIn(folder: string, since: number, watched: WatchList | undefined): string[] {
    const isRecent = (stats: fs.Stats | undefined): boolean => (stats?.ctimeMs ?? 0) >= since - CLOCK_LAG_MS;
    const hasNewNames = isRecent(statOf(folder));
    const names = new Set([
      ...(this.list.names.get(folder)?.values() ?? []),
      ...(DISK.list(folder)?.keys() ?? []),
    ]);
    return [...names]
      .filter((name) => this.list.has(folder, name) && !watched?.has(folder, name))
      .map((name) => path.join(folder, name))
      .filter((file) => {
        const stats = statOf(file);
        return stats ? isRecent(stats) && !this.list.listed.has(file) : hasNewNames;
      });
  }

  /** False if the folder is not there, or is not ours to watch. */
  private start(folder: string): boolean {
    if (this.watchedElsewhere !== undefined && isInside(this.watchedElsewhere, folder)) return false;
    if (!statOf(folder)?.isDirectory()) return false;
    try {
      const watcher = fs.watch(folder, (event, name) => {
        if (name === null) this.report(folder);
        else if (this.list.has(folder, name)) this.report(path.join(folder, name), event === "rename");
      });
      watcher.on("error", () => undefined);
      this.watchers.set(folder, watcher);
      return true;
    } catch (error) {
      if (errorCode(error) === "ENOENT" || !this.list.ownFolders.has(folder)) return false;
      throw new DitagateError(`Cannot watch ${folder}: ${causeOf(error)}.`);
    }
  }

  private stop(folder: string): void {
    this.watchers.get(folder)?.close();
    this.watchers.delete(folder);
  }

  /** A change to a link's target, or to a folder above that, is a change to the link too. */
  private report(file: string, hasComeOrGone = true): void {
    const changed = new Set([file]);
    for (const each of changed)
      for (const [link, target] of this.list.links) if (isInside(each, target)) changed.add(link);
    for (const each of changed) {
      if (hasComeOrGone && this.list.names.has(each)) this.restartBelow(each);
      this.onChange(each);
    }
  }

  /** A watcher stays with the folder that it was started on, even when another one takes that folder's name. */
  private restartBelow(top: string): void {
    for (const folder of this.list.names.keys()) {
      if (!isInside(top, folder)) continue;
      this.stop(folder);
      try {
        this.start(folder);
      } catch {
        // The next run tries again, and reports the cause.
        this.basis = [];
      }
    }
  }
}
