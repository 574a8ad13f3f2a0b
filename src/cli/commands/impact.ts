import { toJson } from "../../report/escape.js";
import { renderImpact } from "../../report/links/impact-text.js";
import { runImpact } from "../../run/impact.js";
import { amended, planOf } from "../../run/options/plan.js";
import { type Command, DELIVERABLE_FLAGS, READING_FLAGS, runOptionsOf, usageError } from "../arguments.js";
import { print, withProgress } from "../terminal.js";

export const command: Command = {
  usage:
    "impact [options] <file | file#id | key> [paths…]\n\nTells what breaks if the target is deleted or renamed.\nWithout paths: the rules file's deliverables, or else every map around the target.",
  flags: {
    format: { value: "name", help: "text or json" },
    json: { short: "j", help: "the same as --format json" },
    ...DELIVERABLE_FLAGS,
    ...READING_FLAGS,
  },
  async run(args) {
    const [target, ...paths] = args.positionals;
    const format = args.has("json") ? "json" : (args.one("format") ?? "text");
    if (target === undefined) throw usageError("impact needs a file, file#id or key.");
    if (format !== "text" && format !== "json")
      throw usageError(`impact has the formats text and json, not "${format}".`);
    const report = await withProgress((onProgress) =>
      runImpact(target, amended(planOf(runOptionsOf(args, paths)), "reading", { onProgress })),
    );
    await print(format === "json" ? toJson(report) : renderImpact(report));
    return report.unreadable.length > 0 ? 1 : 0;
  },
};
