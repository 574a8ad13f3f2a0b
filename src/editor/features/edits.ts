import path from "node:path";
import {
  type CancellationToken,
  type Connection,
  type FileRename,
  LSPErrorCodes,
  MessageType,
  type ProgressToken,
  ResponseError,
  type WorkspaceEdit,
} from "vscode-languageserver/node.js";
import { skippedLines } from "../../edit/describe.js";
import { refuseReadOnly } from "../../edit/move/guards.js";
import { refuseKilledEdits } from "../../edit/write/journal.js";
import type { EditScope } from "../../run/edit-guard.js";
import { planMoves, type PlannedEdit } from "../../run/edits.js";
import { causeOf } from "../../support/errors.js";
import { listed } from "../../support/words.js";
import { cancellation } from "../protocol/connection.js";
import { workspaceEditOf } from "../protocol/workspace-edits.js";
import { type Buffers, fileAt } from "../state/buffers.js";
import type { Projects } from "../state/projects.js";
import type { Publisher } from "../state/publisher.js";

interface EditRequest {
  file: string;
  command: "rename" | "mv";
  token: CancellationToken;
  /** The editor's own, for progress. */
  workDoneToken?: ProgressToken | undefined;
}

/** Plans the edits of `rename` and `mv`, for the editor to apply. */
export class Edits {
  constructor(
    private readonly connection: Connection,
    private readonly buffers: Buffers,
    private readonly projects: Projects,
    private readonly publisher: Publisher,
  ) {}

  /** An editor moves the files whatever the answer, and shows no error, so the writer is told here. */
  async willMove(files: FileRename[], token: CancellationToken): Promise<WorkspaceEdit | null> {
    const moves = files
      .map(({ oldUri, newUri }) => ({ from: fileAt(oldUri) ?? "", to: fileAt(newUri) ?? "" }))
      .filter(({ from, to }) => from && to);
    const [first] = moves;
    if (!first || this.projects.of(first.from)?.isEmpty) return null;
    try {
      return await this.plan({ file: first.from, command: "mv", token }, (scope) => planMoves(scope, moves));
    } catch (error) {
      const names = listed(moves.map(({ from }) => path.basename(from)));
      this.publisher.show(
        MessageType.Error,
        `The links to and from ${names} were not rewritten. Undo the move to keep them. ${causeOf(error)}`,
      );
      throw error;
    }
  }

  async plan(
    { file, command, token, workDoneToken }: EditRequest,
    plan: (scope: EditScope) => Promise<PlannedEdit>,
  ): Promise<WorkspaceEdit | null> {
    const project = this.projects.of(file);
    if (!project) return null;
    const { window } = this.connection;
    const own = workDoneToken === undefined ? await window.createWorkDoneProgress() : undefined;
    const progress = own ?? window.attachWorkDoneProgress(workDoneToken);
    progress.begin(`ditagate ${command}`, undefined, "Reading the set", true);
    const refuseIfCancelled = (): void => {
      if (token.isCancellationRequested || own?.token.isCancellationRequested) throw cancellation();
    };
    const onStep = (step: string): void => {
      refuseIfCancelled();
      progress.report(step);
    };
    try {
      const { plan: planned, inputs } = await plan({ ...project.editScopeFor(file), onStep });
      await refuseKilledEdits(inputs.folders());
      refuseIfCancelled();
      refuseReadOnly(planned);
      const edit = workspaceEditOf(planned, this.buffers, command);
      if (planned.skipped.length > 0)
        this.publisher.show(MessageType.Warning, skippedLines(planned, project.folder));
      return edit;
    } catch (error) {
      throw error instanceof ResponseError
        ? error
        : new ResponseError(LSPErrorCodes.RequestFailed, causeOf(error));
    } finally {
      progress.done();
    }
  }
}
