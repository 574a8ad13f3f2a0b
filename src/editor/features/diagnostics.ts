import path from "node:path";
import type { Diagnostic } from "vscode-languageserver";
import { findRulesFile, rulesFileIn } from "../../config/rules-file.js";
import { setsBelow } from "../../discover/sets-below.js";
import type { Finding, Report } from "../../findings/report.js";
import { fullMessage } from "../../report/findings/wording.js";
import { FileIndex } from "../../resolve/files/file-index.js";
import { append } from "../../support/collections.js";
import { DISK } from "../../support/file-store.js";
import { isFile } from "../../support/files.js";
import type { Project } from "../project.js";

const SEVERITIES = { error: 1, warning: 2, info: 3 } as const;

export function diagnosticOf(finding: Finding, report: Report): Diagnostic {
  const { line, column, endColumn, severity, rule } = finding;
  const range = {
    start: { line: line - 1, character: column - 1 },
    end: { line: line - 1, character: endColumn - 1 },
  };
  return {
    range,
    severity: SEVERITIES[severity],
    code: rule,
    source: "ditagate",
    message: fullMessage(finding, report),
  };
}

/** A fault that stops the run stands on the settings file that it names first, or else on the rules file. */
function placeOfFault(message: string, folder: string): { file: string | undefined; line: number } {
  const paths = [...message.matchAll(/(?<=^|\s)(?=\/|[a-z]:\\)/gi)].flatMap(({ index }) =>
    [...message.slice(index).matchAll(/[:,\s]|\.(?=\s|$)|$/g)].map((end) => ({
      file: message.slice(index, index + end.index),
      rest: message.slice(index + end.index),
    })),
  );
  const named = paths.find(({ file }) => isFile(file));
  if (named) return { file: named.file, line: Number(/^:(\d+)/.exec(named.rest)?.[1] ?? 1) };
  try {
    return {
      file:
        findRulesFile(folder) ?? setsBelow(new FileIndex(DISK), folder).map((each) => rulesFileIn(each))[0],
      line: 1,
    };
  } catch {
    return { file: undefined, line: 1 };
  }
}

/** By file. While the set cannot be checked it has only that fault, since older verdicts would mislead. */
export function diagnosticsOf({ run, fault, folder }: Project): Map<string, Diagnostic[]> {
  if (fault !== undefined) {
    const { file, line } = placeOfFault(fault, folder);
    const range = { start: { line: line - 1, character: 0 }, end: { line, character: 0 } };
    return new Map(
      file
        ? [
            [
              file,
              [
                {
                  range,
                  severity: SEVERITIES.error,
                  source: "ditagate",
                  message: `Nothing is checked. ${fault}`,
                },
              ],
            ],
          ]
        : [],
    );
  }
  const diagnostics = new Map<string, Diagnostic[]>();
  for (const finding of run?.report.findings ?? [])
    if (run) append(diagnostics, path.resolve(folder, finding.file), diagnosticOf(finding, run.report));
  return diagnostics;
}
