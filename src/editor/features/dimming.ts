import { type Diagnostic, DiagnosticSeverity, DiagnosticTag } from "vscode-languageserver/node.js";
import type { FactNode } from "../../harvest/facts.js";
import type { Exclusion, Filter } from "../../resolve/model/conditions.js";
import type { Source } from "../../resolve/model/source.js";
import { describeExclusion } from "../../rules/publishing/exclusion.js";
import type { CheckRun } from "../../run/check/conclusion.js";
import { sourceAt, type Stray } from "../../run/live/strays.js";
import { ContentError } from "../../support/errors.js";
import { realPathOf } from "../../support/files.js";
import { readProlog } from "../../xml/prolog.js";
import { scan } from "../../xml/scan.js";
import { rangeIn } from "../protocol/conversions.js";

/** The outermost elements that each of the filters removes. */
function excludedIn(source: Source, filters: readonly Filter[]): [FactNode, Exclusion][] {
  const excluded: [FactNode, Exclusion][] = [];
  for (let node = source.nodes[0]; node;) {
    const here = node;
    const exclusions = filters.map((filter) => source.exclusionOf(here, filter));
    const exclusion = exclusions.every((each) => each?.rule) ? exclusions[0] : undefined;
    if (exclusion) excluded.push([node, exclusion]);
    node = source.nodes[exclusion ? node.end : node.index + 1];
  }
  return excluded;
}

/** Where each element of a well-formed text ends, by where it starts. */
function endsIn(text: string): Map<number, number> {
  const { elements } = scan(text, readProlog(text).end, Infinity);
  return new Map(
    elements.map(({ offset, contentStart, contentEnd }) => [
      offset,
      text.startsWith("/>", contentStart - 2) ? contentStart : text.indexOf(">", contentEnd) + 1,
    ]),
  );
}

/** Hints that an editor shows as faded text, over what the one deliverable of a run leaves out of a file. */
export function dimmingOf(file: string, { analyses }: CheckRun, stray: Stray | undefined): Diagnostic[] {
  const { source, analysis } = stray ?? sourceAt(realPathOf(file), analyses) ?? {};
  if (!source?.isDita() || !analysis || source.halfTyped) return [];
  const { context } = analysis.judge;
  const lines = context.texts.linesOf(source.path);
  const hint = (start: number, end: number, exclusion: Exclusion): Diagnostic => ({
    range: rangeIn(lines, start, end),
    severity: DiagnosticSeverity.Hint,
    tags: [DiagnosticTag.Unnecessary],
    source: "ditagate",
    message: `Readers of this deliverable do not get this: ${describeExclusion(exclusion, context)}.`,
  });
  const records = analysis.books.map(({ graph }) => graph.publication?.recordOf(source.real));
  const [whole] = records.some((each) => each?.firstContext)
    ? []
    : records.flatMap((each) => [...(each?.exclusions?.values() ?? [])]);
  if (whole?.rule) return [hint(0, lines.text.length, whole)];
  const filters = analysis.books.flatMap(({ graph }) => graph.sources.get(source) ?? []);
  const excluded = source.syntax === "xml" ? excludedIn(source, filters) : [];
  try {
    const ends = excluded.length > 0 ? endsIn(lines.text) : new Map<number, number>();
    return excluded.flatMap(([{ offset }, exclusion]) =>
      ends.has(offset) ? hint(offset, ends.get(offset) ?? 0, exclusion) : [],
    );
  } catch (error) {
    // The buffer has changed since it was parsed.
    if (error instanceof ContentError) return [];
    throw error;
  }
}
