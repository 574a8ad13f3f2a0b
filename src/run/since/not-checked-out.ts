// A file that the clone has not checked out was not checked. Its absence is a fault of the clone, and not of the set.
import { LFS_POINTER } from "../../support/decode.js";
import { DitagateError } from "../../support/errors.js";
import type { Past } from "../../support/git/past.js";
import { relativePath } from "../../support/paths.js";
import type { CheckRun } from "../check/conclusion.js";
import { ABOUT_THE_GRAMMAR } from "./evidence.js";
import type { UnverifiedPaths } from "./unverified-paths.js";

function adviceOn(file: string, { top, notCheckedOut }: Past): string {
  const name = relativePath(top, file);
  return notCheckedOut.get(file) === "submodule"
    ? `The submodule ${name} is not checked out. Run "git submodule update --init --recursive", or check out with submodules: recursive on GitHub or GIT_SUBMODULE_STRATEGY: recursive on GitLab.`
    : `The sparse checkout leaves out ${name}. Add its folder with "git sparse-checkout add", or run "git sparse-checkout disable".`;
}

/** Adds the fix to an error that names something which is not checked out. */
export function explained(error: unknown, past: Past, cwd: string): unknown {
  if (!(error instanceof DitagateError)) return error;
  const file = [...past.notCheckedOut.keys()].find((each) =>
    [each, ` ${relativePath(cwd, each)}`].some((name) => error.message.includes(name)),
  );
  return file === undefined ? error : new DitagateError(`${error.message} ${adviceOn(file, past)}`);
}

/** Stops the run if one of the errors that it would report comes from the checkout. */
export function requireCheckedOut(
  { report, found, analyses }: CheckRun,
  past: Past,
  unverified: UnverifiedPaths,
): void {
  const errors = new Set(
    report.findings.flatMap((each) => (each.severity === "error" ? each.fingerprint : [])),
  );
  const absentAmong = (files: string[]): string | undefined =>
    files
      .map((file) => unverified.behind(file))
      .find((file) => file !== undefined && past.notCheckedOut.has(file));
  const absentGrammar = absentAmong(analyses.flatMap(({ session }) => session.dependencies()));
  for (const { finding, occurrences } of found.filter((each) => errors.has(each.finding.fingerprint))) {
    const where = `${finding.file}:${finding.line}`;
    const absent =
      absentAmong(occurrences().flatMap(({ dependencies }) => dependencies)) ??
      (ABOUT_THE_GRAMMAR.test(finding.rule) ? absentGrammar : undefined);
    if (absent) throw new DitagateError(`${where} cannot be checked. ${adviceOn(absent, past)}`);
    if (finding.message.includes(LFS_POINTER))
      throw new DitagateError(`${where} cannot be checked. ${finding.message}`);
  }
}
