// The entry point of a parser process. It answers each list of requests with one message.
import fs from "node:fs";
import { causeOf, DitagateError } from "../../support/errors.js";
import { STOP_SIGNALS } from "../../support/signals.js";
import { followingUnsaved } from "../../support/stores/file-store.js";
import { withMoves } from "../../support/stores/moved-store.js";
import { tuneForShortRun } from "../../support/tuning.js";
import { loadEngine } from "../../xml/engine/engines.js";
import { Harvester } from "../harvester.js";
import type { FromWorker, ToWorker } from "../requests.js";

// libxml2's errors arrive as Error objects by the thousand, and nobody reads their stacks.
Error.stackTraceLimit = 0;
tuneForShortRun();

let harvester: Harvester | undefined;
const unsaved = new Map<string, Buffer>();

async function answer(message: ToWorker): Promise<void> {
  const send = (reply: FromWorker): void => {
    if (process.connected) process.send?.(reply);
  };
  for (const [file, content] of message.unsaved) {
    if (content) unsaved.set(file, content);
    else unsaved.delete(file);
  }
  try {
    if ("settings" in message)
      harvester = new Harvester(
        message.settings,
        await loadEngine(message.settings.engine),
        withMoves(followingUnsaved(unsaved), message.moves ?? []),
      );
    else if (harvester) send(await harvester.harvest(message.requests));
  } catch (error) {
    if (!(error instanceof DitagateError)) throw error;
    send({ fatal: causeOf(error) });
  }
}

let queue = Promise.resolve();
process.on("message", (message: ToWorker) => {
  queue = queue.then(() => answer(message));
});
// A parent that a signal has ended cannot clean up, and Ctrl-C reaches this process too.
for (const event of ["disconnect", ...STOP_SIGNALS]) process.on(event, () => process.exit());
process.on("exit", () => {
  const { DITAGATE_CATALOG_COPY: copy } = process.env;
  if (copy) fs.rmSync(copy, { recursive: true, force: true });
});
