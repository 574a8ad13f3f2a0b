import { getOrCreate, sameItems } from "../collections.js";
import type { Dependency, Tracker } from "./tracker.js";

type Equality<T> = (a: T, b: T) => boolean;

/** Stops at the first change, since the computation might no longer read the rest. */
function isUnchanged(dependencies: readonly Dependency[], revision: number): boolean {
  for (const dependency of dependencies) {
    dependency.refresh();
    if (dependency.changedAt > revision) return false;
  }
  return true;
}

/** A result that is computed again only when something that it read has changed. */
export class Memo<T> implements Dependency {
  changedAt = 0;
  listedIn: Dependency[] | undefined;
  private value: T | undefined;
  /** Absent while there is no result that may be used again. */
  private dependencies: Dependency[] | undefined;
  private verifiedAt = -1;

  /** A new result that `equals` the last one invalidates none of the memos that read this one. */
  constructor(
    private readonly tracker: Tracker,
    private readonly compute: () => T,
    private readonly equals: Equality<T> = Object.is,
  ) {}

  get(): T {
    this.refresh();
    this.tracker.track(this);
    return this.value as T;
  }

  refresh(): void {
    const { tracker, dependencies, verifiedAt } = this;
    if (dependencies && verifiedAt === tracker.revision) return;
    if (!dependencies || !isUnchanged(dependencies, verifiedAt)) this.recompute();
    this.verifiedAt = tracker.revision;
  }

  private recompute(): void {
    const { tracker } = this;
    const { misses } = tracker;
    const hadValue = this.dependencies !== undefined;
    const reads: Dependency[] = [];
    this.dependencies = undefined;
    const stopRecording = tracker.recordInto(reads);
    try {
      const value = this.compute();
      if (tracker.misses === misses) this.dependencies = reads;
      if (hadValue && this.dependencies && this.equals(this.value as T, value)) return;
      this.value = value;
      this.changedAt = tracker.revision;
    } finally {
      stopRecording();
    }
  }
}

/** Gives `compute` one memo for each owner and key. The memos are collected with their owner. */
export function memoized<O extends { readonly tracker: Tracker }, T, K = void>(
  compute: (owner: O, key: K) => T,
  equals?: Equality<T>,
): (owner: O, key: K) => T {
  const all = new WeakMap<O, Map<K, Memo<T>>>();
  return (owner, key) => {
    let memo = all.get(owner)?.get(key);
    if (!memo) {
      memo = new Memo(owner.tracker, () => compute(owner, key), equals);
      getOrCreate(all, owner, () => new Map<K, Memo<T>>()).set(key, memo);
    }
    return memo.get();
  };
}

/**
 * A memo for asynchronous work, such as parsing. That work must load the files it needs before it returns. Whatever
 * other code reads during a wait is recorded too, which can only make the work run once too often.
 */
export class AsyncMemo<T> {
  private last: { value: T; key: readonly unknown[]; reads: Dependency[]; revision: number } | undefined;

  constructor(private readonly tracker: Tracker) {}

  /** `key` holds the arguments of `compute`, which are compared by identity. */
  async get(key: readonly unknown[], compute: () => Promise<T>): Promise<T> {
    const { last, tracker } = this;
    if (last && sameItems(last.key, key) && isUnchanged(last.reads, last.revision)) return last.value;
    this.last = undefined;
    const reads: Dependency[] = [];
    const stopRecording = tracker.recordInto(reads);
    const value = await compute().finally(stopRecording);
    this.last = { value, key, reads, revision: tracker.revision };
    return value;
  }

  forget(): void {
    this.last = undefined;
  }
}
