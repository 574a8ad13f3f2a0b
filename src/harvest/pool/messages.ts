import type { FileStore } from "../../support/stores/file-store.js";
import type { HarvestBatch, HarvestRequest, HarvestSettings } from "../requests.js";

export type ToWorker =
  | { settings: HarvestSettings; unsaved: FileStore["unsaved"]; moves: FileStore["moves"] }
  | { requests: HarvestRequest[]; unsaved: [file: string, content: Buffer | undefined][] };
export type FromWorker = HarvestBatch | { fatal: string };
