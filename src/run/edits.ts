// Plans mv and rename over a whole set. Nothing is written here.
import { staleInComments } from "../edit/comments.js";
import { type EditPlan, planEdits } from "../edit/edit-plan.js";
import { changesInBaseline } from "../edit/move/data-files.js";
import { refuseBrokenLinks } from "../edit/move/guards.js";
import { planMove } from "../edit/move/plan-move.js";
import { Relocation } from "../edit/move/relocation.js";
import { PlanInputs } from "../edit/plan-inputs.js";
import { type IdSelector, renameId } from "../edit/rename/rename-id.js";
import { type KeySelector, renameKey } from "../edit/rename/rename-key.js";
import { type Graph, resolveBook } from "../resolve/book/graph.js";
import { loadClosure } from "../resolve/files/closure.js";
import type { Book } from "../resolve/model/book.js";
import { DitagateError } from "../support/errors.js";
import { isFile } from "../support/files.js";
import { extensionOf, isInside } from "../support/paths.js";
import type { Move } from "../support/stores/file-store.js";
import { SourceTexts } from "../xml/source-texts.js";
import { announce, comparedPlan, type EditScope, everyBook } from "./edit-guard.js";
import { loadEveryFile, unreadableIn } from "./links.js";
import { forEachSession } from "./sets/open-sets.js";
import type { Session } from "./sets/session.js";

export interface PlannedEdit {
  plan: EditPlan;
  inputs: PlanInputs;
}

/** A rules file may name a baseline that has not been written yet. */
function baselineOf({ baseline }: EditScope, { settings }: Session): string | undefined {
  return baseline ?? (settings.baseline && isFile(settings.baseline) ? settings.baseline : undefined);
}

async function planOver(
  { run, root }: EditScope,
  plan: (session: Session) => Promise<EditPlan>,
): Promise<PlannedEdit> {
  const inputs = new PlanInputs();
  const [planned] = await forEachSession({ ...run, paths: [root] }, async (session) => {
    inputs.addRoot(session.workspace, root);
    const made = await plan(session);
    inputs.addWorkspace(session.workspace);
    return made;
  });
  return { plan: planned ?? { edits: [], skipped: [] }, inputs };
}

export function planMoves(scope: EditScope, moves: Move[]): Promise<PlannedEdit> {
  return planOver(scope, async (session) => {
    const { workspace } = session;
    const files = await loadEveryFile(session);
    for (const [extension, syntax] of Object.entries({ ditaval: "tree", svg: "svg" } as const)) {
      const entries = files.flatMap(
        (file) => (extensionOf(file.path) === extension && workspace.files.find(file.path)) || [],
      );
      const roots = entries.map((entry) => ({ entry, syntax }));
      await loadClosure(workspace, roots);
    }
    refuseBrokenLinks(workspace.files, scope.root, moves);
    const plan = planMove(workspace, scope.root, moves, baselineOf(scope, session));
    if (!workspace.allSources().some((source) => source.isDita())) return plan;
    // A move may be what fixes a rules file that names a missing map.
    const books = await everyBook(session).catch((error: unknown) => {
      if (!(error instanceof DitagateError)) throw error;
      plan.skipped.push({
        path: scope.root,
        reason: `its books cannot be resolved, so their links were not compared. ${error.message}`,
      });
      return [];
    });
    const unresolved = books.map((book): [Book] => [book]);
    return comparedPlan(scope, session, unresolved, plan, moves);
  });
}

export function planRename(
  scope: EditScope,
  selector: KeySelector | IdSelector,
  name: string,
): Promise<PlannedEdit> {
  const { root } = scope;
  return planOver(scope, async (session) => {
    const { workspace } = session;
    const books = await everyBook(session);
    await loadEveryFile(session);
    const resolved: [Book, Graph][] = [];
    for (const [index, book] of books.entries()) {
      await announce(scope, "Resolving", index, books.length);
      resolved.push([book, await resolveBook(workspace, book)]);
    }
    const graphs = resolved.map(([, graph]) => graph);
    const { old, changes, ambiguous, isStale } =
      "key" in selector
        ? renameKey(selector, name, workspace, graphs)
        : renameId(selector, name, workspace, graphs);
    const outside = changes.find(({ file, from, to }) => from !== to && !isInside(root, file.real));
    if (outside)
      throw new DitagateError(
        `${outside.file.path} must change too, and lies outside ${root}. Widen --root.`,
      );
    const inBaseline = changesInBaseline(new Relocation([]), baselineOf(scope, session), changes);
    const plan = planEdits(workspace.store, [...changes, ...inBaseline]);
    const [firstSkipped] = plan.skipped;
    // Half a rename would break what works.
    if (firstSkipped)
      throw new DitagateError(
        `${firstSkipped.path}:${firstSkipped.line ?? 1}: ${firstSkipped.reason}. Nothing was changed.`,
      );
    const { edits, skipped } = await comparedPlan(scope, session, resolved, plan, []);
    const texts = new SourceTexts(workspace.store);
    for (const { source, node, reason } of ambiguous)
      skipped.push({
        path: source.path,
        line: texts.linesOf(source.path).positionAt(node.offset).line,
        reason,
      });
    for (const { path } of unreadableIn(workspace))
      if (texts.linesOf(path).text.includes(old))
        skipped.push({ path, reason: `it cannot be read, and may name "${old}"` });
    return { edits, skipped: [...skipped, ...staleInComments(workspace, workspace.allSources(), isStale)] };
  });
}
