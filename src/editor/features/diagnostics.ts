import path from "node:path";
import type {
  Diagnostic as EditorDiagnostic,
  DiagnosticRelatedInformation,
  Location,
} from "vscode-languageserver/node.js";
import { findRulesFile, rulesFileIn } from "../../config/rules-file.js";
import type { Severity } from "../../config/settings.js";
import { setsBelow } from "../../discover/sets-below.js";
import type { DetailedFinding } from "../../findings/collector.js";
import type { Report } from "../../findings/report.js";
import { fullMessage, titleOf } from "../../report/findings/wording.js";
import { FileIndex } from "../../resolve/files/file-index.js";
import { isMap } from "../../resolve/model/source.js";
import type { Diagnostic } from "../../rules/kit/rule.js";
import { shownIn } from "../../run/live/live-check.js";
import { looksLikeDita, type LooseFile } from "../../run/live/loose-files.js";
import { append } from "../../support/collections.js";
import { isFile, realPathOf } from "../../support/files.js";
import { isInside, PACKAGE_ROOT } from "../../support/paths.js";
import { DISK } from "../../support/stores/file-store.js";
import { quoted } from "../../support/words.js";
import type { SourceTexts } from "../../xml/source-texts.js";
import { rangeOf, uriOf } from "../protocol/conversions.js";
import type { Buffers } from "../state/buffers.js";
import type { Project } from "../state/project.js";
import type { Projects } from "../state/projects.js";
import { dimmingOf } from "./dimming.js";

const SEVERITIES = { error: 1, warning: 2, info: 3 } as const;
const DELETED =
  "This file is deleted, so it is not checked, and links to it are broken. Save it to bring it back.";
const HELP = uriOf(path.join(PACKAGE_ROOT, "dist/rules"));

/** The filter rule and the key definitions behind a finding. */
function causesOf(
  { edge, exclusion }: Diagnostic,
  texts: SourceTexts,
  buffers: Buffers,
): DiagnosticRelatedInformation[] {
  const at = (file: string, offset: number, attributes: string[]): Location => ({
    uri: buffers.uriFor(file),
    range: rangeOf(texts.locate(file, offset, attributes)),
  });
  const causes = (edge?.definitions ?? []).map(({ source, node, properties: { keys = "" } }) => ({
    location: at(source.path, node.offset, ["keys"]),
    message: `The key ${quoted(keys)} is defined here.`,
  }));
  const rule = exclusion?.rule?.at;
  if (!rule) return causes;
  const message = `This rule excludes ${exclusion.attribute}=${quoted(exclusion.value)}.`;
  return [{ location: at(rule.file, rule.offset, ["val", "att"]), message }, ...causes];
}

/** There is no report until the first run ends, and until then the message names no deliverables. */
export function diagnosticOf(
  { finding, diagnostic }: DetailedFinding,
  report: Report | undefined,
  texts: SourceTexts,
  buffers: Buffers,
): EditorDiagnostic {
  const relatedInformation = causesOf(diagnostic, texts, buffers);
  return {
    range: rangeOf(finding),
    severity: SEVERITIES[finding.severity],
    code: finding.rule,
    codeDescription: { href: `${HELP}/${finding.rule}.md` },
    source: "ditagate",
    message: fullMessage(finding, report),
    ...(relatedInformation.length > 0 && { relatedInformation }),
  };
}

function onLine(line: number, severity: Severity, message: string): EditorDiagnostic {
  const range = { start: { line: line - 1, character: 0 }, end: { line, character: 0 } };
  return { range, severity: SEVERITIES[severity], source: "ditagate", message };
}

/** A fault that stops the run is shown in the settings file that it names first, or else in the rules file. */
function locationOfFault(message: string, folder: string): { file: string | undefined; line: number } {
  const paths = [...message.matchAll(/(?<=^|\s)(?=\/|[a-z]:\\)/gi)].flatMap(({ index }) =>
    [...message.slice(index).matchAll(/[:,\s]|\.(?=\s|$)|$/g)].map((end) => ({
      file: message.slice(index, index + end.index),
      rest: message.slice(index + end.index),
    })),
  );
  const named = paths.find(({ file }) => isFile(file));
  if (named) return { file: named.file, line: Number(/^:(\d+)/.exec(named.rest)?.[1] ?? 1) };
  try {
    const below = (): string | undefined =>
      setsBelow(new FileIndex(DISK), folder).map((each) => rulesFileIn(each))[0];
    return { file: findRulesFile(folder) ?? below(), line: 1 };
  } catch {
    return { file: undefined, line: 1 };
  }
}

/** By file. While a set cannot be checked it has only that fault, since older findings would mislead. */
export function diagnosticsOf(project: Project, buffers: Buffers): Map<string, EditorDiagnostic[]> {
  const { run, fault, folder, isEmpty, plan } = project;
  const [lone] = plan.paths;
  const diagnostics = new Map<string, EditorDiagnostic[]>();
  if (fault !== undefined && !isEmpty && !lone) {
    const { file, line } = locationOfFault(fault, folder);
    if (file) diagnostics.set(file, [onLine(line, "error", `Nothing is checked. ${fault}`)]);
  }
  const texts = run?.analyses[0]?.runner.context.texts;
  if (!run || !texts) return diagnostics;
  for (const found of shownIn(run)) {
    const file = found.diagnostic.source.path;
    if (!lone || file === lone) append(diagnostics, file, diagnosticOf(found, run.report, texts, buffers));
  }
  return diagnostics;
}

function noteOnLooseFile({ source, book, analysis }: LooseFile, report: Report, chosen?: string): string {
  const name = titleOf(book.name ?? "", report.summary);
  const what = isMap(source) ? "map" : "topic";
  const checked = `Its addresses are checked here${isMap(source) ? ", and its keys are not" : `, and its keys against ${name}`}.`;
  if (chosen !== undefined) return `${name} does not use this ${what}. ${checked}`;
  const isFiltered = analysis.books.some(
    ({ resolved }) => resolved.publication?.recordOf(source.real)?.exclusions,
  );
  const advice = isFiltered ? "The filters take it out of every book that names it." : "Add it to a map.";
  return `This ${what} is in no book, so the gate does not check it. ${checked} ${advice}`;
}

/** The notes that an open file gets beside its findings, so that no diagnostics always means checked and sound. */
export function notesOn(file: string, projects: Projects, buffers: Buffers): EditorDiagnostic[] {
  const project = projects.of(file);
  if (!project || project.isNew) return [];
  const { run, fault, plan } = project;
  const looseFile = run?.looseFiles.find(({ source }) => source.real === realPathOf(file));
  const [chosen] = plan.books.deliverables;
  const dimmed = run && chosen !== undefined ? dimmingOf(file, run, looseFile) : [];
  if (run && looseFile) return [onLine(1, "info", noteOnLooseFile(looseFile, run.report, chosen)), ...dimmed];
  if (buffers.isDeleted(file) && /\.(m?dita(map)?|bookmap|ditaval)$/i.test(file))
    return [onLine(1, "warning", DELETED)];
  if (fault !== undefined && looksLikeDita(file, buffers.store))
    return [onLine(1, "warning", `This file is not checked. ${fault}`)];
  if (plan.paths.length === 0) return dimmed;
  const where = [...projects.folders.keys()].some((folder) => isInside(folder, file))
    ? "No map lies in its folder"
    : "It lies outside the workspace";
  const keys = /(map)$/i.test(file) ? "as a book of its own" : "by itself, without its keys";
  return [onLine(1, "info", `No book of the workspace uses this file. ${where}, so it is checked ${keys}.`)];
}
