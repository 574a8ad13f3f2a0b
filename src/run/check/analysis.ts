import { Collector, type DetailedFinding } from "../../findings/collector.js";
import type { RuleResult, RuleRunner } from "../../findings/rule-runner.js";
import { countOutcomes } from "../../resolve/book/resolved-book.js";
import type { Book, DiscoveryProblem } from "../../resolve/model/book.js";
import type { Source } from "../../resolve/model/source.js";
import { hasSite } from "../../resolve/site/pages/site.js";
import type { Inbound } from "../../rules/inbound/inbound.js";
import type { SetFacts } from "../../rules/kit/rule.js";
import { compareText } from "../../support/collections.js";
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
}

/** The outcome for one documentation set. */
export interface Analysis extends CheckedSet {
  found: DetailedFinding[];
  ignored: number;
  suppressed: number;
}

/** Runs the rules that are about the whole set, and merges what all rules have found into findings. */
export async function analyse(
  set: CheckedSet,
  { settings, reading }: Plan,
  vanished: SetFacts["vanished"] = [],
): Promise<Analysis> {
  const { session, runner, books, sources, orphans, problems } = set;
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
  collector.addSet({ sources, books: graphs, orphans, external, problems, sites, vanished });
  return {
    ...set,
    found: collector.findings(),
    ignored: collector.ignored.size,
    suppressed: collector.suppressed.size,
  };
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
