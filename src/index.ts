import type { Report } from "./findings/report.js";
import { runCheck } from "./run/check/run-check.js";
import type { CheckOptions } from "./run/options/options.js";
import { planOf } from "./run/options/plan.js";
import { validatedOptions } from "./run/options/validate-options.js";

export type { Severity } from "./config/settings.js";
export type { Finding, MendedFinding, PageChanges, Report, Skipped, Summary } from "./findings/report.js";
export type { CheckOptions } from "./run/options/options.js";
export { DitagateError } from "./support/errors.js";

/**
 * Runs the gate, and returns what `ditagate check --format json` prints. `summary.passed` is the verdict.
 * Rejects with a `DitagateError` where the command would exit with 2. It leaves the process's environment alone.
 */
export async function check(options: CheckOptions = {}): Promise<Report> {
  return (await runCheck(planOf(validatedOptions(options)))).report;
}
