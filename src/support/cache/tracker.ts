// Records what each computation reads, so that its result can be used until one of those things changes.

/** Something that a computation can read: a `TrackedValue`, or a `Memo` of another computation. */
export interface Dependency {
  /** The revision in which its value last changed. */
  readonly changedAt: number;
  /** The list of reads that it was last added to, which saves a search of that list at each read. */
  listedIn: Dependency[] | undefined;
  /** Brings its value, and so `changedAt`, up to date. */
  refresh(): void;
}

export class Tracker {
  /** Goes up whenever a tracked value changes. */
  revision = 0;
  /** Goes up whenever a file is asked for that is not parsed yet. A result from such a time is incomplete, and is not kept. */
  misses = 0;
  /** What the computation under way has read so far. */
  private reads: Dependency[] | undefined;

  /** A single run assumes that no file changes, and records nothing. */
  constructor(readonly isEnabled: boolean) {}

  track(dependency: Dependency): void {
    const { reads } = this;
    if (!reads || dependency.listedIn === reads) return;
    dependency.listedIn = reads;
    reads.push(dependency);
  }

  /** Until the returned function is called, each read is added to `reads`. */
  recordInto(reads: Dependency[]): () => void {
    const outer = this.reads;
    if (this.isEnabled) this.reads = reads;
    return () => (this.reads = outer);
  }
}

export const UNTRACKED: Tracker = new Tracker(false);

/** A value that is set from outside, such as the facts of a file. */
export class TrackedValue<T> implements Dependency {
  changedAt = 0;
  listedIn: Dependency[] | undefined;

  constructor(
    private readonly tracker: Tracker,
    private value: T,
  ) {}

  get(): T {
    this.tracker.track(this);
    return this.value;
  }

  /** Setting an equal value invalidates nothing. */
  set(value: T, equals: (a: T, b: T) => boolean = Object.is): void {
    if (equals(this.value, value)) return;
    this.value = value;
    this.changedAt = ++this.tracker.revision;
  }

  /** Reads the value without recording a dependency. */
  peek(): T {
    return this.value;
  }

  refresh(): void {}
}
