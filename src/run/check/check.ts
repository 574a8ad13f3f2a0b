import type { BaselineEntry } from "../../findings/baseline.js";
import type { Workspace } from "../../resolve/files/workspace.js";
import { AsyncMemo, Memo } from "../../support/cache/memo.js";
import { getOrCreate } from "../../support/collections.js";
import { paceOf } from "../../support/pace.js";
import { savedFilesOf, trackerOf } from "../../support/stores/file-store.js";
import type { Plan } from "../options/plan.js";
import { Memory } from "../sets/memory.js";
import { type Account, accountForFolder, withAccount } from "./accounting.js";
import { type Analysis, Analyst } from "./analysis.js";
import { type CheckRun, conclude, knownFindings } from "./conclusion.js";
import { type PreparedSet, prepareSets } from "./prepare.js";
import { withSharedFindingsMerged } from "./shared-findings.js";

/** Runs the gate. Over a tracked store it can run again and again, and does only what the changes call for. */
export class Checker {
  private readonly memory: Memory;
  private readonly analysts = new WeakMap<Workspace, Analyst>();
  private readonly baseline: Memo<BaselineEntry[]>;
  private readonly sets: AsyncMemo<PreparedSet[]>;
  private readonly account: AsyncMemo<Account>;

  constructor(private readonly plan: Plan) {
    const { store } = plan.reading;
    const tracker = trackerOf(store);
    this.memory = new Memory(plan.reading);
    this.baseline = new Memo(tracker, () => knownFindings(plan.gate, savedFilesOf(store)));
    this.sets = new AsyncMemo(tracker);
    this.account = new AsyncMemo(tracker);
  }

  /** Parses the files that have changed. */
  async refresh(): Promise<void> {
    if (!(await this.memory.refresh())) this.sets.forget();
  }

  /** The same, and the books are looked for again. */
  async reopen(): Promise<void> {
    await this.memory.refresh();
    this.sets.forget();
  }

  /** Calls must not overlap. */
  async run(signal?: AbortSignal): Promise<CheckRun> {
    // A bad baseline is told before the work, not after it.
    const known = this.baseline.get();
    return conclude(await this.analyse(signal), this.plan.cwd, this.plan.gate, known);
  }

  async analyse(signal?: AbortSignal): Promise<Analysis[]> {
    const { plan, memory } = this;
    const pace = paceOf(signal);
    const sets = await this.sets.get([], () => prepareSets(plan, memory));
    const analyses: Analysis[] = [];
    for (const set of sets) analyses.push(await this.analystOf(set).analyse(set, plan, pace));
    const account = await this.account.get([sets, ...analyses.flatMap(({ sources }) => [...sources])], () =>
      accountForFolder(analyses, plan.books),
    );
    return withSharedFindingsMerged(withAccount(analyses, account));
  }

  close(): void {
    this.memory.close();
  }

  private analystOf(set: PreparedSet): Analyst {
    return getOrCreate(this.analysts, set.session.workspace, () => new Analyst(set));
  }
}
