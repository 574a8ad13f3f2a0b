import type { Origin, SchemaBinding } from "../config/settings.js";
import type { FileStore } from "../support/stores/file-store.js";
import type { XmlSettings } from "../xml/document.js";
import type { EngineName } from "../xml/engine/engines.js";
import type { Syntax } from "./facts.js";

/** All that facts depend on, apart from files. */
export interface HarvestSettings extends XmlSettings {
  origins: Origin[];
  schematron: SchemaBinding[];
  /** Absent where the parser process chooses. */
  engine: EngineName | undefined;
}

export interface HarvestRequest {
  file: string;
  syntax: Syntax;
  /** Asks for all the file's elements and text, instead of validation and Schematron. Such a result is not cached. */
  withText?: boolean;
}

export interface HarvestResult {
  packed: Buffer;
  /** The digest of the file's bytes. Absent when the result must not be cached. */
  digest?: string | undefined;
  stamp?: string | undefined;
  /** Keys into the batch's `groups`. */
  groups: string[];
}

export interface HarvestBatch {
  results: HarvestResult[];
  groups: DependencyGroups;
}

/** Lists of files that results depend on, by key. A grammar's list is shared by all the files that use it. */
export type DependencyGroups = Record<string, [file: string, digest: string | null][]>;

export type ToWorker =
  | { settings: HarvestSettings; unsaved: FileStore["unsaved"]; moves: FileStore["moves"] }
  | { requests: HarvestRequest[]; unsaved: [file: string, content: Buffer | undefined][] };
export type FromWorker = HarvestBatch | { fatal: string };
