import { takeOverSignals } from "../support/signals.js";
import { tuneForLongRun, tuneForShortRun } from "../support/tuning.js";
import { printFault } from "./terminal.js";

/** Runs a program so that only its own end can give status 0. Exiting also kills the parser processes. */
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
  // Standard output has been flushed by `print`. Exiting now saves taking a large heap apart.
  process.stderr.write("", () => process.exit());
}
