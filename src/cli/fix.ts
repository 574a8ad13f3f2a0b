import { countOf, diffOf, leftoverLines } from "../edit/describe.js";
import { type Change, type EditPlan, planEdits } from "../edit/edit-plan.js";
import { changesToFix } from "../edit/fix.js";
import { commit } from "../edit/transaction.js";
import { runCheck } from "../run/check.js";
import type { RunOptions } from "../run/session.js";
import { DISK } from "../support/file-store.js";
import { print } from "./terminal.js";

const MOST_ROUNDS = 10;

async function planFixes(options: RunOptions): Promise<{ plan: EditPlan; passed: boolean }> {
  const baseline = options.updateBaseline ? undefined : options.baseline;
  const { analyses, report } = await runCheck({
    ...options,
    baseline,
    updateBaseline: false,
    external: false,
  });
  const changes: Change[][] = [];
  for (const { found, session } of analyses) {
    try {
      changes.push(await changesToFix(found, session.workspace));
    } finally {
      session.workspace.library.close();
    }
  }
  return { plan: planEdits(options.store ?? DISK, changes.flat()), passed: report.summary.passed };
}

/** The status is that of the set as it stands. */
export async function previewFixes(options: RunOptions): Promise<number> {
  const { plan, passed } = await planFixes(options);
  await print(diffOf(plan, process.cwd()));
  process.stderr.write(`${leftoverLines(plan, process.cwd())}Would repair ${countOf(plan, "value")}.\n`);
  return passed ? 0 : 1;
}

/** Speaks on standard error, because the report of what remains follows on standard output. */
export async function applyFixes(options: RunOptions): Promise<void> {
  const done: EditPlan = { edits: [], leftovers: [] };
  // A repair can uncover another: a moved topic's own links, or the type of a target that is now found.
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const { edits, leftovers } = (await planFixes(options)).plan;
    commit(edits);
    Object.assign(done, { edits: [...done.edits, ...edits], leftovers });
    if (edits.length === 0) break;
  }
  process.stderr.write(`${leftoverLines(done, process.cwd())}Repaired ${countOf(done, "value")}.\n`);
}
