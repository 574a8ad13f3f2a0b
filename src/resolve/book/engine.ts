import type { Build } from "../../config/build.js";
import { getOrCreate } from "../../support/collections.js";
import type { Pace } from "../../support/pace.js";
import { tokenOf } from "../../support/recall/cell.js";
import { type Ledger, type Reading, UNKEPT } from "../../support/recall/ledger.js";
import type { Workspace } from "../files/workspace.js";
import type { Book } from "../model/book.js";
import type { Graph, Scene } from "../model/graph.js";
import { Source } from "../model/source.js";
import { countOutcomes, type Walk } from "../model/walk.js";
import { type Commons, Layout } from "./layout.js";
import { BookQuestions } from "./questions.js";
import { sceneOf } from "./scene.js";
import { type Result, type Step, Steps } from "./steps.js";
import { Tourer } from "./tour.js";

interface Shelved<V> {
  steps: Steps<V>;
  token: number;
  reading: Reading;
  /** The results that it may share, by context and use. Without a map it has none, since what a link brings then depends on the other inputs. */
  shared: Shelves<V> | undefined;
  /** In the last run that it was part of. */
  verdicts: V[][];
  usedIn: number;
}

type Shelves<V> = Map<number, Map<Source, Result<V>[]>>;

export interface ResolvedBook<V> {
  layout: Layout;
  /** Those of its walks, in order. */
  verdicts: V[][];
}

export interface EngineOptions<V> {
  judge: (scene: Scene) => V[];
  pace?: Pace;
  /** False where no other book and no later run could use a result, so that nothing is recorded. */
  shares: boolean;
}

const keyOfBuild = ({ params, ...rest }: Build): string => JSON.stringify([rest, [...params]]);

/** Books that agree in this are laid out alike, whatever their names. */
function keyOf({
  map,
  isUnnamed,
  topics,
  resources,
  filters,
  unused = [],
  covered,
  rules,
  build,
}: Book): string {
  const files = [[map], topics, resources, filters, unused, [...(covered ?? [])]].map((list) =>
    list.map(tokenOf),
  );
  return JSON.stringify([files, isUnnamed, rules, keyOfBuild(build)]);
}

/**
 * Resolves the books of one set. A layout stands while the files that it read do. A walk stands wherever its questions
 * get the same answers: in the next deliverable, and after an edit.
 */
export class Engine<V> {
  private commons: Commons;
  private readonly questions: BookQuestions;
  private readonly books = new Map<string, Shelved<V>>();
  /** By the kind of build. */
  private readonly results = new Map<string, Shelves<V>>();
  private retired: Layout[] = [];
  private run = 0;
  private walks: Walk[] = [];

  constructor(private readonly workspace: Workspace) {
    this.commons = { workspace, ledger: workspace.ledger };
    this.questions = new BookQuestions(workspace);
  }

  /** A run resolves its books in the order in which it reports them. */
  startRun(): void {
    this.run++;
    this.walks = [];
  }

  /** Each once, however many books share it. */
  walksOfRun(): readonly Walk[] {
    return this.walks;
  }

  /** It loads any file that the closure did not foresee, and then starts again. */
  async resolve(book: Book, options: EngineOptions<V>): Promise<ResolvedBook<V>> {
    const walked = this.walks.length;
    for (;;) {
      const shelved = this.shelve(book, options.shares);
      if (shelved.usedIn !== this.run) await this.tour(shelved, options);
      if (this.workspace.library.isSettled())
        return { layout: shelved.steps.layout, verdicts: shelved.verdicts };
      this.commons = { ...this.commons };
      this.books.clear();
      this.results.clear();
      this.walks.length = walked;
      await this.workspace.library.settle();
    }
  }

  /** Lets go of all that a finished run did not use. */
  sweep(): void {
    for (const [key, { steps, usedIn }] of this.books) {
      if (usedIn === this.run) continue;
      this.books.delete(key);
      this.retired.push(steps.layout);
    }
    for (const { scopes } of this.retired.splice(0)) for (const scope of scopes.values()) scope.release();
    const isUsed = ({ usedIn }: Result<V>): boolean => usedIn === this.run;
    for (const shelf of [...this.results.values()].flatMap((shelves) => [...shelves.values()]))
      for (const [source, results] of shelf)
        if (!results.every(isUsed)) shelf.set(source, results.filter(isUsed));
  }

  private shelve(book: Book, shares: boolean): Shelved<V> {
    const { ledger } = this.workspace;
    const key = keyOf(book);
    const known = this.books.get(key);
    if (known && ledger.holds(known.reading)) return known;
    if (known) this.retired.push(known.steps.layout);
    const { value: layout, reading } = ledger.record(() => new Layout(this.commons, book));
    const shared =
      shares && book.map
        ? getOrCreate(this.results, keyOfBuild(book.build), (): Shelves<V> => new Map())
        : undefined;
    const shelved = {
      steps: new Steps<V>(layout),
      token: tokenOf(layout),
      reading,
      shared,
      verdicts: [],
      usedIn: -1,
    };
    this.books.set(key, shelved);
    return shelved;
  }

  private async tour(shelved: Shelved<V>, { judge, pace }: EngineOptions<V>): Promise<void> {
    const { library, settings } = this.workspace;
    const verdicts: V[][] = [];
    const walkOf = (step: Step<V>): Walk => {
      const result =
        step.result && this.stands(step.result, shelved) ? step.result : this.renew(step, shelved, judge);
      if (result.usedIn !== this.run) this.walks.push(result.walk);
      result.usedIn = this.run;
      if (result.verdicts.length > 0) verdicts.push(result.verdicts);
      return result.walk;
    };
    if (shelved.shared) this.questions.turnTo(shelved.steps.layout);
    const tour = new Tourer(shelved.steps, walkOf, settings.limits).run();
    while (!tour.next().done) {
      // Work that lacks a file is worthless, so it is never paused, lest it be cancelled and stay.
      const pause = library.isSettled() ? pace?.() : undefined;
      if (pause) await pause;
    }
    Object.assign(shelved, { verdicts, usedIn: this.run });
  }

  /** A verdict is worded for the book that made it. So another book may share it only after that one has given it in this run. */
  private stands({ verdicts, madeIn, usedIn, files }: Result<V>, { token }: Shelved<V>): boolean {
    if (usedIn === this.run) return true;
    return (madeIn === token || verdicts.length === 0) && this.workspace.ledger.holds(files);
  }

  private renew(step: Step<V>, shelved: Shelved<V>, judge: EngineOptions<V>["judge"]): Result<V> {
    const { work, context, use } = step;
    const { layout } = shelved.steps;
    const place = this.questions.numberOf(context) * 2 + Number(use === "stored");
    const shelf = shelved.shared && getOrCreate(shelved.shared, place, () => new Map<Source, Result<V>[]>());
    const others = shelf && work instanceof Source ? getOrCreate(shelf, work, () => []) : undefined;
    let result = others?.find(
      (each) => each.book && this.stands(each, shelved) && this.questions.ledger.holds(each.book),
    );
    if (!result) {
      result = this.make(step, shelved, others ? this.questions.ledger : UNKEPT, judge);
      others?.push(result);
    }
    step.onward = result.walk.onward
      .filter(({ target }) => !layout.published.has(target))
      .map((each) => ({ ...each, context: layout.contextLike(each.context) }));
    return (step.result = result);
  }

  private make(
    step: Step<V>,
    { steps, token }: Shelved<V>,
    questions: Ledger,
    judge: EngineOptions<V>["judge"],
  ): Result<V> {
    const { value, reading: files } = this.workspace.ledger.record(() =>
      questions.record(() => {
        const walk = steps.walk(step);
        return { walk, verdicts: judge(sceneOf(walk, steps.filesOf(step), steps.layout, this.questions)) };
      }),
    );
    const { walk, verdicts } = value.value;
    // Rules about the whole book ask the filters of withheld content again, so it must have this book's own.
    const book = questions.isKept && walk.withheld.length === 0 ? value.reading : undefined;
    return { walk, verdicts, files, book, madeIn: token, usedIn: -1 };
  }
}

/** The graph of one book by itself, in which every edge has that book's own contexts and definitions. */
export async function resolveBook(workspace: Workspace, book: Book): Promise<Graph> {
  const { layout } = await new Engine(workspace).resolve(book, { judge: () => [], shares: false });
  countOutcomes([], layout.graph.walks);
  return layout.graph;
}
