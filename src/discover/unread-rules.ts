import path from "node:path";
import type { FolderContents } from "./folder-contents.js";

/** Matches the names of rules files, and likely misspellings of them. */
const RULES_NAME = /^\.?ditagate(rc|\.config)(\.\w+)?$|^\.ditagate\.(ya?ml|json)$|^package\.json$/i;

/**
 * The rules files below a folder that the run has not read. Folders that were passed over are searched one level deep.
 */
export function unreadRulesFiles(contents: FolderContents, read: ReadonlySet<string>): string[] {
  const inPassedOver = contents.passedOver.flatMap(({ entry }) =>
    entry.type === "file"
      ? entry.path
      : contents.index.namesIn(entry.path).map((name) => path.join(entry.path, name)),
  );
  return [...contents.files, ...inPassedOver]
    .sort()
    .filter(
      (file) =>
        RULES_NAME.test(path.basename(file)) &&
        !read.has(file) &&
        (path.basename(file) !== "package.json" || /"ditagate"\s*:\s*\{/.test(contents.textOf(file))),
    );
}
