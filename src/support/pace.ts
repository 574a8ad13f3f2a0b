import { setImmediate } from "node:timers/promises";

/** Long work calls this often, and awaits what it returns. It rejects when the work is cancelled. */
export type Pace = () => Promise<void> | undefined;

const SLICE_MS = 15;

/** Gives signals, edits and requests a turn now and then. */
export function paceOf(signal?: AbortSignal): Pace {
  let due = 0;
  const giveWay = async (): Promise<void> => {
    await setImmediate();
    signal?.throwIfAborted();
    due = performance.now() + SLICE_MS;
  };
  return () => (performance.now() < due ? undefined : giveWay());
}
