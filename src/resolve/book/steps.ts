import { append } from "../../support/collections.js";
import type { Reading } from "../../support/recall/ledger.js";
import type { Scene } from "../model/graph.js";
import type { Context, Place } from "../model/place.js";
import { Source } from "../model/source.js";
import { type Onward, Walk } from "../model/walk.js";
import type { Push } from "../reuse/reuse.js";
import type { Layout, Task } from "./layout.js";
import { walkPushed } from "./pushes.js";

/** A walk, what the rules make of it, and all that both read. */
export interface Result<V> {
  walk: Walk;
  verdicts: V[];
  files: Reading;
  /** Absent where it holds only in the book that made it. */
  book: Reading | undefined;
  /** The token of that book's layout. */
  madeIn: number;
  usedIn: number;
}

/** One piece of a book's work: a file in a context, or a task of its own. It lasts as long as the book's layout. */
export class Step<V> {
  /** The book's answers never change, so a result that it has once agreed with is not put to it again. */
  result: Result<V> | undefined;
  /** Those of the result's links that lead beyond the topics which the maps publish. */
  onward: readonly Onward[] = [];

  constructor(
    readonly work: Source | Task,
    readonly context: Context,
    readonly use: Place["use"],
  ) {}
}

/** The steps of one book. */
export class Steps<V> {
  /** What laying out the maps met. */
  readonly own: Step<V>;
  readonly entries: Step<V>[];
  readonly content: Step<V>[];
  /** One for each topic that the maps publish, in each of its contexts. */
  readonly topics: Step<V>[] = [];
  /** Those of the last tour. */
  taken: Step<V>[] = [];
  private readonly others = new Map<object, Step<V>[]>();

  constructor(readonly layout: Layout) {
    const { graph, filter, entryTasks, contentTasks, published } = layout;
    const ofTask = (task: Task): Step<V> => new Step(task, graph.context(undefined, filter), "structure");
    this.own = ofTask(() => undefined);
    this.entries = entryTasks.map(ofTask);
    this.content = contentTasks.map(ofTask);
    for (const [source, contexts] of published)
      for (const context of contexts) this.topics.push(new Step(source, context, "rendered"));
  }

  /** For a file that only links lead to. */
  ofFile(source: Source, context: Context, use: Place["use"]): Step<V> {
    return this.kept(source, source, context, use);
  }

  ofPush(push: Push, context: Context): Step<V> {
    return this.kept(
      push,
      (walker) => walkPushed(push, context, walker, this.layout.resolvers),
      context,
      "rendered",
    );
  }

  walk(step: Step<V>): Walk {
    const { work, context, use } = step;
    if (step === this.own) return this.layout.graph.own;
    const walker = this.layout.walkerInto(new Walk());
    if (work instanceof Source) walker.walk(work, undefined, { context, host: work, topic: undefined, use });
    else work(walker);
    return walker.met;
  }

  filesOf(step: Step<V>): Scene["files"] {
    if (step === this.own) return this.layout.graph.included;
    return step.work instanceof Source ? [[step.work, [step.context.filter]]] : [];
  }

  private kept(subject: object, work: Source | Task, context: Context, use: Place["use"]): Step<V> {
    let step = this.others.get(subject)?.find((each) => each.context === context && each.use === use);
    if (!step) append(this.others, subject, (step = new Step(work, context, use)));
    return step;
  }
}
