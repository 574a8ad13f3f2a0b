import type { Build } from "../../config/build.js";
import { append, getOrCreate } from "../../support/collections.js";
import type { Pace } from "../../support/pace.js";
import { tokenOf } from "../../support/recall/cell.js";
import { type Reading, UNKEPT } from "../../support/recall/ledger.js";
import type { Workspace } from "../files/workspace.js";
import type { Book } from "../model/book.js";
import type { Graph, Scene } from "../model/graph.js";
import type { Context } from "../model/place.js";
import { countOutcomes, Walk } from "../model/walk.js";
import { type Commons, Layout, type Task } from "./layout.js";
import { walkPushed } from "./pushes.js";
import { Answers, BookQuestions } from "./questions.js";
import { Tourer, type Walks } from "./tour.js";

/** A walk, what the rules make of it, and all that both read. */
interface Result<V> {
  walk: Walk;
  verdicts: V[];
  files: Reading;
  /** Absent where it holds only in the book that made it. */
  book: Reading | undefined;
  madeIn: number;
  usedIn: number;
}

interface Shelved<V> {
  answers: Answers;
  reading: Reading;
  /** The results that this book has been seen to agree with. Its answers never change, so they are not asked again. */
  agreed: Set<Result<V>>;
  /** In the last run that it was part of. */
  verdicts: V[][];
  usedIn: number;
}

export interface ResolvedBook<V> {
  layout: Layout;
  /** Those of its walks, in order. */
  verdicts: V[][];
}

export interface EngineOptions<V> {
  judge: (scene: Scene) => V[];
  pace?: Pace;
  /** False where no other book and no later run could use a result, so that none is recorded. */
  shares: boolean;
}

const buildKeyOf = ({ params, ...rest }: Build): string => JSON.stringify([rest, [...params].sort()]);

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
  return JSON.stringify([files, isUnnamed, rules, buildKeyOf(build)]);
}

/**
 * Resolves the books of one set. A layout stands while the files that it read do. A walk stands wherever its questions
 * get the same answers: in the next deliverable, and after an edit.
 */
export class Engine<V> {
  private commons: Commons;
  private readonly questions = new BookQuestions();
  private readonly books = new Map<string, Shelved<V>>();
  private readonly results = new Map<string, Map<object, Result<V>[]>>();
  private retired: Shelved<V>[] = [];
  private run = 0;
  private walks: Walk[] = [];

  constructor(private readonly workspace: Workspace) {
    this.commons = { workspace, ledger: workspace.ledger };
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
    const { library, settings } = this.workspace;
    const walked = this.walks.length;
    for (;;) {
      const shelved = this.shelve(book);
      const { layout } = shelved.answers;
      if (shelved.usedIn !== this.run) {
        const [agreed, verdicts] = [new Set<Result<V>>(), new Array<V[]>()];
        const tour = new Tourer(
          layout,
          this.walksOf(shelved, agreed, verdicts, options),
          settings.limits,
        ).run();
        this.questions.turnTo(shelved.answers);
        // Work that lacks a file is worthless, so it is never paused, lest it be cancelled and stay.
        while (!tour.next().done) {
          const pause = library.isSettled() ? options.pace?.() : undefined;
          if (pause) await pause;
        }
        Object.assign(shelved, { agreed, verdicts, usedIn: this.run });
      }
      if (library.isSettled()) return { layout, verdicts: shelved.verdicts };
      this.forgetAll();
      this.walks.length = walked;
      await library.settle();
    }
  }

  /** Lets go of all that a finished run did not use. */
  sweep(): void {
    for (const [key, shelved] of this.books) {
      if (shelved.usedIn === this.run) continue;
      this.books.delete(key);
      this.retired.push(shelved);
    }
    for (const { answers, usedIn } of this.retired)
      if (usedIn !== this.run) for (const scope of answers.layout.scopes.values()) scope.release();
    this.retired = [];
    for (const [key, bySubject] of this.results) {
      for (const [subject, results] of bySubject) {
        if (results.every(this.isUsed)) continue;
        if (results.some(this.isUsed)) bySubject.set(subject, results.filter(this.isUsed));
        else bySubject.delete(subject);
      }
      if (bySubject.size === 0) this.results.delete(key);
    }
  }

  private readonly isUsed = ({ usedIn }: Result<V>): boolean => usedIn === this.run;

  private forgetAll(): void {
    this.commons = { ...this.commons };
    this.books.clear();
    this.results.clear();
  }

  private shelve(book: Book): Shelved<V> {
    const { ledger } = this.workspace;
    const key = keyOf(book);
    const known = this.books.get(key);
    if (known && ledger.holds(known.reading)) return known;
    if (known) this.retired.push(known);
    const { value: layout, reading } = ledger.record(() => new Layout(this.commons, book));
    const answers = new Answers(layout, this.workspace);
    const shelved: Shelved<V> = { answers, reading, agreed: new Set(), verdicts: [], usedIn: -1 };
    this.books.set(key, shelved);
    return shelved;
  }

  private walksOf(
    shelved: Shelved<V>,
    agreed: Set<Result<V>>,
    verdicts: V[][],
    options: EngineOptions<V>,
  ): Walks {
    const { answers } = shelved;
    const { layout } = answers;
    const [ownKey, buildKey] = [String(tokenOf(answers)), buildKeyOf(layout.book.build)];
    // Without a map, what a link brings depends on the other inputs.
    const shares = options.shares && layout.book.map !== undefined;
    if (shares) this.questions.listenTo(layout);
    const walkOf = (key: string, subject: object, isShared: boolean, make: () => Walk): Walk => {
      const bySubject = getOrCreate(this.results, key, () => new Map<object, Result<V>[]>());
      let result = bySubject.get(subject)?.find((each) => this.stands(each, shelved));
      if (!result) append(bySubject, subject, (result = this.make(answers, isShared, make, options.judge)));
      if (result.usedIn !== this.run) this.walks.push(result.walk);
      result.usedIn = this.run;
      agreed.add(result);
      if (result.verdicts.length > 0) verdicts.push(result.verdicts);
      return result.walk;
    };
    const walking = (task: Task) => (): Walk => {
      const walk = new Walk();
      task(layout.walkerInto(walk));
      return walk;
    };
    const keys = new Map<Context, Record<string, string>>();
    const keyAt = (context: Context, use: string): string =>
      (getOrCreate(keys, context, (): Record<string, string> => ({}))[use] ??=
        `${shares ? buildKey : ownKey} ${use} ${answers.addressOf(context)}`);
    return {
      own: () => walkOf(ownKey, layout, false, () => layout.graph.own),
      ofTask: (task) => walkOf(ownKey, task, false, walking(task)),
      ofFile: (source, context, use) =>
        walkOf(
          keyAt(context, use),
          source,
          shares,
          walking((walker) =>
            walker.walk(source, undefined, { context, host: source, topic: undefined, use }),
          ),
        ),
      ofPush: (push, context) =>
        walkOf(
          keyAt(context, "pushed"),
          push,
          false,
          walking((walker) => walkPushed(push, context, walker, layout.resolvers)),
        ),
    };
  }

  /** A verdict is worded for the book that made it. So another book may share it only after that one has given it in this run. */
  private stands(result: Result<V>, { answers, agreed }: Shelved<V>): boolean {
    const { verdicts, madeIn, usedIn, files, book } = result;
    const isOwn = madeIn === tokenOf(answers);
    if (!isOwn && verdicts.length > 0 && usedIn !== this.run) return false;
    const agrees = isOwn || agreed.has(result) || (book !== undefined && this.questions.ledger.holds(book));
    return agrees && this.workspace.ledger.holds(files);
  }

  private make(
    answers: Answers,
    isShared: boolean,
    make: () => Walk,
    judge: EngineOptions<V>["judge"],
  ): Result<V> {
    const { layout } = answers;
    const work = (): Pick<Result<V>, "walk" | "verdicts"> => {
      const walk = make();
      return { walk, verdicts: judge(sceneOf(walk, layout, this.questions)) };
    };
    const { value: inner, reading: files } = this.workspace.ledger.record(() =>
      (isShared ? this.questions.ledger : UNKEPT).record(work),
    );
    const { walk, verdicts } = inner.value;
    // Rules about the whole book ask the filters of withheld content again, so it must have this book's own.
    const book = isShared && walk.withheld.length === 0 ? inner.reading : undefined;
    return { walk, verdicts, files, book, madeIn: tokenOf(answers), usedIn: -1 };
  }
}

function sceneOf(walk: Walk, { graph, publication }: Layout, questions: BookQuestions): Scene {
  const { edges, faulty, blanks, structures, misfiltered } = walk;
  return {
    edges,
    faulty,
    blanks,
    structures,
    misfiltered,
    build: graph.build,
    pagesOf: (topic) => publication?.pagesOf(topic),
    book: () => {
      questions.whichBook(undefined);
      return graph;
    },
  };
}

/** The graph of one book by itself, in which every edge has that book's own contexts and definitions. */
export async function resolveBook(workspace: Workspace, book: Book): Promise<Graph> {
  const { layout } = await new Engine(workspace).resolve(book, { judge: () => [], shares: false });
  countOutcomes([], layout.graph.walks);
  return layout.graph;
}
