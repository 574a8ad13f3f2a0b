// An editor applies an edit to its own reading of a file, and saves that. It gets one only where that reading is ours.
import type { WorkspaceEdit } from "vscode-languageserver";
import type { EditPlan, FileEdit } from "../../edit/edit-plan.js";
import { decode } from "../../support/decode.js";
import { DitagateError } from "../../support/errors.js";
import type { Buffers } from "../state/buffers.js";
import { textEditsOf } from "./conversions.js";

const normalized = (text: string): string => text.replace(/^\ufeff/, "").replace(/\r(?!\n)/g, "\n");

/** An editor opens a closed file by its byte-order mark or as UTF-8, whatever the file declares. */
function readsAsUtf8(bytes: Buffer): boolean {
  const { text, markLength } = decode(bytes);
  return markLength > 0 || text === normalized(bytes.toString());
}

/** Why the editor must not be given this edit, if it must not. `open` is the text of its buffer. */
function objectionTo({ before, after, splices }: FileEdit, open: string | undefined): string | undefined {
  const { text, encoding } = decode(before);
  const misread = `is in ${encoding}, and the editor may read or save it as UTF-8`;
  if (open === undefined) return readsAsUtf8(before) && readsAsUtf8(after) ? undefined : misread;
  const isLegacy = !/^utf/i.test(encoding);
  if (isLegacy && (open.includes("\ufffd") || splices.some((splice) => /\P{ASCII}/u.test(splice.text))))
    return misread;
  if (normalized(open) === text) return undefined;
  return isLegacy ? misread : "has changed in the editor since it was read";
}

/** `command` is the one that can make the edit instead. */
export function workspaceEditOf({ edits }: EditPlan, buffers: Buffers, command: string): WorkspaceEdit {
  for (const edit of edits) {
    const objection = objectionTo(edit, buffers.documentOf(edit.path)?.getText());
    if (objection)
      throw new DitagateError(
        `${edit.path} ${objection}. Save your work, and run "ditagate ${command}" in a terminal.`,
      );
  }
  const documentChanges = edits.map((edit) => ({
    textDocument: { uri: buffers.uriFor(edit.path), version: buffers.documentOf(edit.path)?.version ?? null },
    edits: textEditsOf(edit),
  }));
  if (buffers.takesVersions) return { documentChanges };
  return { changes: Object.fromEntries(documentChanges.map((each) => [each.textDocument.uri, each.edits])) };
}

/** The same, or nothing where the editor must not get it. */
export function safeEditOf(plan: EditPlan, buffers: Buffers): WorkspaceEdit | undefined {
  const isSafe = plan.edits.every((edit) => !objectionTo(edit, buffers.documentOf(edit.path)?.getText()));
  return isSafe ? workspaceEditOf(plan, buffers, "--fix") : undefined;
}
