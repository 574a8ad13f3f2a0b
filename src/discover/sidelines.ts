import path from "node:path";
import { relativePath } from "../support/paths.js";
import type { Survey } from "./survey.js";

const SIDE_FOLDER =
  /^_*(te?mp|out|output|target|dist|site-output|old|archived?|attic|backups?|drafts?|deprecated|obsolete|(.*[-_ ])?(templates?|samples?|examples?))$/i;
const TEST_FOLDER = /^_*(fixtures|test[-_]?(data|files|fixtures|resources)|(.*[-_ ])?tests?)_*$/i;
const LEFT_OVER = /(^|[-_. ])(te?mp|template|old|bak|orig|unused|obsolete)\d*$/i;
/** A backup guide and a test plan are books. These words mark a copy only beside its original. */
const COPY_MARK = /^(copy of |(old|draft|te?mp)[-_])|( -)?[-_. ](copy|backup|draft|test)( ?\(?\d+\)?)?$/i;

export function isTestFolder(name: string): boolean {
  return TEST_FOLDER.test(name);
}

/** Whether a file's path says that it is a sample, a template, a copy or something old. */
export function isSideline(survey: Survey, file: string): boolean {
  const { dir, name, ext } = path.parse(file);
  const original = name.replace(COPY_MARK, "");
  return (
    LEFT_OVER.test(name) ||
    (original !== name && survey.isFile(path.join(dir, original + ext))) ||
    relativePath(survey.folder, dir)
      .split("/")
      .some((step) => SIDE_FOLDER.test(step) || isTestFolder(step))
  );
}
