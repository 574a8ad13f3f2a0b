// How mv, rename and --fix go from a plan to the files, while other edits may be running.
import { StalePlanError } from "../edit/edit-plan.js";
import { recoverKilledEdits, refuseKilledEdits } from "../edit/write/journal.js";
import { commit, pathsWritten, type Transaction } from "../edit/write/transaction.js";
import { withSignalsCaught } from "../support/signals.js";

const MOST_ATTEMPTS = 5;

export interface EditCommand<T extends Transaction> {
  /** The folders that the plan will read, as far as that is known beforehand. */
  folders: string[];
  /** The real paths that the user gave. A killed edit may be taken back there, even outside the set. */
  named: string[];
  plan: () => Promise<T>;
}

async function recover(folders: string[], named: string[]): Promise<boolean> {
  const hasRecovered = await withSignalsCaught(() => recoverKilledEdits(folders, named));
  if (hasRecovered) process.stderr.write("Cleared what a killed mv or rename had left.\n");
  return hasRecovered;
}

/** Plans without a lock, since that takes long, and plans again if the files have changed meanwhile. */
export async function makeEdit<T extends Transaction>(
  { folders, named, plan }: EditCommand<T>,
  report: (made: T) => Promise<void> | void,
): Promise<T> {
  await recover(folders, named);
  for (let attempt = 1; ; attempt++) {
    try {
      const transaction = await plan();
      if (await recover(transaction.inputs.folders(), named)) continue;
      // A signal ends the command only after the files are written, and the user is told so.
      await withSignalsCaught(async () => {
        if (pathsWritten(transaction).length > 0) await commit(transaction);
        await report(transaction);
      });
      return transaction;
    } catch (error) {
      if (!(error instanceof StalePlanError) || attempt >= MOST_ATTEMPTS) throw error;
    }
  }
}

export async function previewEdit<T extends Transaction>({ folders, plan }: EditCommand<T>): Promise<T> {
  await refuseKilledEdits(folders);
  const transaction = await plan();
  await refuseKilledEdits(transaction.inputs.folders());
  return transaction;
}
