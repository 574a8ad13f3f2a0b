// What mv and rename share.
import path from "node:path";
import { findRulesFile } from "../config/rules-file.js";
import { countOf, diffOf, redirectLines, skippedLines } from "../edit/describe.js";
import { canonical, refuseReadOnly } from "../edit/move/guards.js";
import { pathsWritten, type Transaction } from "../edit/write/transaction.js";
import { readBaseline } from "../findings/baseline.js";
import { forTerminal } from "../report/escape.js";
import { FileIndex } from "../resolve/files/file-index.js";
import type { EditScope } from "../run/edit-guard.js";
import type { PlannedEdit } from "../run/edits.js";
import { planOf } from "../run/options/plan.js";
import { setFolderOf } from "../run/sets/session.js";
import { folderAround } from "../run/sets/surroundings.js";
import { realPathOf } from "../support/files.js";
import { commonFolder, isInside, relativePath } from "../support/paths.js";
import { DISK, type Move } from "../support/stores/file-store.js";
import { type Arguments, type Flags, READING_FLAGS, runOptionsOf } from "./arguments.js";
import { makeEdit, previewEdit } from "./make-edit.js";
import { print, withProgress } from "./terminal.js";

export const EDITING_FLAGS: Flags = {
  "dry-run": { help: "show a diff, and change nothing" },
  root: { value: "folder", help: "where to look for references; by default the whole set" },
  baseline: { value: "file", help: "a baseline whose entries should follow" },
  ...READING_FLAGS,
};

export interface Refactoring extends PlannedEdit {
  moves: Move[];
  /** The start of the summary, for a dry run and for a real one. */
  words: { would: string; did: string };
}

export interface RefactoringRequest {
  /** The files whose set is searched for references. */
  files: string[];
  destination?: string;
  plan: (scope: EditScope) => Promise<Refactoring>;
}

function rootOf(args: Arguments, files: string[]): string {
  const around = (): string[] => files.map((file) => folderAround(path.resolve(file), process.cwd()));
  return realPathOf(path.resolve(args.one("root") ?? commonFolder(around()) ?? ""));
}

function foldersBelow(root: string): string[] {
  const files = new FileIndex(DISK);
  files.filesBelow(root);
  return files.folders();
}

/** The root, widened to hold all that is written within the set, and never a folder that moves. */
function journalFolderOf(root: string, refactoring: Refactoring): string {
  const set = setFolderOf(root, findRulesFile(root));
  const held = [
    ...pathsWritten(refactoring).filter((file) => isInside(set, file)),
    ...refactoring.moves.map(({ from }) => from),
  ];
  return commonFolder([root, ...held.map((file) => path.dirname(file))]) ?? root;
}

/** Shows or makes the edit, and returns the exit status. */
export async function refactor(args: Arguments, request: RefactoringRequest): Promise<number> {
  const cwd = process.cwd();
  const { files, destination } = request;
  const given = args.one("baseline");
  const baseline = given && realPathOf(path.resolve(given));
  const plan = async (): Promise<Refactoring & Transaction & { root: string }> => {
    // The root is found anew for each plan, since taking back a killed edit may have moved files.
    const root = rootOf(args, files);
    if (baseline) readBaseline(baseline);
    const config = args.one("config") ?? findRulesFile(path.dirname(path.resolve(files[0] ?? "")));
    const refactoring = await withProgress(planOf({ ...runOptionsOf(args, []), config }), (run, onStep) =>
      request.plan({ run, root, baseline, onStep }),
    );
    refuseReadOnly(refactoring.plan);
    return { ...refactoring, root, journalFolder: journalFolderOf(root, refactoring) };
  };
  const named = [baseline, destination && canonical(path.resolve(destination))].flatMap((each) => each ?? []);
  const command = { folders: foldersBelow(rootOf(args, files)), named, plan };
  const isDryRun = args.has("dry-run");
  const report = async ({ plan, root, words }: Refactoring & { root: string }): Promise<void> => {
    const extent = `${countOf(plan, "reference")} under ${forTerminal(relativePath(cwd, root) || ".")}\n`;
    await print(
      isDryRun
        ? `${diffOf(plan, cwd)}${forTerminal(words.would)}, and rewrite ${extent}${redirectLines(plan, cwd, "Would add")}`
        : `${forTerminal(words.did)}, and rewrote ${extent}${redirectLines(plan, cwd, "Added")}`,
    );
    process.stderr.write(skippedLines(plan, cwd));
  };
  const result = await (isDryRun ? previewEdit(command) : makeEdit(command, report));
  if (isDryRun) await report(result);
  return result.plan.skipped.every(({ isInComment }) => isInComment) ? 0 : 1;
}
