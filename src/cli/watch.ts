import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { FactsCache } from "../harvest/cache/cache.js";
import type { CheckRun } from "../run/check.js";
import type { RunOptions } from "../run/session.js";
import { causeOf, DitagateError, errorCode } from "../support/errors.js";
import { commonFolder, isInside } from "../support/paths.js";
import { checkAndReport, type Output } from "./outputs.js";
import { print, printFault } from "./terminal.js";

/** Editors save in several steps. */
const SETTLE_MS = 80;

function foldersOf({ analyses }: CheckRun, memory: Map<string, FactsCache>, options: RunOptions): string[] {
  const folders = analyses.flatMap(({ session: { workspace, settings, inputFolder } }) => {
    const own = workspace.allSources().map(({ real }) => path.dirname(real));
    const top = commonFolder([inputFolder, ...own]) ?? inputFolder;
    return [
      inputFolder,
      ...own,
      ...workspace.files.folders().filter((folder) => isInside(top, folder)),
      path.dirname(settings.rulesFile ?? top),
    ];
  });
  const named = [options.baseline, options.project, options.linkOrigins, options.mimeTypes].flatMap(
    (file) => file ?? [],
  );
  const files = [...named, ...[...memory.values()].flatMap((cache) => cache.dependencies())];
  return [...folders, ...files.map((file) => path.dirname(path.resolve(file)))];
}

/** Checks again after every change, until it is interrupted. Unchanged files' facts stay in memory. */
export async function watch(options: RunOptions, outputs: Output[]): Promise<never> {
  const memory = new Map<string, FactsCache>();
  const ownFiles = outputs.flatMap(({ file }) => (file ? path.resolve(file) : []));
  const watchers = new Map<string, fs.FSWatcher>();
  const changes = new EventTarget();
  let seen = 0;
  const onChange = (folder: string, name: string | null): void => {
    if (/^\.(?!ditagaterc)/.test(name ?? "") || ownFiles.includes(path.join(folder, name ?? ""))) return;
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
      if (process.stdout.isTTY) await print("\u001b[2J\u001b[H");
      try {
        watchAll(foldersOf(await checkAndReport({ ...options, memory }, outputs), memory, options));
      } catch (error) {
        // A half-typed rules file is no reason to stop. A first run that fails has nothing to watch.
        if (watchers.size === 0 || !(error instanceof DitagateError) || !process.stdout.writable) throw error;
        printFault(error);
      }
      process.stderr.write("Watching for changes. Ctrl-C stops.\n");
      if (seen === before)
        await new Promise((resolve) => changes.addEventListener("change", resolve, { once: true }));
      await sleep(SETTLE_MS);
    }
  } finally {
    for (const watcher of watchers.values()) watcher.close();
  }
}
