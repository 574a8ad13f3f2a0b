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
import { inputsOf, isStream } from "./report-file.js";
import { print, printFault } from "./terminal.js";

/** Editors save in several steps. */
const SETTLE_MS = 80;

/** What is wrong may be mended anywhere, even in a folder that is not there yet. So a failed run is tried again this often. */
const RETRY_MS = 1000;

/** Checks again after every change, until it is interrupted. */
export async function watch(plan: Plan, outputs: Output[]): Promise<never> {
  const live = new LiveCheck(plan);
  const ownFiles = outputs.flatMap(({ file }) => (file ? path.resolve(file) : []));
  const changed = new Set<string>();
  const changes = new EventTarget();
  const watcher = new FolderWatcher((file) => {
    if (ownFiles.includes(file) || isStream(file) || !live.notice(file)) return;
    changed.add(file);
    changes.dispatchEvent(new Event("change"));
  });
  let lastFault: string | undefined;
  let lastReport: string | undefined;
  try {
    for (;;) {
      const [files, lastShown] = [[...changed], lastFault];
      changed.clear();
      let isNews = true;
      try {
        const startedAt = Date.now();
        const run = await live.current();
        watcher.watch(run, filesNamedIn({ ...plan, paths: [] }), startedAt);
        const [report, read] = [JSON.stringify(run.report), inputsOf(run)];
        // A log of this output may lie in the folder. Answering its growth would make it grow for ever.
        isNews =
          lastFault !== undefined ||
          report !== lastReport ||
          files.some((file) => read.has(realPathOf(file)));
        lastReport = report;
        if (isNews && process.stdout.isTTY) await print("\u001b[2J\u001b[H");
        if (isNews) await writeReports(run, outputs);
        lastFault = undefined;
      } catch (error) {
        // A half-typed rules file is no reason to stop. A first run that fails has nothing to watch.
        if (!live.run || !(error instanceof DitagateError) || !process.stdout.writable) throw error;
        if (error.message !== lastFault) printFault(error);
        lastFault = error.message;
      }
      const saysSo = lastFault ? lastFault !== lastShown : isNews;
      // Ctrl-C is the usual way to end a watch, so it should give a plain exit status.
      await withSignalsCaught(async () => {
        if (saysSo) process.stderr.write("Watching for changes. Ctrl-C stops.\n");
        if (lastFault) await sleep(RETRY_MS);
        else if (changed.size === 0) await once(changes, "change");
        await sleep(SETTLE_MS);
      });
    }
  } finally {
    watcher.close();
    live.close();
  }
}
