import type { Verdict, Judge, TopicResult } from "../../findings/judge.js";
import { expandBook, type ExpandedMap } from "../../resolve/book/expanded-map.js";
import { BookResolver, type ResolvedBook } from "../../resolve/book/resolved-book.js";
import { resolveUnit, summaryOf, type TopicSummary } from "../../resolve/book/resolved-topic.js";
import type { Unit } from "../../resolve/book/units.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import type { BookInputs } from "../../resolve/model/book.js";
import { Source } from "../../resolve/model/source.js";
import { AsyncMemo, Memo, memoized } from "../../support/cache/memo.js";
import type { Pace } from "../../support/pace.js";

export interface CheckedBook {
  book: ResolvedBook;
  /** Those about the whole book, then those of each topic. */
  verdicts: Verdict[];
}

interface CheckedTopic extends TopicResult {
  summary: TopicSummary;
}

/**
 * Checks one book, as often as it is asked to. A topic's result is used again while the expanded map is the same and
 * no file that it read has changed.
 */
export class BookChecker {
  readonly map: Memo<ExpandedMap>;
  private readonly result: AsyncMemo<CheckedBook>;

  readonly checkUnit: (map: ExpandedMap, unit: Unit) => CheckedTopic = memoized(
    (map: ExpandedMap, unit: Unit) => {
      const topic = resolveUnit(map, unit);
      const { verdicts, summaries } = this.judge.onTopic(topic);
      return { verdicts, summaries, summary: summaryOf(topic) };
    },
  );

  constructor(
    private readonly workspace: Workspace,
    inputs: BookInputs,
    private readonly judge: Judge,
  ) {
    this.map = new Memo(workspace.tracker, () => expandBook(workspace, inputs));
    this.result = new AsyncMemo(workspace.tracker);
  }

  check(pace: Pace): Promise<CheckedBook> {
    return this.result.get([], () => this.workspace.library.withLoaded(() => this.attempt(pace)));
  }

  private async attempt(pace: Pace): Promise<CheckedBook> {
    const map = this.map.get();
    const topics: CheckedTopic[] = [];
    const resolver = new BookResolver(map, (unit) => {
      const topic = this.checkUnit(map, unit);
      topics.push(topic);
      return topic.summary;
    });
    for (const steps = resolver.run(); !steps.next().done;) {
      const pause = pace();
      if (pause) await pause;
    }
    const { book } = resolver;
    const verdicts = this.judge.onBook(book, topics);
    for (const topic of topics) for (const verdict of topic.verdicts) verdicts.push(verdict);
    return { book, verdicts };
  }
}

/** The same text for two books only if all that they are made from is the same, so that no rule could tell them apart. */
export function keyOfBook(inputs: BookInputs): string {
  return JSON.stringify(inputs, (_name, value: unknown) => {
    if (value instanceof Source) return value.id;
    return value instanceof Map || value instanceof Set ? [...value] : value;
  });
}
