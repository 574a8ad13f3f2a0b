import path from "node:path";
import { mayBeRulesFile, rulesFileIn } from "../config/rules-file.js";
import type { FileIndex } from "../resolve/files/file-index.js";
import { NonSources } from "../resolve/files/non-sources.js";
import { memoized } from "../support/cache/memo.js";

/** The folders below `folder` that have a rules file, and so are sets of their own. */
export const setsBelow: (files: FileIndex, folder: string) => string[] = memoized(
  (files: FileIndex, folder: string) => {
    const nonSources = new NonSources(files, folder);
    const folders = [folder];
    for (const parent of folders) {
      for (const entry of files.entriesIn(parent)) {
        const isSource =
          entry.type === "folder" &&
          path.dirname(entry.path) === parent &&
          entry.real === path.join(files.find(parent)?.real ?? "", path.basename(entry.path));
        if (isSource && !nonSources.provenKind(entry) && !nonSources.suspectedKind(entry))
          folders.push(entry.path);
      }
    }
    return folders
      .slice(1)
      .filter((each) => files.namesIn(each).some(mayBeRulesFile) && rulesFileIn(each, files.store));
  },
);
