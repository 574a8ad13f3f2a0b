// What mv and rename share.
import path from "node:path";
import { setImmediate } from "node:timers/promises";
import { findRulesFile } from "../config/rules-file.js";
import { countOf, diffOf, leftoverLines, redirectLines } from "../edit/describe.js";
import { refuseReadOnly } from "../edit/move/guards.js";
import { commitMove, hasKilledMove, undoKilledMove } from "../edit/transaction.js";
import { readBaseline } from "../findings/baseline.js";
import { forTerminal } from "../report/escape.js";
import type { EditScope, PlannedEdit } from "../run/edits.js";
import { amended, planOf } from "../run/options/plan.js";
import { folderAround } from "../run/sets/surroundings.js";
import { DitagateError } from "../support/errors.js";
import { clearStagedFiles, realPathOf } from "../support/files.js";
import { commonFolder, relativePath } from "../support/paths.js";
import { withSignalsCaught } from "../support/signals.js";
import type { Move } from "../support/stores/file-store.js";
import { type Arguments, type Flags, READING_FLAGS, runOptionsOf } from "./arguments.js";
import { print, withProgress } from "./terminal.js";

export const EDITING_FLAGS: Flags = {
  "dry-run": { help: "show a diff, and change nothing" },
  root: { value: "folder", help: "where to look for references; by default the whole set" },
  baseline: { value: "file", help: "a baseline whose entries should follow" },
  ...READING_FLAGS,
};

/** The set round these files, after a killed edit in it is taken back. */
export function scopeAround(args: Arguments, files: string[]): EditScope {
  const around = files.map((file) => folderAround(path.resolve(file), process.cwd()));
  const root = realPathOf(path.resolve(args.one("root") ?? commonFolder(around) ?? ""));
  if (hasKilledMove(root)) {
    if (args.has("dry-run"))
      throw new DitagateError(
        `An earlier mv or rename in ${root} was killed. Run without --dry-run, which first takes that back.`,
      );
    undoKilledMove(root);
    process.stderr.write("Cleared what a killed mv or rename had left.\n");
  }
  const given = args.one("baseline");
  const baseline = given && realPathOf(path.resolve(given));
  if (baseline) readBaseline(baseline);
  const config = args.one("config") ?? findRulesFile(path.dirname(path.resolve(files[0] ?? "")));
  return { run: planOf({ ...runOptionsOf(args, []), config }), root, baseline };
}

/** Plans an edit with a progress line. Until it returns, Ctrl-C leaves every file as it is. */
export function planShown(
  scope: EditScope,
  plan: (scope: EditScope) => Promise<PlannedEdit>,
): Promise<PlannedEdit> {
  return withProgress((onProgress, onStep) =>
    plan({ ...scope, run: amended(scope.run, "reading", { onProgress }), onStep }),
  );
}

/** Shows or makes the edit, and returns the exit status. */
export async function finishEdit(
  args: Arguments,
  { root }: EditScope,
  { plan, folders }: PlannedEdit,
  moves: Move[],
  words: { would: string; did: string },
): Promise<number> {
  const cwd = process.cwd();
  refuseReadOnly(plan);
  // A Ctrl-C that came during the last step of the planning still cancels.
  await setImmediate();
  const extent = `${countOf(plan, "reference")} under ${forTerminal(relativePath(cwd, root) || ".")}\n`;
  if (args.has("dry-run")) {
    await print(
      `${diffOf(plan, cwd)}${forTerminal(words.would)}, and rewrite ${extent}${redirectLines(plan, cwd, "Would add")}`,
    );
  } else {
    clearStagedFiles(folders);
    await withSignalsCaught(() => commitMove(root, plan.edits, moves));
    await print(`${forTerminal(words.did)}, and rewrote ${extent}${redirectLines(plan, cwd, "Added")}`);
  }
  process.stderr.write(leftoverLines(plan, cwd));
  return plan.leftovers.every(({ isDormant }) => isDormant) ? 0 : 1;
}
