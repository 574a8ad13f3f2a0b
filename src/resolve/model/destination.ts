import type { Syntax } from "../../harvest/facts.js";
import type { FileType } from "../../support/stores/file-store.js";
import type { Uri } from "./uri.js";

export interface FileEntry {
  /** As it is spelt on disk. */
  path: string;
  /** With symbolic links resolved: the same for every path to one file. */
  real: string;
  type: FileType;
  /** It was asked for in another letter case. */
  wrongCase: boolean;
  /** Another name differs from that one in letter case too, so either may have been meant. */
  isAmbiguous?: boolean;
}

export type HrefFault =
  { kind: "uri" | "letter-case" | "web-as-local" | "schemeless" } | { kind: "format"; actual: string };

/** Where an href leads in the file system. It is the same for every deliverable. */
export interface Destination {
  uri: Uri;
  scope: "local" | "peer" | "external";
  /** Written, inherited or derived from the extension. */
  format: string;
  /** The absolute path that it names. For an external href, the URL. */
  wanted: string;
  /** What is there, if anything is. */
  entry: FileEntry | undefined;
  /** How to read the target. Absent for one that is not read. */
  syntax: Syntax | undefined;
  /** It has no `format`, and its extension is not that of a topic. */
  lacksFormat: boolean;
  /** Its `format` has a build copy it as it is, though it is a topic. */
  isCopiedTopic: boolean;
  /** Faults of the href itself, apart from a missing target. */
  faults: readonly HrefFault[];
}
