import path from "node:path";
import { forTerminal } from "../report/escape.js";
import { type Format, FORMATS } from "../report/findings/formats.js";
import type { ReportInput } from "../report/findings/report-input.js";
import { noticeLines, verdictLine } from "../report/findings/wording.js";
import type { ListedFile } from "../report/links/link-listing.js";
import { graphOf } from "../resolve/book/graph.js";
import { buildLinkTable, LinkTargets } from "../resolve/queries/link-table.js";
import type { CheckRun } from "../run/check/conclusion.js";
import { filesNamedIn, type Plan } from "../run/options/plan.js";
import { realPathOf } from "../support/files.js";
import { extensionOf } from "../support/paths.js";
import { SourceTexts } from "../xml/source-texts.js";
import { usageError } from "./arguments.js";
import { inputsOf, refuseToReplaceSource, streamAt, writeReport } from "./report-file.js";
import { print, wantsColor } from "./terminal.js";

export interface Output {
  format: Format;
  /** Absent for standard output. */
  file: string | undefined;
  view?: Pick<ReportInput, "all" | "quiet">;
}

function formatNamed(name: string): Format {
  const format = FORMATS.get(name);
  if (!format)
    throw usageError(`There is no format "${name}". The formats are ${[...FORMATS.keys()].join(", ")}.`);
  return format;
}

function formatForFile(file: string): Format {
  return (
    [...FORMATS.values()].find(({ extension }) => extension === extensionOf(file)) ?? formatNamed("text")
  );
}

/** An `--output` takes the `--format` before it. Without one, the file's extension picks the format. */
export function outputsOf(given: { name: string; value: string }[]): Output[] {
  const flags = given.filter(({ name }) => name === "format" || name === "output");
  // One --output and one --format belong together in either order.
  if (flags.length === 2 && flags[1]?.name === "format" && flags[0]?.name === "output") flags.reverse();
  const outputs: Output[] = [];
  for (const { name, value } of flags) {
    const last = outputs.at(-1);
    if (name === "format") outputs.push({ format: formatNamed(value), file: undefined });
    else if (last && last.file === undefined) last.file = value;
    else outputs.push({ format: formatForFile(value), file: value });
  }
  const printed = outputs.filter(({ file }) => file === undefined);
  if (printed.length > 1 && printed.some(({ format }) => !format.isLog)) {
    throw usageError(
      "Two reports would share standard output. Put --output <file> after the --format of one.",
    );
  }
  const files = outputs.flatMap(({ file }) => (file ? path.resolve(file) : []));
  if (new Set(files).size < files.length) throw usageError("Two reports would share one file.");
  return outputs.length > 0 ? outputs : [{ format: formatNamed("text"), file: undefined }];
}

/** The links of every file, if one of the formats shows them. */
export async function listingOf({ analyses }: CheckRun, outputs: Output[]): Promise<Map<string, ListedFile>> {
  if (!outputs.some(({ format }) => format.needsLinks)) return new Map();
  const { listLinks } = await import("../report/links/link-listing.js");
  const files: [string, ListedFile][] = [];
  const targets = new LinkTargets();
  for (const resolved of new Set(analyses.flatMap(({ books }) => books.map((book) => book.resolved))))
    targets.add(graphOf(resolved));
  for (const { session, sources } of analyses) {
    const { workspace, cwd } = session;
    const starts = [...sources].map((source) => ({ path: source.path, source }));
    const table = await workspace.library
      .withLoaded(() => buildLinkTable(workspace, starts, targets, { follows: false, onlyFromCsv: false }))
      .finally(() => workspace.library.releaseParsers());
    for (const file of listLinks(table, cwd, new SourceTexts(workspace.store))) files.push(file);
  }
  return new Map(files);
}

function refuseToReplaceBaseline(baseline: string | undefined, outputs: Output[]): void {
  if (outputs.some(({ file }) => file && path.resolve(file) === baseline))
    throw usageError("The report and the baseline would share one file.");
}

export function refuseToReplaceInputs(plan: Plan, outputs: Output[]): void {
  const named = new Set(filesNamedIn(plan).map(realPathOf));
  refuseToReplaceBaseline(plan.gate.baseline, outputs);
  for (const { file } of outputs) if (file) refuseToReplaceSource(file, named);
}

/** Warns of pairs such as `--format json --output report.html`. SARIF and GitLab's format fit .json, and all fit .txt. */
export function contradictionsIn(outputs: Output[]): string[] {
  const nameOf = (format: Format): string => [...FORMATS].find(([, each]) => each === format)?.[0] ?? "";
  return outputs.flatMap(({ format, file }) => {
    const [given, implied] = [nameOf(format), nameOf(formatForFile(file ?? ""))];
    const fits =
      [given, "text"].includes(implied) || (implied === "json" && ["sarif", "gitlab"].includes(given));
    return fits
      ? []
      : forTerminal(`Warning: ${file ?? ""} gets the ${given} format, though its name says ${implied}.`);
  });
}

/** Files are written before standard output, so that they are there even if the pipe is closed. */
export async function writeReports(run: CheckRun, outputs: Output[]): Promise<void> {
  for (const { session } of run.analyses) refuseToReplaceBaseline(session.settings.baseline, outputs);
  for (const { file } of outputs) if (file) refuseToReplaceSource(file, inputsOf(run));
  const links = await listingOf(run, outputs);
  for (const { format, file, view } of outputs.toSorted((a, b) => Number(!a.file) - Number(!b.file))) {
    const { render, caveatsOf } = await format.load();
    const text = await render({ report: run.report, color: !file && wantsColor(), links, ...view });
    for (const caveat of caveatsOf?.(run.report) ?? []) process.stderr.write(`${caveat}\n`);
    if (file) await writeReport(file, text);
    else await print(text);
  }
  const files = outputs.flatMap(({ file }) => (file && !streamAt(file) ? file : []));
  if (files.length === outputs.length) {
    const { summary } = run.report;
    const lines = [`${verdictLine(summary)} Report: ${files.join(", ")}`, ...noticeLines(summary)];
    process.stderr.write(`${lines.map(forTerminal).join("\n")}\n`);
  }
}
