import { movesOf } from "../../edit/move/guards.js";
import type { EditScope } from "../../run/edit-guard.js";
import { planMoves } from "../../run/edits.js";
import { isInside, relativePath } from "../../support/paths.js";
import { listed } from "../../support/words.js";
import { type Command, usageError } from "../arguments.js";
import { EDITING_FLAGS, refactor, type Refactoring } from "../editing.js";

async function plan(scope: EditScope, sources: string[], destination: string): Promise<Refactoring> {
  const cwd = process.cwd();
  const moves = movesOf(sources, destination);
  const outside = moves.find(({ from }) => !isInside(scope.root, from));
  if (outside) throw usageError(`${relativePath(cwd, outside.from)} is not inside ${scope.root}.`);
  const names = listed(moves.map(({ from, to }) => `${relativePath(cwd, from)} to ${relativePath(cwd, to)}`));
  const words = { would: `Would move ${names}`, did: `Moved ${names}` };
  return { ...(await planMoves(scope, moves)), moves, words };
}

export const command: Command = {
  usage:
    "mv [options] <from…> <to>\n\nMoves files or folders, and rewrites every reference into and out of them.",
  flags: EDITING_FLAGS,
  run(args) {
    const [sources, destination] = [args.positionals.slice(0, -1), args.positionals.at(-1)];
    if (sources.length === 0 || destination === undefined) throw usageError("mv needs <from> and <to>.");
    return refactor(args, {
      files: sources,
      destination,
      plan: (scope) => plan(scope, sources, destination),
    });
  },
};
