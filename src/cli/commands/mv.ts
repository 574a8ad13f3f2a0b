import path from "node:path";
import { findRulesFile } from "../../config/rules-file.js";
import { countOf, diffOf, leftoverLines } from "../../edit/describe.js";
import type { EditPlan } from "../../edit/edit-plan.js";
import { planMove } from "../../edit/move.js";
import { commit, type Move, refuseToOverwrite } from "../../edit/transaction.js";
import { forTerminal } from "../../report/escape.js";
import { loadEveryFile } from "../../run/links.js";
import { forEachSession, type Session } from "../../run/session.js";
import { folderAround } from "../../run/surroundings.js";
import { DitagateError } from "../../support/errors.js";
import { realPathOf, statOf } from "../../support/files.js";
import { isInside, relativePath } from "../../support/paths.js";
import { type Command, READING_FLAGS, runOptionsOf, usageError } from "../arguments.js";
import { print } from "../terminal.js";

/** As with `mv`, a destination that is a folder, or ends in "/", receives the file under its own name. */
function moveOf(given: string, destination: string): Move {
  const from = path.resolve(given);
  if (!statOf(from)) throw new DitagateError(`${given} is not there.`);
  const isOtherFolder = statOf(destination)?.isDirectory() && realPathOf(destination) !== realPathOf(from);
  const isInto = isOtherFolder || (/[\\/]$/.test(destination) && statOf(from)?.isFile());
  const to = path.resolve(destination, isInto ? path.basename(from) : "");
  refuseToOverwrite({ from, to });
  if (isInside(from, to)) throw new DitagateError(`${given} cannot be moved into itself.`);
  return { from, to };
}

async function planIn(session: Session, move: Move): Promise<EditPlan> {
  const { workspace, settings, inputFolder } = session;
  const files = await loadEveryFile(session);
  const sources = workspace.allSources().filter((source) => isInside(inputFolder, source.path));
  const projects = files
    .map((file) => file.path)
    .filter((file) => /\.(json|ya?ml|ditaval)$/i.test(file) && (statOf(file)?.size ?? 0) < 200_000);
  return planMove(workspace, sources, [...new Set([settings.rulesFile ?? [], projects].flat())], move);
}

export const command: Command = {
  usage:
    "mv [options] <from> <to>\n\nMoves a file or a folder, and rewrites every reference into and out of it.",
  flags: {
    "dry-run": { help: "show a diff, and change nothing" },
    root: { value: "folder", help: "where to look for references; by default the whole set" },
    ...READING_FLAGS,
  },
  async run(args) {
    const [given, destination, ...rest] = args.positionals;
    if (given === undefined || destination === undefined || rest.length > 0)
      throw usageError("mv needs <from> and <to>.");
    const move = moveOf(given, destination);
    const cwd = process.cwd();
    const root = path.resolve(args.one("root") ?? folderAround(move.from, cwd));
    if (!isInside(root, move.from)) throw usageError(`${given} is not inside ${root}.`);
    const options = {
      ...runOptionsOf(args, [root]),
      config: args.one("config") ?? findRulesFile(path.dirname(move.from)),
    };
    const [plan = { edits: [], leftovers: [] }] = await forEachSession(options, (session) =>
      planIn(session, move),
    );

    const names = forTerminal(`${relativePath(cwd, move.from)} to ${relativePath(cwd, move.to)}`);
    const where = forTerminal(relativePath(cwd, root) || ".");
    if (args.has("dry-run")) {
      await print(
        `${diffOf(plan, cwd)}Would move ${names}, and rewrite ${countOf(plan, "reference")} under ${where}\n`,
      );
    } else {
      commit(plan.edits, move);
      await print(`Moved ${names}, and rewrote ${countOf(plan, "reference")} under ${where}\n`);
    }
    process.stderr.write(leftoverLines(plan, cwd));
    return plan.leftovers.length > 0 ? 1 : 0;
  },
};
