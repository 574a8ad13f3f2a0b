import { Collector, type DetailedFinding } from "../../findings/collector.js";
import type { RuleResult, RuleRunner } from "../../findings/rule-runner.js";
import { countOutcomes } from "../../resolve/book/resolved-book.js";
import type { Book, DiscoveryProblem } from "../../resolve/model/book.js";
import type { Source } from "../../resolve/model/source.js";
import { hasSite } from "../../resolve/site/pages/site.js";
import type { Inbound } from "../../rules/inbound/inbound.js";
import { bySeverity } from "../../rules/kit/harm.js";
import type { SetFacts } from "../../rules/kit/rule.js";
import { append, compareText } from "../../support/collections.js";
import type { VerifiedOutput } from "../../verify/comparison.js";
import type { Plan } from "../options/plan.js";
import type { CheckedBook } from "./book-checker.js";
import { inboundOf } from "./inbound.js";
import type { PreparedSet } from "./prepare.js";

/** One documentation set, with each of its books checked. */
export interface CheckedSet extends PreparedSet {
  runner: RuleRunner;
  books: (Book & CheckedBook)[];
  /** The files of every deliverable. */
  sources: ReadonlySet<Source>;
  problems: DiscoveryProblem[];
  /** Set by `verify`. */
  outputs?: VerifiedOutput[];
  /** Set by `build`, which judges the source and DITA-OT's log beside the outputs. */
  isBuilt?: boolean;
}

/** The outcome for one documentation set. */
export interface Analysis extends CheckedSet {
  found: DetailedFinding[];
  ignored: number;
  suppressed: number;
}

/** Runs the rules that are about the whole set, and merges what all rules have found into findings. */
async function analyseSet(
  set: CheckedSet,
  { settings, reading }: Plan,
  vanished: SetFacts["vanished"] = [],
): Promise<Analysis> {
  const { session, runner, books, sources, orphans, problems, outputs = [] } = set;
  const graphs = [...new Set(books.map(({ resolved }) => resolved))];
  countOutcomes(session.workspace.allSources(), graphs);
  const webLinks = settings.external ? await import("../../external/web-links.js") : undefined;
  const external = (await webLinks?.verifyWebLinks(books, session.settings, reading.cacheFolder)) ?? [];
  const sites = (): Inbound[] =>
    books.flatMap((book) => (book.lists && hasSite(book.resolved) ? inboundOf(session, book) : []));

  const collector = new Collector(runner);
  // A fault of several books is worded for the first of them, which must not depend on their order in the rules file.
  const byName = books.toSorted(
    (a, b) =>
      Number(a.name === undefined) - Number(b.name === undefined) || compareText(a.name ?? "", b.name ?? ""),
  );
  for (const { name, results } of byName) collector.addBook(name, results);
  collector.addSet({ sources, books: graphs, orphans, external, problems, sites, vanished, outputs });
  const { ignored, suppressed } = collector;
  return { ...set, found: collector.findings(), ignored: ignored.size, suppressed: suppressed.size };
}

function keyOf({ finding: { rule, subject, hazard, pattern }, diagnostic }: DetailedFinding): string {
  const { source, offset, identity } = diagnostic;
  return JSON.stringify([rule, source.real, offset, subject, identity, hazard, pattern]);
}

/** A fault in a file that several sets use is one finding. The set in which it is most severe reports it for all. */
function withSharedFindingsMerged(analyses: Analysis[]): Analysis[] {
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

/** `vanished` has a list for each set. */
export async function analyse(
  sets: CheckedSet[],
  plan: Plan,
  vanished: SetFacts["vanished"][] = [],
): Promise<Analysis[]> {
  const analyses: Analysis[] = [];
  for (const [index, set] of sets.entries()) analyses.push(await analyseSet(set, plan, vanished[index]));
  return withSharedFindingsMerged(analyses);
}

/** The findings in one file, from the results of checking that file alone. */
export function findingsIn(
  file: Source,
  results: readonly RuleResult[],
  runner: RuleRunner,
  book?: string,
): DetailedFinding[] {
  const own = results.filter(({ diagnostic }) => diagnostic.source === file);
  const collector = new Collector(runner);
  collector.addBook(book, own);
  return collector.findings();
}
