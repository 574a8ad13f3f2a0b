import { realPathOf } from "../../support/files.js";
import { type CheckRun, concludeCheck, runCheck } from "../check.js";
import type { RunOptions } from "../session.js";
import { recheckTopic } from "./recheck-topic.js";

/** A check that stays in memory, and follows edits. Its calls must not overlap. */
export class LiveCheck {
  run: CheckRun | undefined;
  /** Whether `run` is what a fresh check would give. */
  isCurrent = false;
  private readonly options: RunOptions;

  constructor(options: RunOptions) {
    this.options = { ...options, memory: new Map(), keepsGraphs: true };
  }

  /** Resolves every deliverable. Only changed files are parsed. */
  async checkAll(): Promise<CheckRun> {
    this.close();
    this.isCurrent = false;
    this.run = await runCheck(this.options);
    this.isCurrent = true;
    return this.run;
  }

  /** Follows a change to the content of one file, as far as that file alone can tell. Returns whether its findings are current. */
  async checkFile(file: string): Promise<boolean> {
    const [analyses, wasCurrent] = [this.run?.analyses ?? [], this.isCurrent];
    this.isCurrent = false;
    const real = realPathOf(file);
    const uses = analyses.flatMap((analysis) =>
      analysis.session.workspace
        .allSources()
        .filter((source) => source.real === real)
        .map((source) => ({ analysis, source })),
    );
    const [use] = uses;
    const isDependency = analyses.some(({ session }) => session.dependencies().includes(file));
    if (
      !use ||
      uses.length > 1 ||
      isDependency ||
      this.options.external ||
      !use.analysis.sources.has(use.source)
    )
      return false;
    if (use.analysis.session.workspace.store.status(file)?.type !== "file") return false;
    const reach = await recheckTopic(use.analysis, use.source, this.options);
    if (reach === "nothing") return false;
    this.run = concludeCheck(analyses, this.options);
    this.isCurrent = wasCurrent && reach === "whole";
    return true;
  }

  /** Follows changes to the disk. */
  async follow(files: string[]): Promise<CheckRun> {
    for (const file of files) if (this.isCurrent) await this.checkFile(file);
    return this.isCurrent && this.run ? this.run : this.checkAll();
  }

  /** Starts a parser, and lets it load this file's grammar, so that the next edit need not wait for that. */
  async prepareFor(file: string): Promise<void> {
    for (const { session } of this.run?.analyses ?? []) {
      const source = session.workspace.allSources().find((each) => each.path === file);
      if (source) await session.workspace.library.rehearse(file, source.syntax);
    }
  }

  close(): void {
    for (const { session } of this.run?.analyses ?? []) session.workspace.library.close();
  }
}
