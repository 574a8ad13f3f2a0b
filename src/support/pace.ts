import { setImmediate } from "node:timers/promises";

/** Long work calls this often, and awaits what it returns. It rejects when the work is cancelled. */
export type Pace = () => Promise<void> | undefined;

const SLICE_MS = 15;

/** Yields to the event loop now and then, so that signals, edits and requests are handled. */
export function paceOf(signal?: AbortSignal): Pace {
  let due = 0;
  const pause = async (): Promise<void> => {
    await setImmediate();
    signal?.throwIfAborted();
    due = performance.now() + SLICE_MS;
  };
  return () => (performance.now() < due ? undefined : pause());
}
