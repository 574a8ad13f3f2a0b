// Plans mv and rename over a whole set. Nothing is written here.
import { type EditPlan, planEdits } from "../edit/edit-plan.js";
import { changesInBaseline } from "../edit/move/data-files.js";
import { refuseBrokenLinks } from "../edit/move/guards.js";
import { planMove } from "../edit/move/plan-move.js";
import { Relocation } from "../edit/move/relocation.js";
import { type IdQuestion, renameId } from "../edit/rename/rename-id.js";
import { type KeyQuestion, renameKey } from "../edit/rename/rename-key.js";
import type { Move } from "../edit/transaction.js";
import type { Finding } from "../findings/report.js";
import { resolveBook } from "../resolve/book.js";
import { loadClosure } from "../resolve/files/closure.js";
import type { Graph } from "../resolve/model/graph.js";
import { groupBy } from "../support/collections.js";
import { readSettingsText } from "../support/decode.js";
import { DitagateError } from "../support/errors.js";
import { DISK, type FileStore, withUnsaved } from "../support/file-store.js";
import { extensionOf, isInside } from "../support/paths.js";
import { listed } from "../support/words.js";
import { SourceTexts } from "../xml/source-texts.js";
import { runCheck } from "./check.js";
import { loadEveryFile } from "./links.js";
import { planRun } from "./plan.js";
import { forEachSession, type RunOptions, type Session } from "./session.js";

/** Where an edit looks for references, and the baseline whose entries follow. */
export interface EditScope {
  options: RunOptions;
  root: string;
  baseline: string | undefined;
}

export interface PlannedEdit {
  plan: EditPlan;
  /** Those that were searched. */
  folders: string[];
}

async function planOver(
  { options, root }: EditScope,
  plan: (session: Session) => Promise<EditPlan>,
): Promise<PlannedEdit> {
  const [planned] = await forEachSession({ ...options, paths: [root] }, async (session) => ({
    plan: await plan(session),
    folders: session.workspace.files.folders().filter((folder) => isInside(root, folder)),
  }));
  return planned ?? { plan: { edits: [], leftovers: [] }, folders: [] };
}

export function planMoves(scope: EditScope, moves: Move[]): Promise<PlannedEdit> {
  return planOver(scope, async (session) => {
    const { workspace } = session;
    const files = await loadEveryFile(session);
    for (const [extension, syntax] of Object.entries({ ditaval: "tree", svg: "svg" } as const)) {
      const entries = files.flatMap(
        (file) => (extensionOf(file.path) === extension && workspace.files.find(file.path)) || [],
      );
      await loadClosure(
        workspace,
        entries.map((entry) => ({ entry, syntax })),
      );
    }
    refuseBrokenLinks(workspace.files, scope.root, moves);
    return planMove(workspace, scope.root, moves, scope.baseline);
  });
}

/** Every book of the set, and each again without its filter, so that filtered content has its keys resolved too. */
async function everyGraph(session: Session, options: RunOptions): Promise<Graph[]> {
  const { books } = await planRun(session, options);
  await loadEveryFile(session);
  const unfiltered = [
    ...groupBy(
      books.filter(({ rules }) => rules.length > 0),
      ({ map }) => map,
    ).values(),
  ].flatMap(([book]) => (book ? { ...book, filters: [], rules: [] } : []));
  const graphs: Graph[] = [];
  for (const book of [...books, ...unfiltered]) graphs.push(await resolveBook(session.workspace, book));
  return graphs;
}

/** The last guard: content may land where the new name is in use, which only a check of the result can tell. */
async function refuseNewFaults({ options, root }: EditScope, { edits }: EditPlan): Promise<void> {
  const { store = DISK } = options;
  const edited = withUnsaved(
    new Map([...store.unsaved, ...edits.map(({ real, after }) => [real, after] as const)]),
  );
  const placeOf = ({ rule, file, line }: Finding): string => `${rule} at ${file}:${line}`;
  const faultsIn = async (files: FileStore): Promise<string[]> =>
    (await runCheck({ ...options, paths: [root], baseline: undefined, store: files })).report.findings
      .filter(({ severity }) => severity !== "info")
      .map(placeOf);
  const before = new Set(await faultsIn(store));
  const added = (await faultsIn(edited)).filter((fault) => !before.has(fault));
  if (added.length > 0)
    throw new DitagateError(`The rename would cause ${listed(added, 3)}. Nothing was changed.`);
}

export async function planRename(
  scope: EditScope,
  question: KeyQuestion | IdQuestion,
  name: string,
): Promise<PlannedEdit> {
  const { options, root, baseline } = scope;
  const planned = await planOver(scope, async (session) => {
    const { workspace } = session;
    const graphs = await everyGraph(session, options);
    const { old, changes, doubts } =
      "key" in question
        ? renameKey(question, name, workspace, graphs)
        : renameId(question, name, workspace, graphs);
    const texts = new SourceTexts(workspace.store);
    const unread = workspace
      .allSources()
      .filter(
        ({ facts, path: file }) =>
          (facts.kind === "unreadable" || facts.claimsDita) && texts.linesOf(file).text.includes(old),
      );
    const outside = changes.find(({ file, from, to }) => from !== to && !isInside(root, file.real));
    if (outside)
      throw new DitagateError(
        `${outside.file.path} must change too, and lies outside ${root}. Widen --root.`,
      );
    const inBaseline = baseline
      ? changesInBaseline(new Relocation([]), baseline, readSettingsText(baseline, "baseline"), changes)
      : [];
    const { edits, leftovers } = planEdits(workspace.store, [...changes, ...inBaseline]);
    // Half a rename would break what works.
    if (leftovers[0])
      throw new DitagateError(
        `${leftovers[0].path}:${leftovers[0].line ?? 1}: ${leftovers[0].reason}. Nothing was changed.`,
      );
    return {
      edits,
      leftovers: [
        ...doubts.map(({ source, node, reason }) => ({
          path: source.path,
          line: texts.linesOf(source.path).positionAt(node.offset).line,
          reason,
        })),
        ...unread.map((source) => ({
          path: source.path,
          reason: `it cannot be read, and may name "${old}"`,
        })),
      ],
    };
  });
  await refuseNewFaults(scope, planned.plan);
  return planned;
}
