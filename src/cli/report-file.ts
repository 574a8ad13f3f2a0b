import fs from "node:fs";
import path from "node:path";
import { isOwnReport } from "../report/own-report.js";
import type { CheckRun } from "../run/check/conclusion.js";
import { settingsFilesOf } from "../run/sets/session.js";
import { decode } from "../support/decode.js";
import { causeOf, DitagateError } from "../support/errors.js";
import {
  isFile,
  readRegularFile,
  realPathOf,
  statOf,
  statOfStream,
  writeAtomically,
} from "../support/files.js";
import { withSignalsCaught } from "../support/signals.js";
import { print } from "./terminal.js";

const SOURCE_NAME =
  /\.(m?dita|m?ditamap|hdita|ditaval|bookmap|dtd|ent|mod|rng|xsd|xpr)$|^\.ditagaterc|^package\.json$/i;

const SOURCE_TEXT =
  /<!DOCTYPE[^>]*DITA|urn:oasis:names:tc:|dita-ot\.org\/project|^\s*(<\?[^>]*>\s*)*<(map|bookmap|topic|concept|task|reference|glossentry|dita|val)\b/;

const isStepSummary = (file: string): boolean =>
  path.resolve(file) === path.resolve(process.env.GITHUB_STEP_SUMMARY ?? "");

/** The descriptor of standard output or error, if that is where `file` leads. */
export function streamAt(file: string): number | undefined {
  const stats = statOf(file);
  return [1, 2].find((descriptor) => {
    const stream = statOfStream(descriptor);
    return stream && stats?.ino === stream.ino && stats.dev === stream.dev && stats.ino !== 0;
  });
}

function headOf(file: string): string {
  try {
    return decode(readRegularFile(file).subarray(0, 4096)).text;
  } catch {
    return "";
  }
}

function refusal(file: string, what: string): DitagateError {
  return new DitagateError(
    `${file} is ${what}, so no report is written over it. Give --output another name.`,
  );
}

/** Refuses a report's name that is, or looks like, that of a source. `inputs` are the real paths that the run reads. */
export function refuseToReplaceSource(file: string, inputs: ReadonlySet<string>): void {
  const real = realPathOf(path.resolve(file));
  if ([file, real].some((name) => SOURCE_NAME.test(path.basename(name))))
    throw refusal(file, "named like a DITA or settings file");
  const head = headOf(real);
  if (isOwnReport(head) || (isStepSummary(file) && !inputs.has(real))) return;
  if (inputs.has(real) && isFile(real)) throw refusal(file, "an input of this run");
  const isMarkdown = /\.(md|markdown)$/i.test(real) && head.trim() !== "";
  if (isMarkdown || (head.trimStart().startsWith("<") && SOURCE_TEXT.test(head)))
    throw refusal(file, "a document");
}

/** The real paths of all that a run has read, or found at the end of a link. */
export function inputsOf({ analyses }: CheckRun): Set<string> {
  const files = analyses.flatMap(({ session }) => [
    ...settingsFilesOf(session),
    ...session.workspace.allSources().map(({ real }) => real),
    ...[...session.workspace.followed].flatMap(({ entry }) => entry?.real ?? []),
  ]);
  return new Set(files);
}

/** Replaces a file atomically. A job summary, a device or a redirected stream is appended to, since others write there too. */
export async function writeReport(file: string, text: string): Promise<void> {
  const stream = streamAt(file);
  if (stream === 1) return print(text);
  const isShared = isStepSummary(file) || /^\/(dev\/(fd\/|std)|proc\/)/.test(path.resolve(file));
  if (stream === undefined && !isShared) return withSignalsCaught(() => writeAtomically(file, text));
  try {
    if (stream === 2) process.stderr.write(text);
    else fs.appendFileSync(file, text);
  } catch (error) {
    throw new DitagateError(`Cannot write ${file}: ${causeOf(error)}.`);
  }
}
