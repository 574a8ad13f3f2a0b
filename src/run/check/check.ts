import type { BaselineEntry } from "../../findings/baseline.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import type { SetFacts } from "../../rules/kit/rule.js";
import { AsyncMemo, Memo } from "../../support/cache/memo.js";
import { getOrCreate } from "../../support/collections.js";
import { paceOf } from "../../support/pace.js";
import { savedFilesOf, trackerOf } from "../../support/stores/file-store.js";
import type { Plan } from "../options/plan.js";
import { Workspaces } from "../sets/workspaces.js";
import { analyse, type Analysis, type CheckedSet } from "./analysis.js";
import { type CheckRun, conclude, knownFindings } from "./conclusion.js";
import { coverageOfFolder, type FolderCoverage } from "./folder-coverage.js";
import { type PreparedSet, prepareSets } from "./prepare.js";
import { SetChecker } from "./set-checker.js";
import { withSharedFindingsMerged } from "./shared-findings.js";

/** Runs the gate. Over a tracked store it can run again and again, and does only what the changes call for. */
export class Checker {
  private readonly workspaces: Workspaces;
  private readonly checkers = new WeakMap<Workspace, SetChecker>();
  readonly baseline: Memo<BaselineEntry[]>;
  private readonly sets: AsyncMemo<PreparedSet[]>;
  private readonly coverage: AsyncMemo<FolderCoverage>;

  constructor(readonly plan: Plan) {
    const { store } = plan.reading;
    const tracker = trackerOf(store);
    this.workspaces = new Workspaces(plan.reading);
    this.baseline = new Memo(tracker, () => knownFindings(plan.gate, savedFilesOf(store)));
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
    const known = this.baseline.get();
    return conclude(await this.analyse(await this.checkBooks(signal)), this.plan, known);
  }

  /** Each set with its books found and its files loaded, and its checker. */
  async prepare(): Promise<[PreparedSet, SetChecker][]> {
    const sets = await this.sets.get([], () => prepareSets(this.plan, this.workspaces));
    return sets.map((set) => {
      const checker = getOrCreate(this.checkers, set.session.workspace, () => new SetChecker(set));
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

  /** `vanished` has a list for each set. */
  async analyse(sets: CheckedSet[], vanished: SetFacts["vanished"][] = []): Promise<Analysis[]> {
    const analyses: Analysis[] = [];
    for (const [index, set] of sets.entries()) analyses.push(await analyse(set, this.plan, vanished[index]));
    return withSharedFindingsMerged(analyses);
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
