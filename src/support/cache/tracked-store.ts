import path from "node:path";
import { getOrCreate } from "../collections.js";
import type { FileBytes } from "../files.js";
import { isInside } from "../paths.js";
import { DISK, type FileStore, type Tracking } from "../stores/file-store.js";
import { TrackedValue, Tracker } from "./tracker.js";

type Listing = ReturnType<FileStore["list"]>;

interface TrackedFile {
  real: string;
  status: ReturnType<FileStore["status"]>;
  /** Goes up whenever the file's bytes may have changed. */
  version: TrackedValue<number>;
}

const bump = (counter: TrackedValue<number>): void => counter.set(counter.peek() + 1);

function isSameListing(a: Listing, b: Listing): boolean {
  if (!a || !b) return a === b;
  return a.size === b.size && [...a].every(([name, type]) => b.has(name) && b.get(name) === type);
}

/**
 * Files that are checked more than once, and may change in between. Whatever reads a file through it comes to depend on
 * that file, and whatever asks which files there are depends on the tree.
 */
export class TrackedStore implements FileStore, Tracking {
  readonly tracker = new Tracker(true);
  readonly tracking: Tracking = this;
  /** Changes whenever a file or folder comes or goes. */
  readonly tree = new TrackedValue(this.tracker, 0);
  /** The disk, without unsaved contents. What is read from it is tracked too. */
  readonly saved: FileStore = {
    ...DISK,
    read: (file, maxBytes) => {
      this.fileAt(file).version.get();
      return DISK.read(file, maxBytes);
    },
  };
  readonly unsaved: FileStore["unsaved"];
  private readonly files = new Map<string, TrackedFile>();
  private readonly listings = new Map<string, Listing>();
  private readonly touched = new Set<string>();
  private wasOnDisk = false;

  /** `plain` has the same files, for a reader that looks for changes by itself. */
  constructor(readonly plain: FileStore) {
    this.unsaved = plain.unsaved;
  }

  read(file: string, maxBytes?: number): FileBytes {
    this.fileAt(file).version.get();
    return this.plain.read(file, maxBytes);
  }

  readEnds(file: string, length: number): FileBytes {
    this.fileAt(file).version.get();
    return this.plain.readEnds(file, length);
  }

  /** The stamp is left out, since it changes with the file's bytes and the caller depends only on the tree. */
  status(file: string): ReturnType<FileStore["status"]> {
    this.tree.get();
    const { status } = this.fileAt(file);
    return status && { type: status.type, stamp: undefined };
  }

  list(folder: string): Listing {
    this.tree.get();
    return getOrCreate(this.listings, folder, () => this.plain.list(folder));
  }

  realPath(file: string): string {
    this.tree.get();
    return this.plain.realPath(file);
  }

  versionOf(file: string): number {
    return this.fileAt(file).version.peek();
  }

  /** Records that a file or folder may have changed. Returns false if nothing has read it or looked for it. */
  notice(file: string, isOnDisk: boolean): boolean {
    const matters =
      this.filesAt(file).length > 0 ||
      this.listingsAt(file).some(([folder, names]) => !isSameListing(names, this.plain.list(folder)));
    if (matters) this.touched.add(file);
    this.wasOnDisk ||= matters && isOnDisk;
    return matters;
  }

  /** Applies the recorded changes between two runs. After a change on disk every file is compared, since watchers miss some. */
  advance(mayHaveMissedChanges: boolean): void {
    const comparesAll = mayHaveMissedChanges || this.wasOnDisk;
    const touched = [...this.touched];
    const named = new Set(touched.flatMap((file) => this.filesAt(file).map(([, tracked]) => tracked)));
    for (const [file, tracked] of this.files)
      if (comparesAll || named.has(tracked)) this.renew(file, tracked, named);
    // A folder far above the set, such as a home folder, changes for reasons of its own.
    const isFarAbove = (folder: string): boolean =>
      touched.length > 0 && touched.every((file) => isInside(folder, path.dirname(file)));
    for (const [folder, names] of [
      ...touched.flatMap((file) => this.listingsAt(file)),
      ...(comparesAll ? [...this.listings].filter(([each]) => !isFarAbove(each)) : []),
    ]) {
      const now = this.plain.list(folder);
      if (!isSameListing(names, now)) bump(this.tree);
      this.listings.set(folder, now);
    }
    this.touched.clear();
    this.wasOnDisk = false;
  }

  private renew(file: string, tracked: TrackedFile, named: Set<TrackedFile>): void {
    const status = this.plain.status(file);
    const isUnchanged = status?.stamp === tracked.status?.stamp && (!status || status.stamp !== undefined);
    if (!named.has(tracked) && (isUnchanged || this.unsaved.has(tracked.real))) return;
    const real = this.plain.realPath(file);
    if (status?.type !== tracked.status?.type || real !== tracked.real) bump(this.tree);
    Object.assign(tracked, { status, real });
    bump(tracked.version);
  }

  private filesAt(changed: string): [string, TrackedFile][] {
    const real = this.plain.realPath(changed);
    return [...this.files].filter(
      ([file, tracked]) => tracked.real === real || (file.startsWith(changed) && isInside(changed, file)),
    );
  }

  private listingsAt(changed: string): [string, Listing][] {
    const parent = path.dirname(changed);
    return [...this.listings].filter(([folder]) => folder === parent || isInside(changed, folder));
  }

  private fileAt(file: string): TrackedFile {
    return getOrCreate(this.files, file, () => ({
      real: this.plain.realPath(file),
      status: this.plain.status(file),
      version: new TrackedValue(this.tracker, 0),
    }));
  }
}
