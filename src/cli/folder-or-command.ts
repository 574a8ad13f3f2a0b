// "ditagate build" checked a folder of that name before there was such a command, and scripts rely on that.
import { findRoots } from "../resolve/files/roots.js";
import { planOf } from "../run/options/plan.js";
import { forEachSession } from "../run/sets/open-sets.js";
import { DitagateError } from "../support/errors.js";
import { Arguments, runOptionsOf } from "./arguments.js";
import { command as check } from "./commands/check.js";

/** The arguments as `check` reads them, or undefined if some of them belong to another command. */
function asArgumentsOfCheck(argv: string[]): Arguments | undefined {
  if (argv.includes("--")) return undefined;
  try {
    return new Arguments(argv, check.flags);
  } catch (error) {
    if (error instanceof DitagateError) return undefined;
    throw error;
  }
}

/** Whether the first word, which names both a command and a folder, is a folder of DITA for `check`. */
export async function meansFolder(argv: string[]): Promise<boolean> {
  const args = asArgumentsOfCheck(argv);
  if (!args) return false;
  const plan = planOf({ ...runOptionsOf(args, argv.slice(0, 1)), deliverables: [] });
  const sets = await forEachSession(plan, ({ workspace, inputs }) =>
    findRoots(workspace, inputs, { declaredRoots: [], usedElsewhere: new Set() }),
  );
  return sets.some(({ maps, topics }) => maps.length + topics.length > 0);
}
