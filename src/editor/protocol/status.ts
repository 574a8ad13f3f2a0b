// Our two notifications beyond the protocol. docs/editors.md describes them.

/** A deliverable, and the folder in which `--deliverable` would name it. */
export interface Choice {
  folder: string;
  name: string;
}

export interface Status {
  state: "checking" | "passed" | "failed" | "not checked";
  /** The verdict with its counts, or why there is none. */
  detail: string;
  deliverables: (Choice & { title: string })[];
  /** Absent while all are checked. */
  chosen?: Choice | undefined;
}

/** From the server, with a `Status`. */
export const STATUS = "ditagate/status";
/** From the editor, with `{ chosen?: Choice }`. */
export const CHOOSE = "ditagate/choose";
