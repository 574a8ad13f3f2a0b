// Puts the findings of either state into terms in which they can be compared.
import path from "node:path";
import type { DetailedFinding } from "../../findings/collector.js";
import type { FindingRecord } from "../../findings/earlier.js";
import { type Occurrence, occurrenceOf } from "../../findings/occurrence.js";
import { byLocation } from "../../findings/summary.js";
import type { Edge } from "../../resolve/model/edge.js";
import { append, getOrCreate } from "../../support/collections.js";
import type { Analysis } from "../check/analysis.js";

/** How one state names its files and elements. */
export interface PathNaming {
  /** Today's path of a file. */
  today: (file: string) => string;
  elementKeys: (file: string, offset: number) => string[];
}

/** When a file moves, its hrefs are rewritten, so the last key of a link is the target of its href. */
function keysOf({ finding, diagnostic }: DetailedFinding, { today, elementKeys }: PathNaming): string[] {
  const { rule, subject, excerpt, hazard, pattern, message } = finding;
  const { source, offset, target, edge } = diagnostic;
  const isHref = target !== undefined && path.isAbsolute(target) && (!edge || subject === edge.link.href);
  const endings =
    pattern === undefined
      ? [
          [subject, excerpt?.text.trim()],
          [subject],
          [isHref ? today(target) + subject.replace(/^[^#]*/, "") : subject],
        ]
      : elementKeys(source.real, offset).map((element) => [subject, message, element]);
  return endings.map((ending) => JSON.stringify([rule, hazard, today(source.real), ...ending]));
}

/**
 * A key whose target is missing is reported once, at its definition, and a malformed file once, in itself. Each link
 * that uses the key or the file is broken too, so it counts as an occurrence of that finding.
 */
function blockedLinksOf(
  found: DetailedFinding[],
  books: Analysis["books"],
): Map<DetailedFinding, Occurrence[]> {
  const causes = new Map<string, DetailedFinding[]>();
  for (const each of found.filter(({ finding }) => finding.severity !== "info")) {
    const { source, offset, edge } = each.diagnostic;
    if (edge) append(causes, `${source.real} ${offset}`, each);
    else if (each.finding.rule === "xml-malformed") append(causes, source.real, each);
  }
  const causesOf = ({ definitions = [], target }: Edge): DetailedFinding[] =>
    [
      ...definitions
        .map((each) => each.reference ?? each)
        .map(({ source, node }) => `${source.real} ${node.offset}`),
      ...(target ? [target.real] : []),
    ].flatMap((key) => causes.get(key) ?? []);
  const known = new Map<DetailedFinding, Occurrence[]>();
  const blocked = new Map<DetailedFinding, Occurrence[]>();
  for (const { name, resolved } of causes.size > 0 ? books : []) {
    for (const edge of [...resolved.summaries.values()].flatMap((summary) => summary.blocked)) {
      for (const cause of causesOf(edge)) {
        const own = getOrCreate(known, cause, cause.occurrences).find(
          ({ deliverable }) => deliverable === name,
        );
        if (own) append(blocked, cause, occurrenceOf({ source: edge.source, edge }, name, own));
      }
    }
  }
  return blocked;
}

/** In the order of their locations. The occurrences still have the paths and deliverables of their own state. */
export function recordsOf(analyses: Analysis[], naming: PathNaming): [DetailedFinding, FindingRecord][] {
  const all = analyses.flatMap(({ found }) => found);
  const books = analyses.flatMap((analysis) => analysis.books);
  const blocked = blockedLinksOf(all, books);
  return all
    .toSorted((a, b) => byLocation(a.finding, b.finding))
    .map((found) => {
      const { rule, subject, severity } = found.finding;
      const file = naming.today(found.diagnostic.source.real);
      const occurrences = [...found.occurrences(), ...(blocked.get(found) ?? [])];
      return [found, { rule, file, subject, severity, keys: keysOf(found, naming), occurrences }];
    });
}
