import { once } from "node:events";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { FolderWatcher } from "../run/live/folder-watcher.js";
import { LiveCheck } from "../run/live/live-check.js";
import { filesNamedIn, type Plan } from "../run/options/plan.js";
import { DitagateError } from "../support/errors.js";
import { realPathOf } from "../support/files.js";
import { withSignalsCaught } from "../support/signals.js";
import { type Output, writeReports } from "./outputs.js";
import { inputsOf, streamAt } from "./report-file.js";
import { print, printFault } from "./terminal.js";

/** Editors save in several steps, so a run starts this long after a change. */
const DEBOUNCE_MS = 80;

/** A run that fails does not tell which files to watch, so it is tried again this often. */
const RETRY_MS = 1000;

/** Checks again after every change, until it is interrupted. */
export async function watch(plan: Plan, outputs: Output[]): Promise<never> {
  const live = new LiveCheck(plan);
  const ownFiles = outputs.flatMap(({ file }) => (file ? path.resolve(file) : []));
  const changed = new Set<string>();
  const changes = new EventTarget();
  const watcher = new FolderWatcher((file) => {
    if (ownFiles.includes(file) || streamAt(file) || !live.notice(file)) return;
    changed.add(file);
    changes.dispatchEvent(new Event("change"));
  });
  let lastError: string | undefined;
  let lastReport: string | undefined;
  try {
    for (;;) {
      const [files, previousError] = [[...changed], lastError];
      changed.clear();
      let shouldPrint = true;
      try {
        const startedAt = Date.now();
        const run = await live.current();
        watcher.watch(run, filesNamedIn({ ...plan, paths: [] }), startedAt);
        const [report, read] = [JSON.stringify(run.report), inputsOf(run)];
        // This output may be logged to a watched folder. Printing a report for each change to that log would never end.
        const hasInputChanged = files.some((file) => read.has(realPathOf(file)));
        shouldPrint = lastError !== undefined || report !== lastReport || hasInputChanged;
        lastReport = report;
        if (shouldPrint && process.stdout.isTTY) await print("\u001b[2J\u001b[H");
        if (shouldPrint) await writeReports(run, outputs);
        lastError = undefined;
      } catch (error) {
        // A half-typed rules file is no reason to stop. A first run that fails has nothing to watch.
        if (!live.run || !(error instanceof DitagateError) || !process.stdout.writable) throw error;
        if (error.message !== lastError) printFault(error);
        lastError = error.message;
      }
      const shouldPrompt = lastError ? lastError !== previousError : shouldPrint;
      // Ctrl-C is the usual way to end a watch, so it should give a plain exit status.
      await withSignalsCaught(async () => {
        if (shouldPrompt) process.stderr.write("Watching for changes. Ctrl-C stops.\n");
        if (lastError) await sleep(RETRY_MS);
        else if (changed.size === 0) await once(changes, "change");
        await sleep(DEBOUNCE_MS);
      });
    }
  } finally {
    watcher.close();
    live.close();
  }
}
