// A signal handler runs only from the event loop, so a process that has a handler cannot be stopped during
// synchronous work. We therefore leave signals to the system, which ends the process at once, and catch
// them only while there is something to finish or to clean up.
import os from "node:os";
import { setImmediate } from "node:timers/promises";

export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export type ReleaseSignals = () => Promise<void>;

let isOwnProcess = false;
let catchers = 0;

function exitFor(signal: NodeJS.Signals): void {
  process.exit(128 + os.constants.signals[signal]);
}

/** Called by our own programs. A program that uses the API keeps its signals to itself. */
export function takeOverSignals(): void {
  isOwnProcess = true;
  // The first process of a container gets no signal that it does not catch.
  if (process.pid === 1) catchSignals();
}

/** Until the release, a signal waits for the end of the synchronous work under way, and `exit` listeners run. */
export function catchSignals(): ReleaseSignals {
  if (!isOwnProcess) return () => Promise.resolve();
  if (catchers++ === 0) for (const signal of STOP_SIGNALS) process.on(signal, exitFor);
  return async () => {
    // A signal that is still waiting would be lost with its handler. Two turns of the loop include a poll for it.
    await setImmediate();
    await setImmediate();
    if (--catchers === 0) for (const signal of STOP_SIGNALS) process.off(signal, exitFor);
  };
}

export async function withSignalsCaught<T>(work: () => T | Promise<T>): Promise<T> {
  const release = catchSignals();
  try {
    return await work();
  } finally {
    await release();
  }
}
