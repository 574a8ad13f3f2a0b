import { type Diagnostic, DiagnosticSeverity, DiagnosticTag } from "vscode-languageserver/node.js";
import type { FactNode } from "../../harvest/facts.js";
import type { Exclusion, Filter } from "../../resolve/model/conditions.js";
import type { Source } from "../../resolve/model/source.js";
import { describeExclusion } from "../../rules/publishing/exclusion.js";
import type { CheckRun } from "../../run/check/conclusion.js";
import { type LooseFile, sourceAt } from "../../run/live/loose-files.js";
import { realPathOf } from "../../support/files.js";
import { rangeIn } from "../protocol/conversions.js";

/** Why a node is removed, if each of the filters removes it. */
function exclusionUnder(filters: readonly Filter[], source: Source, node: FactNode): Exclusion | undefined {
  const exclusions = filters.map((filter) => source.exclusionOf(node, filter));
  return exclusions.every((each) => each?.rule) ? exclusions[0] : undefined;
}

/** Hints that an editor shows as faded text, over what the one deliverable of a run leaves out of a file. */
export function dimmingOf(file: string, { analyses }: CheckRun, loose?: LooseFile): Diagnostic[] {
  const { source, analysis } = loose ?? sourceAt(realPathOf(file), analyses) ?? {};
  if (!source?.isDita() || !analysis || source.halfTyped) return [];
  const { context } = analysis.runner;
  const lines = context.texts.linesOf(source.path);
  const hint = (start: number, end: number, exclusion: Exclusion): Diagnostic => ({
    range: rangeIn(lines, start, end),
    severity: DiagnosticSeverity.Hint,
    tags: [DiagnosticTag.Unnecessary],
    source: "ditagate",
    message: `Readers of this deliverable do not get this: ${describeExclusion(exclusion, context)}.`,
  });
  const records = analysis.books.map(({ resolved }) => resolved.publication?.recordOf(source.real));
  const [ofFile] = records.some((each) => each?.firstContext)
    ? []
    : records.flatMap((each) => [...(each?.exclusions?.values() ?? [])]);
  if (ofFile?.rule) return [hint(0, lines.text.length, ofFile)];
  const filters = analysis.books.flatMap(({ resolved }) => resolved.sources.get(source) ?? []);
  return (source.syntax === "xml" ? source.nodes : []).flatMap((node) => {
    const exclusion = exclusionUnder(filters, source, node);
    if (!exclusion || (node.parent && exclusionUnder(filters, source, node.parent))) return [];
    return hint(node.offset, node.endOffset, exclusion);
  });
}
