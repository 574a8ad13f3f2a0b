import type { Origin, SchemaBinding } from "../config/settings.js";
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
  /** Asks for all its elements and text, in place of validation and Schematron. Such a result is not cached. */
  withText?: boolean;
}

export interface HarvestResult {
  packed: Buffer;
  /** Of the file's bytes. Absent when the result must not be cached. */
  digest?: string | undefined;
  stamp?: string | undefined;
  /** Keys into the batch's `groups`. */
  groups: string[];
}

export interface HarvestBatch {
  results: HarvestResult[];
  /** Lists of files that results rest on. A grammar's list is shared by all the files that use it. */
  groups: Record<string, [file: string, digest: string | null][]>;
}
