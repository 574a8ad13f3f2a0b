import type { RuleResult, RuleRunner, TopicResult } from "../../findings/rule-runner.js";
import { expandBook, type ExpandedMap } from "../../resolve/book/expanded-map.js";
import { BookResolver, type ResolvedBook } from "../../resolve/book/resolved-book.js";
import { resolveUnit, summaryOf, type TopicSummary } from "../../resolve/book/resolved-topic.js";
import type { Unit } from "../../resolve/book/units.js";
import type { BookInputs } from "../../resolve/model/book.js";
import { Source } from "../../resolve/model/source.js";
import { AsyncMemo, Memo, memoized } from "../../support/cache/memo.js";
import type { Pace } from "../../support/pace.js";

export interface CheckedBook {
  resolved: ResolvedBook;
  /** The results about the whole book, then those of each topic. */
  results: RuleResult[];
  /** What `checkFile` would have given in this check. */
  resultsFrom: (file: Source) => RuleResult[];
}

interface CheckedTopic extends TopicResult {
  summary: TopicSummary;
}

/** The units that check a map of the book, a topic of its contents, or a resource that it names. */
function unitsOf(file: Source, map: ExpandedMap): Unit[] | undefined {
  const { units, contexts, filter } = map;
  if (file.kind === "map") return map.included.has(file) ? units.ofMap : undefined;
  const published = map.published.get(file);
  if (published) return [...published].map((context) => units.ofFile(file, context, "rendered"));
  return (
    map.publication?.firstContextOf(file) && [units.ofFile(file, contexts.of(undefined, filter), "stored")]
  );
}

/**
 * Checks one book, as often as it is asked to. A topic's result is used again while the expanded map is the same and
 * no file that it read has changed.
 */
export class BookChecker {
  private readonly map: Memo<ExpandedMap>;
  private readonly result: AsyncMemo<CheckedBook>;

  private readonly checkUnit: (map: ExpandedMap, unit: Unit) => CheckedTopic = memoized(
    (map: ExpandedMap, unit: Unit) => {
      const topic = resolveUnit(map, unit);
      const { results, summaries } = this.runner.checkTopic(topic);
      return { results, summaries, summary: summaryOf(topic) };
    },
  );

  constructor(
    inputs: BookInputs,
    private readonly runner: RuleRunner,
  ) {
    const { workspace } = runner.context;
    this.map = new Memo(workspace.tracker, () => expandBook(workspace, inputs));
    this.result = new AsyncMemo(workspace.tracker);
  }

  check(pace: Pace): Promise<CheckedBook> {
    return this.result.get([], () =>
      this.runner.context.workspace.library.withLoaded(() => this.attempt(pace)),
    );
  }

  /** Checks one file ahead of the rest, if the book's map names it. The rules about the whole book do not run. */
  checkFile(file: Source): Promise<RuleResult[] | undefined> {
    return this.runner.context.workspace.library.withLoaded(() => {
      const map = this.map.get();
      return unitsOf(file, map)?.flatMap((unit) => this.checkUnit(map, unit).results);
    });
  }

  private async attempt(pace: Pace): Promise<CheckedBook> {
    const map = this.map.get();
    const topics = new Map<Unit, CheckedTopic>();
    const resolver = new BookResolver(map, (unit) => {
      const topic = this.checkUnit(map, unit);
      topics.set(unit, topic);
      return topic.summary;
    });
    for (const steps = resolver.run(); !steps.next().done;) {
      const pause = pace();
      if (pause) await pause;
    }
    const { book } = resolver;
    const results = this.runner.checkBook(book, topics.values());
    for (const topic of topics.values()) for (const result of topic.results) results.push(result);
    const resultsFrom = (file: Source): RuleResult[] =>
      unitsOf(file, book)?.flatMap((unit) => topics.get(unit)?.results ?? []) ?? [];
    return { resolved: book, results, resultsFrom };
  }
}

/** Two books get the same key only if all their inputs are equal, so that no rule could tell them apart. */
export function keyOfBook(inputs: BookInputs): string {
  return JSON.stringify(inputs, (_name, value: unknown) => {
    if (value instanceof Source) return value.id;
    return value instanceof Map || value instanceof Set ? [...value] : value;
  });
}
