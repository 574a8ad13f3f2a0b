import type { BaselineEntry } from "../../findings/baseline.js";
import { RuleRunner } from "../../findings/rule-runner.js";
import type { NamedBook } from "../../resolve/book/resolved-book.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import type { Book } from "../../resolve/model/book.js";
import type { Source } from "../../resolve/model/source.js";
import type { Rule } from "../../rules/kit/rule.js";
import { AsyncMemo, Memo } from "../../support/cache/memo.js";
import { getOrCreate } from "../../support/collections.js";
import { type Pace, paceOf } from "../../support/pace.js";
import { relativePath } from "../../support/paths.js";
import { savedFilesOf, trackerOf } from "../../support/stores/file-store.js";
import { SourceTexts } from "../../xml/source-texts.js";
import type { GatePlan, Plan } from "../options/plan.js";
import { Workspaces } from "../sets/workspaces.js";
import { analyse, type CheckedSet } from "./analysis.js";
import { withBaselineSetting } from "./baseline-setting.js";
import { BookChecker, keyOfBook } from "./book-checker.js";
import { type CheckRun, conclude, knownFindings } from "./conclusion.js";
import { coverageOfFolder, type FolderCoverage } from "./folder-coverage.js";
import { type PreparedSet, prepareSets } from "./prepare.js";

function sourcesOf(books: NamedBook[]): Set<Source> {
  const sources = new Set<Source>();
  for (const book of new Set(books.map(({ resolved }) => resolved)))
    for (const source of book.sources.keys()) sources.add(source);
  return sources;
}

/** Checks the books of one set, as often as it is asked to. */
export class SetChecker {
  readonly runner: RuleRunner;
  /** By the key of the book. */
  private readonly checkers = new Map<string, BookChecker>();

  constructor({ session: { workspace, cwd }, suggestions }: PreparedSet, rules?: readonly Rule[]) {
    const { settings, store } = workspace;
    const texts = new SourceTexts(store, settings.limits.fileBytes);
    const names = new Map<string, string>();
    const nameOf = (file: string): string => getOrCreate(names, file, () => relativePath(cwd, file));
    const locationOf = (file: string, offset: number): string =>
      `${nameOf(file)}:${texts.linesOf(file).positionAt(offset).line}`;
    this.runner = new RuleRunner({ settings, workspace, suggestions, texts, nameOf, locationOf }, rules);
  }

  async check(set: PreparedSet, pace: Pace): Promise<CheckedSet> {
    const books: CheckedSet["books"] = [];
    const used = new Set<BookChecker>();
    const add = async (book: Book): Promise<void> => {
      const checker = this.checkerOf(book);
      used.add(checker);
      books.push({ ...book, ...(await checker.check(pace)) });
    };
    for (const book of set.books) await add(book);
    const last = set.remainder?.(sourcesOf(books));
    if (last) await add(last);
    for (const [key, checker] of this.checkers) if (!used.has(checker)) this.checkers.delete(key);
    return { ...set, books, runner: this.runner, sources: sourcesOf(books), problems: [] };
  }

  /** Deliverables that differ only in their names and lists share a checker. */
  checkerOf(book: Book): BookChecker {
    const inputs = { ...book, name: undefined, title: undefined, lists: undefined };
    return getOrCreate(this.checkers, keyOfBook(inputs), () => new BookChecker(inputs, this.runner));
  }
}

/** Runs the gate. Over a tracked store it can run again and again, and does only what the changes call for. */
export class Checker {
  private readonly workspaces: Workspaces;
  private readonly checkers = new WeakMap<Workspace, SetChecker>();
  private readonly baselines = new Map<string | undefined, Memo<BaselineEntry[]>>();
  private readonly sets: AsyncMemo<PreparedSet[]>;
  private readonly coverage: AsyncMemo<FolderCoverage>;

  constructor(
    readonly plan: Plan,
    private readonly rules?: readonly Rule[],
  ) {
    const tracker = trackerOf(plan.reading.store);
    this.workspaces = new Workspaces(plan.reading);
    this.sets = new AsyncMemo(tracker);
    this.coverage = new AsyncMemo(tracker);
  }

  /** Parses the files that have changed. */
  async refresh(): Promise<void> {
    if (this.workspaces.dropOutdated()) this.sets.forget();
    await this.workspaces.refresh();
  }

  /** Calls must not overlap. */
  async run(signal?: AbortSignal): Promise<CheckRun> {
    // A bad baseline is reported before the work, not after it.
    const { gate, known } = await this.gate();
    return conclude(await analyse(await this.checkBooks(signal), this.plan), { ...this.plan, gate }, known);
  }

  /** The plan's gate with the baseline that applies, and the entries of that baseline. */
  async gate(): Promise<{ gate: GatePlan; known: BaselineEntry[] }> {
    const { store } = this.plan.reading;
    const sets = this.plan.gate.baseline ? [] : (await this.prepare()).map(([set]) => set);
    const gate = withBaselineSetting(this.plan.gate, sets);
    const read = (): BaselineEntry[] => knownFindings(gate, savedFilesOf(store));
    const entries = getOrCreate(this.baselines, gate.baseline, () => new Memo(trackerOf(store), read));
    return { gate, known: entries.get() };
  }

  /** Each set with its books found and its files loaded, and its checker. */
  async prepare(): Promise<[PreparedSet, SetChecker][]> {
    const sets = await this.sets.get([], () => prepareSets(this.plan, this.workspaces));
    return sets.map((set) => {
      const checker = getOrCreate(
        this.checkers,
        set.session.workspace,
        () => new SetChecker(set, this.rules),
      );
      checker.runner.context.suggestions = set.suggestions;
      return [set, checker];
    });
  }

  async checkBooks(signal?: AbortSignal): Promise<CheckedSet[]> {
    const pace = paceOf(signal);
    const sets: CheckedSet[] = [];
    for (const [set, checker] of await this.prepare()) sets.push(await checker.check(set, pace));
    const key = sets.flatMap(({ session, sources }) => [session, ...sources]);
    const coverage = await this.coverage.get(key, () => coverageOfFolder(sets, this.plan.books));
    return sets.map((set, index) => ({ ...set, ...coverage[index] }));
  }

  close(): void {
    this.workspaces.close();
  }
}

/** The files of the run can be read until `work` is done. */
export async function withChecker<T>(plan: Plan, work: (checker: Checker) => Promise<T>): Promise<T> {
  const checker = new Checker(plan);
  try {
    return await work(checker);
  } finally {
    checker.close();
  }
}
