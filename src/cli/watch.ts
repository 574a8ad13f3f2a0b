import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { FactsCache } from "../harvest/cache/cache.js";
import type { CheckRun } from "../run/check.js";
import type { RunOptions } from "../run/session.js";
import { causeOf, DitagateError, errorCode } from "../support/errors.js";
import { commonFolder, isInside } from "../support/paths.js";
import { checkAndReport, filesNamedIn, type Output } from "./outputs.js";
import { print, printFault } from "./terminal.js";

/** Editors save in several steps. */
const SETTLE_MS = 80;

/** What is wrong may be mended anywhere, even in a folder that is not there yet. So a failed run is tried again this often. */
const RETRY_MS = 1000;

function foldersOf({ analyses }: CheckRun): string[] {
  return analyses.flatMap(({ session: { workspace, inputFolder } }) => {
    const own = workspace.allSources().map(({ real }) => path.dirname(real));
    const top = commonFolder([inputFolder, ...own]) ?? inputFolder;
    return [inputFolder, ...own, ...workspace.files.folders().filter((folder) => isInside(top, folder))];
  });
}

function settingsFilesOf({ analyses }: CheckRun, options: RunOptions): string[] {
  const files = analyses.flatMap(({ session: { settings, dependencies } }) => [
    ...settings.rulesFiles,
    ...settings.projects,
    ...dependencies(),
  ]);
  return [...files, ...filesNamedIn({ ...options, paths: [] })];
}

/** Checks again after every change, until it is interrupted. Unchanged files' facts stay in memory. */
export async function watch(options: RunOptions, outputs: Output[]): Promise<never> {
  const memory = new Map<string, FactsCache>();
  const ownFiles = outputs.flatMap(({ file }) => (file ? path.resolve(file) : []));
  const watchers = new Map<string, fs.FSWatcher>();
  const changes = new EventTarget();
  let seen = 0;
  let settingsFiles: string[] = [];
  let lastFault: string | undefined;
  const onChange = (folder: string, name: string | null): void => {
    const file = path.join(folder, name ?? "");
    if (
      (/^\.(?!ditagaterc|gitignore)/.test(name ?? "") && !settingsFiles.includes(file)) ||
      ownFiles.includes(file)
    )
      return;
    seen++;
    changes.dispatchEvent(new Event("change"));
  };
  // Watchers are made anew after each run, since one on a folder that was deleted and made again is deaf.
  const watchAll = (folders: string[]): void => {
    for (const folder of new Set(folders)) {
      const old = watchers.get(folder);
      try {
        watchers.set(
          folder,
          fs.watch(folder, (_event, name) => onChange(folder, name)).on("error", () => undefined),
        );
      } catch (error) {
        if (errorCode(error) !== "ENOENT")
          throw new DitagateError(`Cannot watch ${folder}: ${causeOf(error)}.`);
      }
      old?.close();
    }
  };

  try {
    for (;;) {
      const before = seen;
      const lastShown = lastFault;
      if (process.stdout.isTTY && !lastFault) await print("\u001b[2J\u001b[H");
      try {
        const run = await checkAndReport({ ...options, memory }, outputs);
        settingsFiles = settingsFilesOf(run, options);
        watchAll([...foldersOf(run), ...settingsFiles.map((file) => path.dirname(file))]);
        lastFault = undefined;
      } catch (error) {
        // A half-typed rules file is no reason to stop. A first run that fails has nothing to watch.
        if (watchers.size === 0 || !(error instanceof DitagateError) || !process.stdout.writable) throw error;
        if (error.message !== lastFault) printFault(error);
        lastFault = error.message;
      }
      if (!lastFault || lastFault !== lastShown)
        process.stderr.write("Watching for changes. Ctrl-C stops.\n");
      if (lastFault) await sleep(RETRY_MS);
      else if (seen === before)
        await new Promise((resolve) => changes.addEventListener("change", resolve, { once: true }));
      await sleep(SETTLE_MS);
    }
  } finally {
    for (const watcher of watchers.values()) watcher.close();
  }
}
