import path from "node:path";
import { findRulesFile } from "../config/rules-file.js";
import { isInside } from "../support/paths.js";
import { setFolderOf } from "./session.js";

/** The folder in which to look for references to `file`: the working directory if it holds it, widened to the whole set. */
export function folderAround(file: string, cwd: string): string {
  const near = isInside(cwd, file) && cwd !== file && path.dirname(cwd) !== cwd ? cwd : path.dirname(file);
  return setFolderOf(near, findRulesFile(near));
}
