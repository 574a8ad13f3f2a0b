import fs from "node:fs";
import path from "node:path";
import { causeOf, DitagateError, errorCode } from "../../support/errors.js";
import { commonFolder, isInside } from "../../support/paths.js";
import { sameItems } from "../../support/recall/cell.js";
import type { CheckRun } from "../check/conclusion.js";
import type { Session } from "../sets/session.js";

function foldersOf({ analyses }: CheckRun): string[] {
  return analyses.flatMap(({ session: { workspace, inputFolder } }) => {
    const own = workspace.allSources().map(({ real }) => path.dirname(real));
    const top = commonFolder([inputFolder, ...own]) ?? inputFolder;
    return [inputFolder, ...own, ...workspace.files.folders().filter((folder) => isInside(top, folder))];
  });
}

/** Watches all that a run rests on. */
export class FolderWatcher {
  private readonly watchers = new Map<string, fs.FSWatcher>();
  private settingsFiles = new Set<string>();
  private sessions: Session[] = [];
  private hasHeardOfMove = false;

  constructor(private readonly onChange: (file: string) => void) {}

  /** After a file has come or gone all watchers are made anew, since one on a folder that was deleted and made again is deaf. */
  watch(run: CheckRun, named: string[]): void {
    const sessions = run.analyses.map(({ session }) => session);
    if (!this.hasHeardOfMove && sameItems(sessions, this.sessions)) return;
    [this.sessions, this.hasHeardOfMove] = [sessions, false];
    const read = run.analyses.flatMap(({ session: { settings, dependencies } }) => [
      ...settings.rulesFiles,
      ...settings.dataFiles,
      ...settings.projects,
      ...dependencies(),
    ]);
    this.settingsFiles = new Set([...read, ...named]);
    const old = new Map(this.watchers);
    this.watchers.clear();
    try {
      for (const folder of new Set([
        ...foldersOf(run),
        ...[...this.settingsFiles].map((file) => path.dirname(file)),
      ]))
        this.add(folder);
    } finally {
      for (const watcher of old.values()) watcher.close();
    }
  }

  close(): void {
    for (const watcher of this.watchers.values()) watcher.close();
    this.watchers.clear();
  }

  private add(folder: string): void {
    const heard = (event: string, name: string | null): void => {
      this.hasHeardOfMove ||= event === "rename";
      const file = path.join(folder, name ?? "");
      if (!/^\.(?!ditagaterc|gitignore)/.test(name ?? "") || this.settingsFiles.has(file))
        this.onChange(file);
    };
    try {
      this.watchers.set(
        folder,
        fs.watch(folder, heard).on("error", () => undefined),
      );
    } catch (error) {
      if (errorCode(error) !== "ENOENT")
        throw new DitagateError(`Cannot watch ${folder}: ${causeOf(error)}.`);
    }
  }
}
