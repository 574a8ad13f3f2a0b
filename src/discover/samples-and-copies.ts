import path from "node:path";
import { relativePath } from "../support/paths.js";
import type { FolderContents } from "./folder-contents.js";

const SAMPLE_FOLDER =
  /^_*(te?mp|out|output|target|dist|site-output|old|archived?|attic|backups?|drafts?|deprecated|obsolete|(.*[-_ ])?(templates?|samples?|examples?))$/i;
const TEST_FOLDER = /^_*(fixtures|test[-_]?(data|files|fixtures|resources)|(.*[-_ ])?tests?)_*$/i;
const OBSOLETE_NAME = /(^|[-_. ])(te?mp|template|old|bak|orig|unused|obsolete)\d*$/i;
/**
 * These words mark a copy only if the original lies beside it, since "backup-guide" or "system-test" may be a real
 * book.
 */
const COPY_MARK = /^(copy of |(old|draft|te?mp)[-_])|( -)?[-_. ](copy|backup|draft|test)( ?\(?\d+\)?)?$/i;

export function isTestFolder(name: string): boolean {
  return TEST_FOLDER.test(name);
}

/** Whether a file's path says that it is a sample, a template, a copy or something old. */
export function isSampleOrCopy(contents: FolderContents, file: string): boolean {
  const { dir, name, ext } = path.parse(file);
  const original = name.replace(COPY_MARK, "");
  return (
    OBSOLETE_NAME.test(name) ||
    (original !== name && contents.isFile(path.join(dir, original + ext))) ||
    relativePath(contents.folder, dir)
      .split("/")
      .some((step) => SAMPLE_FOLDER.test(step) || isTestFolder(step))
  );
}
