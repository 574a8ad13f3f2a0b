import path from "node:path";
import { findRulesFile } from "../../config/rules-file.js";
import { countOf, diffOf, leftoverLines } from "../../edit/describe.js";
import type { EditPlan } from "../../edit/edit-plan.js";
import { movesOf, refuseBrokenLinks, refuseReadOnly } from "../../edit/move/guards.js";
import { planMove } from "../../edit/move/plan-move.js";
import { commitMove, hasKilledMove, type Move, undoKilledMove } from "../../edit/transaction.js";
import { readBaseline } from "../../findings/baseline.js";
import { forTerminal } from "../../report/escape.js";
import { loadClosure } from "../../resolve/files/closure.js";
import { loadEveryFile } from "../../run/links.js";
import { forEachSession, type Session } from "../../run/session.js";
import { folderAround } from "../../run/surroundings.js";
import { DitagateError } from "../../support/errors.js";
import { clearStagedFiles, realPathOf } from "../../support/files.js";
import { commonFolder, extensionOf, isInside, relativePath } from "../../support/paths.js";
import { listed } from "../../support/words.js";
import { type Arguments, type Command, READING_FLAGS, runOptionsOf, usageError } from "../arguments.js";
import { print } from "../terminal.js";

async function planIn(
  session: Session,
  moves: Move[],
  baseline: string | undefined,
): Promise<{ plan: EditPlan; folders: string[] }> {
  const { workspace, inputFolder: root } = session;
  const files = await loadEveryFile(session);
  const others = { ditaval: "tree", svg: "svg" } as const;
  for (const [extension, syntax] of Object.entries(others)) {
    const entries = files.flatMap(
      (file) => (extensionOf(file.path) === extension && workspace.files.find(file.path)) || [],
    );
    await loadClosure(
      workspace,
      entries.map((entry) => ({ entry, syntax })),
    );
  }
  refuseBrokenLinks(workspace.files, root, moves);
  return {
    plan: planMove(workspace, root, moves, baseline),
    folders: workspace.files.folders().filter((folder) => isInside(root, folder)),
  };
}

/** The folder to search, after a killed move in it is taken back. */
function preparedRoot(args: Arguments, sources: string[]): string {
  const around = sources.map((source) => folderAround(path.resolve(source), process.cwd()));
  const root = realPathOf(path.resolve(args.one("root") ?? commonFolder(around) ?? ""));
  if (!hasKilledMove(root)) return root;
  if (args.has("dry-run"))
    throw new DitagateError(
      `An earlier mv in ${root} was killed. Run mv without --dry-run, which first takes that back.`,
    );
  undoKilledMove(root);
  process.stderr.write("Cleared what a killed mv had left.\n");
  return root;
}

export const command: Command = {
  usage:
    "mv [options] <from…> <to>\n\nMoves files or folders, and rewrites every reference into and out of them.",
  flags: {
    "dry-run": { help: "show a diff, and change nothing" },
    root: { value: "folder", help: "where to look for references; by default the whole set" },
    baseline: { value: "file", help: "a baseline whose entries should follow" },
    ...READING_FLAGS,
  },
  async run(args) {
    const [sources, destination] = [args.positionals.slice(0, -1), args.positionals.at(-1)];
    if (sources.length === 0 || destination === undefined) throw usageError("mv needs <from> and <to>.");
    const cwd = process.cwd();
    const root = preparedRoot(args, sources);
    const moves = movesOf(sources, destination);
    const stranger = moves.find(({ from }) => !isInside(root, from));
    if (stranger) throw usageError(`${relativePath(cwd, stranger.from)} is not inside ${root}.`);
    const given = args.one("baseline");
    const baseline = given && realPathOf(path.resolve(given));
    if (baseline) readBaseline(baseline);
    const config = args.one("config") ?? findRulesFile(path.dirname(moves[0]?.from ?? root));
    const [planned] = await forEachSession({ ...runOptionsOf(args, [root]), config }, (session) =>
      planIn(session, moves, baseline),
    );
    const { plan, folders } = planned ?? { plan: { edits: [], leftovers: [] }, folders: [] };
    refuseReadOnly(plan);

    const names = forTerminal(
      listed(moves.map(({ from, to }) => `${relativePath(cwd, from)} to ${relativePath(cwd, to)}`)),
    );
    const where = forTerminal(relativePath(cwd, root) || ".");
    if (args.has("dry-run")) {
      await print(
        `${diffOf(plan, cwd)}Would move ${names}, and rewrite ${countOf(plan, "reference")} under ${where}\n`,
      );
    } else {
      clearStagedFiles(folders);
      commitMove(root, plan.edits, moves);
      await print(`Moved ${names}, and rewrote ${countOf(plan, "reference")} under ${where}\n`);
    }
    process.stderr.write(leftoverLines(plan, cwd));
    return plan.leftovers.length > 0 ? 1 : 0;
  },
};
