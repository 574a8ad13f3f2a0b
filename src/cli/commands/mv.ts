import { movesOf } from "../../edit/move/guards.js";
import { planMoves } from "../../run/edits.js";
import { isInside, relativePath } from "../../support/paths.js";
import { listed } from "../../support/words.js";
import { type Command, usageError } from "../arguments.js";
import { EDITING_FLAGS, finishEdit, planShown, scopeAround } from "../editing.js";

export const command: Command = {
  usage:
    "mv [options] <from…> <to>\n\nMoves files or folders, and rewrites every reference into and out of them.",
  flags: EDITING_FLAGS,
  async run(args) {
    const [sources, destination] = [args.positionals.slice(0, -1), args.positionals.at(-1)];
    if (sources.length === 0 || destination === undefined) throw usageError("mv needs <from> and <to>.");
    const cwd = process.cwd();
    const scope = scopeAround(args, sources);
    const moves = movesOf(sources, destination);
    const stranger = moves.find(({ from }) => !isInside(scope.root, from));
    if (stranger) throw usageError(`${relativePath(cwd, stranger.from)} is not inside ${scope.root}.`);
    const names = listed(
      moves.map(({ from, to }) => `${relativePath(cwd, from)} to ${relativePath(cwd, to)}`),
    );
    return finishEdit(args, scope, await planShown(scope, (shown) => planMoves(shown, moves)), moves, {
      would: `Would move ${names}`,
      did: `Moved ${names}`,
    });
  },
};
