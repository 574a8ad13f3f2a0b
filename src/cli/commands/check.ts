import { FORMATS } from "../../report/findings/formats.js";
import { runCheck } from "../../run/check/run-check.js";
import type { CheckOptions } from "../../run/options/options.js";
import { amended, planOf } from "../../run/options/plan.js";
import { counted } from "../../support/words.js";
import { chosenEngine } from "../../xml/engine/engines.js";
import {
  type Arguments,
  type Command,
  DELIVERABLE_FLAGS,
  type Flags,
  READING_FLAGS,
  runOptionsOf,
  usageError,
} from "../arguments.js";
import { contradictionsIn, type Output, outputsOf, refuseToReplaceInputs, writeReports } from "../outputs.js";
import { withProgress } from "../terminal.js";

export function checkOptionsOf(args: Arguments): CheckOptions {
  const maxWarnings = args.count("max-warnings", -1);
  return {
    ...runOptionsOf(args),
    baseline: args.one("baseline"),
    since: args.one("since"),
    updateBaseline: args.has("update-baseline"),
    maxWarnings: maxWarnings === -1 ? undefined : maxWarnings,
    external: args.has("external"),
    schematron: args.all("schematron"),
  };
}

/** The flags of every command that reports findings. */
export const REPORT_FLAGS: Flags = {
  format: { value: "name", help: `${[...FORMATS.keys()].join(", ")} (repeatable)` },
  output: { value: "file", short: "o", help: "write the report of the --format before it to a file" },
  all: { help: "print every finding, however many" },
  quiet: { short: "q", help: "print errors only" },
  "max-warnings": { value: "n", help: "fail on more than n warnings" },
  baseline: { value: "file", help: "known findings, which do not fail the gate" },
  "update-baseline": { edits: true, help: "write today's findings to the baseline" },
};

export function reportsOf(args: Arguments): Output[] {
  return outputsOf(args.given).map((output) => ({
    ...output,
    view: { all: args.has("all"), quiet: args.has("quiet") },
  }));
}

export const command: Command = {
  usage:
    "check [options] [paths…]\n\nPaths are maps, topics, folders or globs. Without any, the rules file's deliverables, or the books that are found.",
  flags: {
    ...DELIVERABLE_FLAGS,
    ...REPORT_FLAGS,
    since: { value: "commit", help: "fail only on what has come since the merge base with this commit" },
    fix: { edits: true, help: "repair what has one certain answer" },
    "dry-run": { help: "with --fix: show a diff, and change nothing" },
    schematron: { value: "file[#phase]", help: "a Schematron schema to run (repeatable)" },
    external: { help: "check http and https links too" },
    watch: { help: "check again on every save" },
    stats: { help: "tell on standard error how many files were parsed" },
    ...READING_FLAGS,
  },
  async run(args) {
    const outputs = reportsOf(args);
    if (args.has("dry-run") && !args.has("fix")) throw usageError("--dry-run goes with --fix.");
    if (args.has("watch") && (args.has("fix") || args.has("update-baseline")))
      throw usageError("--watch does not go with --fix or --update-baseline.");
    if (args.has("watch") && args.has("since")) throw usageError("--watch does not go with --since.");
    if (args.has("dry-run") && (args.has("format") || args.has("output") || args.has("update-baseline"))) {
      throw usageError(
        "--dry-run prints a diff and writes nothing, so it takes no --format, --output or --update-baseline.",
      );
    }
    const plan = planOf(checkOptionsOf(args));
    refuseToReplaceInputs(plan, outputs);
    for (const warning of contradictionsIn(outputs)) process.stderr.write(`${warning}\n`);
    if (args.has("watch")) return (await import("../watch.js")).watch(plan, outputs);
    if (args.has("dry-run")) return (await import("../fix.js")).previewFixes(plan);
    if (args.has("fix")) await (await import("../fix.js")).applyFixes(plan);

    const comparesContent = outputs.some(({ format }) => format.tellsChanges);
    const run = await withProgress(amended(plan, "gate", { comparesContent }), runCheck);
    await writeReports(run, outputs);
    if (args.has("stats")) {
      const parsed = run.analyses.reduce((sum, { session }) => sum + session.workspace.library.parsed, 0);
      process.stderr.write(
        `Parsed ${counted(parsed, "file")}; any others came from the cache. XML engine: ${chosenEngine()}.\n`,
      );
    }
    return run.report.summary.passed ? 0 : 1;
  },
};
