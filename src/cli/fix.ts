import { changeLines, countOf, diffOf, skippedLines, redirectLines } from "../edit/describe.js";
import { type Change, type EditPlan, type FileEdit, planEdits } from "../edit/edit-plan.js";
import { changesToFix } from "../edit/fix.js";
import { PlanInputs } from "../edit/plan-inputs.js";
import { planRedirects } from "../edit/redirects.js";
import type { Transaction } from "../edit/write/transaction.js";
import type { DetailedFinding } from "../findings/collector.js";
import type { FileEntry } from "../resolve/model/destination.js";
import { Source } from "../resolve/model/source.js";
import type { CheckRun } from "../run/check/conclusion.js";
import { runCheck } from "../run/check/run-check.js";
import { amended, type Plan } from "../run/options/plan.js";
import { isReadOnly } from "../support/files.js";
import { DISK, type FileStore, withUnsaved } from "../support/stores/file-store.js";
import { type EditCommand, makeEdit, previewEdit } from "./make-edit.js";
import { print } from "./terminal.js";

const MOST_ROUNDS = 10;

interface Fixes extends Transaction {
  /** The run on the set as it stands. */
  first: CheckRun;
}

/** A check of the files as `store` has them. It requests no web link, and does not compare the content of pages. */
function checkOver(check: Plan, store: FileStore): Promise<CheckRun> {
  const lean = amended(amended(check, "settings", { external: false }), "gate", { comparesContent: false });
  return runCheck(amended(lean, "reading", { store }));
}

async function planRound(
  check: Plan,
  store: FileStore,
  knownMoves: Map<string, string>,
  inputs: PlanInputs,
): Promise<{ plan: EditPlan; run: CheckRun }> {
  const plain = amended(check, "gate", { isPreliminary: true, since: undefined });
  const run = await checkOver(amended(plain, "reading", { knownMoves }), store);
  const changes: Change[][] = [];
  for (const { found, session } of run.analyses) {
    try {
      changes.push(await changesToFix(found, session.workspace));
    } finally {
      session.workspace.library.close();
    }
    inputs.addWorkspace(session.workspace);
    for (const { repair } of found) {
      if (!repair?.formerFile || !repair.file) continue;
      knownMoves.set(repair.formerFile, repair.file);
      inputs.addFile(repair.file);
    }
  }
  return { plan: planEdits(store, changes.flat()), run };
}

function redirectsAmong(found: DetailedFinding[]): { file: FileEntry; line: string }[] {
  return found.flatMap(({ repair, diagnostic: { source } }) =>
    repair?.line === undefined || source instanceof Source ? [] : { file: source, line: repair.line },
  );
}

/**
 * A repair can uncover another: a moved topic's own links, or the type of a target that is now found. So each
 * round is checked as if the earlier ones were saved.
 */
async function planFixes(check: Plan): Promise<Fixes> {
  const inputs = new PlanInputs();
  const edits = new Map<string, FileEdit>();
  const knownMoves = new Map<string, string>();
  const edited = (): FileStore => withUnsaved(new Map([...edits].map(([real, { after }]) => [real, after])));
  let first: CheckRun | undefined;
  for (let round = 1; ; round++) {
    const { plan, run } = await planRound(check, edited(), knownMoves, inputs);
    first ??= run;
    const writable = plan.edits.filter(({ real }) => !isReadOnly(real));
    for (const edit of writable) {
      const { before = edit.before, changes = [] } = edits.get(edit.real) ?? {};
      edits.set(edit.real, { ...edit, before, changes: [...changes, ...edit.changes] });
    }
    if (writable.length > 0 && round < MOST_ROUNDS) continue;
    const locked = plan.edits
      .filter(({ real }) => isReadOnly(real))
      .map(({ path }) => ({ path, reason: "it is read-only" }));
    // Redirects are planned last, because a page counts as moved only once the map that names it is repaired.
    const redirects = planRedirects(
      DISK,
      check.gate.since === undefined ? [] : redirectsAmong((await checkOver(check, edited())).found),
    );
    const skipped = [...plan.skipped, ...locked, ...redirects.skipped];
    const all = { edits: [...edits.values(), ...redirects.edits], skipped };
    return { plan: all, inputs, moves: [], journalFolder: undefined, first };
  }
}

function fixCommand(check: Plan): EditCommand<Fixes> {
  return { folders: [check.cwd], named: [], plan: () => planFixes(check) };
}

/** Returns the exit status of a check of the unchanged set. */
export async function previewFixes(check: Plan): Promise<number> {
  const { plan, first } = await previewEdit(fixCommand(check));
  await print(diffOf(plan, process.cwd()));
  process.stderr.write(
    `${skippedLines(plan, process.cwd())}${redirectLines(plan, process.cwd(), "Would add")}Would repair ${countOf(plan, "value")}.\n`,
  );
  const { report } = check.gate.since === undefined ? first : await checkOver(check, DISK);
  return report.summary.passed ? 0 : 1;
}

/** Lists the changes on standard error, because the report of what remains follows on standard output. */
export async function applyFixes(check: Plan): Promise<void> {
  const cwd = process.cwd();
  await makeEdit(fixCommand(check), ({ plan }) => {
    process.stderr.write(
      `${changeLines(plan, cwd)}${skippedLines(plan, cwd)}${redirectLines(plan, cwd, "Added")}Repaired ${countOf(plan, "value")}.\n`,
    );
  });
}
