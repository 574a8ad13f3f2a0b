import { toJson } from "../../report/escape.js";
import { renderImpact } from "../../report/links/impact-text.js";
import { runImpact } from "../../run/impact.js";
import { planOf } from "../../run/options/plan.js";
import {
  type Command,
  DELIVERABLE_FLAGS,
  JSON_FLAGS,
  READING_FLAGS,
  runOptionsOf,
  usageError,
  wantsJson,
} from "../arguments.js";
import { print, withProgress } from "../terminal.js";

export const command: Command = {
  usage:
    "impact [options] <file | file#id | key> [paths…]\n\nTells what breaks if the target is deleted or renamed.\nWithout paths: the deliverables that check reads, or else every map around the target.",
  flags: { ...JSON_FLAGS, ...DELIVERABLE_FLAGS, ...READING_FLAGS },
  async run(args) {
    const [target, ...paths] = args.positionals;
    if (target === undefined) throw usageError("impact needs a file, file#id or key.");
    const isJson = wantsJson(args, "impact");
    const report = await withProgress(planOf(runOptionsOf(args, paths)), (plan) => runImpact(target, plan));
    await print(isJson ? toJson(report) : renderImpact(report));
    return report.unreadable.length > 0 ? 1 : 0;
  },
};
