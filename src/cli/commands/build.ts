import os from "node:os";
import { toolkitVersion } from "../../config/catalogs.js";
import { forTerminal } from "../../report/escape.js";
import { coverageLines, verdictLine } from "../../report/findings/wording.js";
import { readDitaCommand } from "../../run/build/dita-arguments.js";
import { planOfCommand } from "../../run/build/dita-call.js";
import { findDita } from "../../run/build/dita-process.js";
import { type FinishedCall, GatedBuild } from "../../run/build/run-build.js";
import type { CheckRun } from "../../run/check/conclusion.js";
import { amended, planOf } from "../../run/options/plan.js";
import { type Arguments, type Command, READING_FLAGS, usageError } from "../arguments.js";
import { contradictionsIn, type Output, refuseToReplaceInputs, writeReports } from "../outputs.js";
import { withProgress } from "../terminal.js";
import { checkOptionsOf, REPORT_FLAGS, reportsOf } from "./check.js";

const note = (line: string): void => void process.stderr.write(`${forTerminal(line)}\n`);
const statusFor = (signal: NodeJS.Signals): number => 128 + os.constants.signals[signal];

async function buildAndReport(
  build: GatedBuild,
  checked: CheckRun,
  args: Arguments,
  outputs: Output[],
): Promise<number> {
  const verifies = !args.has("no-verify");
  const { summary } = checked.report;
  if (!summary.passed || !verifies) await writeReports(checked, outputs);
  if (!summary.passed) return 1;

  const calls = await build.calls();
  const dita = findDita(args.one("dita"));
  if (verifies) note(`${coverageLines(summary)[0] ?? ""} ${verdictLine(summary)}`);
  // A report that a program reads has standard output to itself.
  const isTaken = outputs.some(({ file, format }) => !file && !format.isLog);
  const streams = { stdout: isTaken ? process.stderr : process.stdout, stderr: process.stderr };
  const finished: FinishedCall[] = [];
  for (const call of calls) {
    if (verifies || calls.length > 1) note(`Running dita ${call.args.join(" ")}`);
    const done = await build.run(dita, call, streams);
    if (done.interruption) return statusFor(done.interruption);
    if (!verifies && done.status !== 0) return done.status ?? 2;
    finished.push(done);
  }
  if (!verifies) return 0;

  const run = await withProgress(build.plan, (_plan, onStep) => build.verify(finished, onStep));
  await writeReports(run, outputs);
  return run.report.summary.passed ? 0 : 1;
}

export const command: Command = {
  usage:
    "build [options] [-- dita's arguments]\n\nChecks a build, runs dita, and verifies what it wrote. Without arguments for dita, the rules file's deliverables.\n\n  ditagate build -- -i guide.ditamap -f pdf --filter=user.ditaval",
  flags: {
    deliverable: { value: "name", help: "build only this deliverable of the rules file (repeatable)" },
    dita: { value: "command", help: "what to run in place of the dita at DITA_HOME or on the PATH" },
    toolkit: { value: "version", help: "the version of DITA-OT, by default the installed one's" },
    "no-verify": { help: "only check and build, and end with dita's status" },
    ...REPORT_FLAGS,
    schematron: { value: "file[#phase]", help: "a Schematron schema to run (repeatable)" },
    ...READING_FLAGS,
  },
  advice: 'dita\'s arguments go after "--".',
  async run(args) {
    const outputs = reportsOf(args);
    const options = checkOptionsOf(args);
    // The toolkit that will run is known, whatever the rules file expects.
    const asked = planOf({ ...options, paths: [], toolkit: options.toolkit ?? toolkitVersion() });
    const words = args.positionals[0] === "dita" ? args.positionals.slice(1) : args.positionals;
    if (words.length > 0 && args.has("deliverable"))
      throw usageError('With arguments for dita, put --deliverable among them, after "--".');
    const ditaCommand = words.length > 0 ? readDitaCommand(words, asked.cwd) : undefined;
    const plan = ditaCommand ? planOfCommand(asked, ditaCommand) : asked;
    refuseToReplaceInputs(plan, outputs);
    for (const warning of contradictionsIn(outputs)) process.stderr.write(`${warning}\n`);

    let progress: typeof plan.reading.onProgress;
    const build = new GatedBuild(
      amended(plan, "reading", { onProgress: (...counts) => progress?.(...counts) }),
      ditaCommand,
    );
    try {
      const checked = await withProgress(plan, ({ reading }) => {
        progress = reading.onProgress;
        return build.check(args.has("no-verify"));
      });
      progress = undefined;
      return await buildAndReport(build, checked, args, outputs);
    } finally {
      build.close();
    }
  },
};
