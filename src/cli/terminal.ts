import fs from "node:fs";
import { forTerminal } from "../report/escape.js";
import { amended, type Plan } from "../run/options/plan.js";
import { causeOf, DitagateError } from "../support/errors.js";
import { statOfStream } from "../support/files.js";

const PROGRESS_AFTER_MS = 1000;
const PROGRESS_EVERY_MS = 100;

/** Resolves when all the text is written, so that a report is never cut short. It rejects if the pipe is closed. */
export async function print(text: string): Promise<void> {
  try {
    // On a full disk, Node's stream for a file reports success after writing only a part.
    if (statOfStream(1)?.isFile()) fs.writeFileSync(1, text);
    else
      await new Promise<void>((resolve, reject) =>
        process.stdout.write(text, (error) => (error ? reject(error) : resolve())),
      );
  } catch (error) {
    throw new DitagateError(`Cannot write to standard output: ${causeOf(error)}.`);
  }
}

export function printFault(error: unknown): void {
  const isOurs = error instanceof DitagateError;
  const message = isOurs
    ? error.message
    : `Internal fault, so nothing was checked: ${causeOf(error)}. DITAGATE_DEBUG=1 shows where.`;
  process.stderr.write(`ditagate: ${message.split("\n").map(forTerminal).join("\n")}\n`);
  if (process.env.DITAGATE_DEBUG && error instanceof Error) process.stderr.write(`${error.stack ?? ""}\n`);
}

export function wantsColor(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR === undefined
    ? process.stdout.isTTY && TERM !== "dumb"
    : FORCE_COLOR !== "0" && FORCE_COLOR !== "false";
}

/** Runs `work` with a progress line on standard error, if that is a terminal and the run is long. */
export async function withProgress<T>(
  plan: Plan,
  work: (plan: Plan, onStep?: (step: string) => void) => Promise<T>,
): Promise<T> {
  if (!process.stderr.isTTY || process.env.TERM === "dumb") return work(plan);
  const firstAt = performance.now() + PROGRESS_AFTER_MS;
  let nextAt = firstAt;
  const show = (step: string): void => {
    if (performance.now() < nextAt) return;
    nextAt = performance.now() + PROGRESS_EVERY_MS;
    process.stderr.write(`\r\u001b[2K${step}`);
  };
  const onProgress = (done: number, known: number): void => show(`Reading ${done} of ${known} files`);
  try {
    return await work(amended(plan, "reading", { onProgress }), show);
  } finally {
    if (nextAt > firstAt) process.stderr.write("\r\u001b[2K");
  }
}
