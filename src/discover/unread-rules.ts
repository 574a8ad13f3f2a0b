import path from "node:path";
import type { Survey } from "./survey.js";

/** A rules file by its name, or one whose name just misses. */
const RULES_NAME = /^\.?ditagate(rc|\.config)(\.\w+)?$|^\.ditagate\.(ya?ml|json)$|^package\.json$/i;

/** The rules files in a folder that a run has not read, at the top of ignored and built folders too. */
export function unreadRulesFiles(survey: Survey, read: ReadonlySet<string>): string[] {
  const inBystanders = survey.passedOver.flatMap(({ entry }) =>
    entry.type === "file"
      ? entry.path
      : survey.index.namesIn(entry.path).map((name) => path.join(entry.path, name)),
  );
  return [...survey.files, ...inBystanders]
    .sort()
    .filter(
      (file) =>
        RULES_NAME.test(path.basename(file)) &&
        !read.has(file) &&
        (path.basename(file) !== "package.json" || /"ditagate"\s*:\s*\{/.test(survey.textOf(file))),
    );
}
