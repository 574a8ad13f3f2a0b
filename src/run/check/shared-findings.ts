import type { DetailedFinding } from "../../findings/collector.js";
import { bySeverity } from "../../rules/kit/harm.js";
import { append } from "../../support/collections.js";
import type { Analysis } from "./analysis.js";

function keyOf({ finding: { rule, subject, hazard, pattern }, diagnostic }: DetailedFinding): string {
  const { source, offset, identity } = diagnostic;
  return JSON.stringify([rule, source.real, offset, subject, identity, hazard, pattern]);
}

/** A fault in a file that several sets use is one finding. The set in which it is most severe reports it for all. */
export function withSharedFindingsMerged(analyses: Analysis[]): Analysis[] {
  if (analyses.length < 2) return analyses;
  const copies = new Map<string, DetailedFinding[]>();
  for (const { found } of analyses) {
    // Findings of one set that have the same key are numbered, so that they stay apart.
    const counts = new Map<string, number>();
    for (const each of found) {
      const key = keyOf(each);
      const count = (counts.get(key) ?? 0) + 1;
      counts.set(key, count);
      append(copies, `${key}${count}`, each);
    }
  }
  const merged = new Map<DetailedFinding, DetailedFinding>();
  for (const all of copies.values()) {
    const [worst] = all.sort((a, b) => bySeverity(a.finding, b.finding));
    if (!worst) continue;
    // A note in one set is no part of a fault in another.
    const alike = all.filter(
      ({ finding }) => finding.severity !== "info" || worst.finding.severity === "info",
    );
    const deliverables = [...new Set(alike.flatMap(({ finding }) => finding.deliverables))].sort();
    const occurrences: DetailedFinding["occurrences"] = () => alike.flatMap((each) => each.occurrences());
    const finding = { ...worst.finding, deliverables };
    merged.set(worst, { ...worst, finding, occurrences, setCount: alike.length });
  }
  return analyses.map((analysis) => ({
    ...analysis,
    found: analysis.found.flatMap((each) => merged.get(each) ?? []),
  }));
}
