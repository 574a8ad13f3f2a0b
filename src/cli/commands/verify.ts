import path from "node:path";
import { planOf } from "../../run/options/plan.js";
import { declaredOutputOf, type OutputsPlan, runVerify } from "../../run/verify.js";
import { statOf } from "../../support/files.js";
import { relativePath } from "../../support/paths.js";
import { listed } from "../../support/words.js";
import { type Command, DELIVERABLE_FLAGS, READING_FLAGS, usageError } from "../arguments.js";
import { contradictionsIn, refuseToReplaceInputs, writeReports } from "../outputs.js";
import { withProgress } from "../terminal.js";
import { checkOptionsOf, REPORT_FLAGS, reportsOf } from "./check.js";

/** `--built` names the output of one deliverable, or the folder that holds those of a project file. */
function outputsPlanOf(built: string | undefined, cwd: string): OutputsPlan["outputOf"] {
  if (built === undefined) return (deliverable) => declaredOutputOf(deliverable, path.join(cwd, "out"));
  const given = path.resolve(cwd, built);
  return ({ declared }, all) => {
    const names = [...new Set(all.map(({ name, input }) => name ?? relativePath(cwd, input)))];
    const inner = declared?.projectFile && path.resolve(given, declared.projectOutput ?? "");
    if (names.length === 1) return inner && statOf(inner) ? inner : given;
    if (inner && all.every((each) => each.declared?.projectFile)) return inner;
    throw usageError(
      `--built names one output, and there are ${names.length} deliverables: ${listed(names)}. Pick one with --deliverable.`,
    );
  };
}

export const command: Command = {
  usage:
    "verify [options] [paths…]\n\nCompares a built HTML folder or PDF with its source. Without --built, each deliverable's output.",
  flags: {
    built: { value: "folder-or-pdf", help: "what the build wrote" },
    ...DELIVERABLE_FLAGS,
    ...REPORT_FLAGS,
    ...READING_FLAGS,
  },
  async run(args) {
    const outputs = reportsOf(args);
    const plan = planOf(checkOptionsOf(args));
    refuseToReplaceInputs(plan, outputs);
    for (const warning of contradictionsIn(outputs)) process.stderr.write(`${warning}\n`);
    const outputOf = outputsPlanOf(args.one("built"), plan.cwd);
    const run = await withProgress(plan, (shown, onStep) => runVerify(shown, { outputOf, onStep }));
    await writeReports(run, outputs);
    return run.report.summary.passed ? 0 : 1;
  },
};
