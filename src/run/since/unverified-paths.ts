import path from "node:path";
import { LFS_POINTER } from "../../support/decode.js";
import { DitagateError } from "../../support/errors.js";
import { linkTextOf, realPathOf } from "../../support/files.js";
import type { Past } from "../../support/git/past.js";
import { relativePath } from "../../support/paths.js";
import type { CheckRun } from "../check/conclusion.js";

/** The rules whose findings a catalog, a grammar or a file of entities may cause. */
export const ABOUT_THE_GRAMMAR = /^(xml-malformed|grammar-|vocabulary-unknown|element-unknown|schematron)/;

/** Finds the paths that lead through something that Git cannot give as it was, or that is not checked out. */
export class UnverifiedPaths {
  private readonly known = new Map<string, string | undefined>();

  constructor(private readonly past: Pick<Past, "unverified" | "notCheckedOut">) {}

  /** The first such file or folder on the way to `file`, following symbolic links. */
  behind(file: string): string | undefined {
    const { unverified, notCheckedOut } = this.past;
    if (unverified.size + notCheckedOut.size === 0) return undefined;
    if (!this.known.has(file)) {
      // This ends a loop of links.
      this.known.set(file, undefined);
      this.known.set(file, this.search(file));
    }
    return this.known.get(file);
  }

  private search(file: string): string | undefined {
    const folder = path.dirname(file);
    // No system has paths this long, and the search is recursive.
    if (folder === file || file.length > 4096) return undefined;
    const above = this.behind(folder);
    if (above) return above;
    const here = path.join(realPathOf(folder), path.basename(file));
    if (this.past.unverified.has(here) || this.past.notCheckedOut.has(here)) return here;
    const link = linkTextOf(here);
    return link === undefined ? undefined : this.behind(path.resolve(path.dirname(here), link));
  }
}

/** A file that the clone has not checked out was not checked. That is a fault of the clone, and not of the set. */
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
