import { takeOverSignals } from "../support/signals.js";
import { tuneForLongRun, tuneForShortRun } from "../support/tuning.js";
import { printFault } from "./terminal.js";

/** Runs a program. The exit status is 2 unless the program returns another. Exiting also kills the parser processes. */
export async function runProgram(program: () => Promise<number>): Promise<void> {
  process.exitCode = 2;
  if (process.argv.some((word) => word === "lsp" || word === "--watch")) tuneForLongRun();
  else tuneForShortRun();
  takeOverSignals();
  // A failed write is reported by the call that made it.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
  process.on("uncaughtException", (error) => {
    printFault(error);
    process.exit(2);
  });
  try {
    process.exitCode = await program();
  } catch (error) {
    printFault(error);
  }
  // Standard output has been flushed by `print`. Exiting now saves the time that freeing a large heap takes.
  process.stderr.write("", () => process.exit());
}
