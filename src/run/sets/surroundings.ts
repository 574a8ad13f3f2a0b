import os from "node:os";
import path from "node:path";
import { findRulesFile } from "../../config/rules-file.js";
import { FileIndex, looseTargetsOf } from "../../resolve/files/file-index.js";
import { realPathOf } from "../../support/files.js";
import { workTreeOf } from "../../support/git/history.js";
import { isInside, upwardFrom } from "../../support/paths.js";
import { DISK } from "../../support/stores/file-store.js";
import { setFolderOf } from "./session.js";

const MOST_STEPS_UP = 4;
const MOST_FILES_ASKED = 5000;

/** Whether a topic or map in `folder`, or in a folder directly in it, names something inside `inner`. */
function pointsInto(files: FileIndex, folder: string, inner: string): boolean {
  return files
    .entriesIn(folder)
    .flatMap((entry) => (entry.type === "folder" ? files.entriesIn(entry.path) : entry))
    .filter((entry) => /\.(m?dita(map)?|xml|md)$/i.test(entry.path) && !isInside(inner, entry.real))
    .slice(0, MOST_FILES_ASKED)
    .some((entry) => looseTargetsOf(files, entry.path).some((target) => isInside(inner, target)));
}

/**
 * The folder in which to look for references to `file`: the working directory if it holds it, widened to the whole
 * set. Without Git to tell where the set ends, it is widened while the documents above point into it.
 */
export function folderAround(file: string, cwd: string): string {
  const near = isInside(cwd, file) && cwd !== file && path.dirname(cwd) !== cwd ? cwd : path.dirname(file);
  let folder = setFolderOf(near, findRulesFile(near));
  if (workTreeOf(folder)) return folder;
  const files = new FileIndex(DISK);
  for (const above of [...upwardFrom(folder)].slice(1, 1 + MOST_STEPS_UP)) {
    if ([path.dirname(above), path.dirname(os.homedir()), realPathOf(os.tmpdir())].includes(above)) break;
    if (pointsInto(files, above, folder)) folder = above;
  }
  return folder;
}
