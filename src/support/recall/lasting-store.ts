import path from "node:path";
import { getOrCreate } from "../collections.js";
import { isInside } from "../paths.js";
import type { FileStore, Lasting } from "../stores/file-store.js";
import { Ledger, Question } from "./ledger.js";

type Listing = ReturnType<FileStore["list"]>;

interface Seen {
  real: string;
  status: ReturnType<FileStore["status"]>;
  version: number;
  question: Question;
}

function isSameListing(a: Listing, b: Listing): boolean {
  if (!a || !b) return a === b;
  return a.size === b.size && [...a].every(([name, type]) => b.has(name) && b.get(name) === type);
}

/** Files that are read from run to run. It notes who reads what, and is told of changes. */
export class LastingStore implements FileStore, Lasting {
  readonly ledger = new Ledger();
  readonly lasting: Lasting = this;
  readonly unsaved: FileStore["unsaved"];
  private readonly files = new Map<string, Seen>();
  private readonly listings = new Map<string, Listing>();
  private readonly touched = new Set<string>();
  private wasOnDisk = false;
  private treeVersion = 0;
  private readonly tree = new Question(() => this.treeVersion);

  constructor(readonly plain: FileStore) {
    this.unsaved = plain.unsaved;
  }

  read(file: string, maxBytes?: number): ReturnType<FileStore["read"]> {
    this.status(file);
    return this.plain.read(file, maxBytes);
  }

  readEnds(file: string, length: number): ReturnType<FileStore["read"]> {
    this.status(file);
    return this.plain.readEnds(file, length);
  }

  status(file: string): ReturnType<FileStore["status"]> {
    const { question, status } = this.seen(file);
    this.ledger.note(question);
    return status;
  }

  list(folder: string): Listing {
    return getOrCreate(this.listings, folder, () => this.plain.list(folder));
  }

  realPath(file: string): string {
    return this.plain.realPath(file);
  }

  noteTree(): void {
    this.ledger.note(this.tree);
  }

  versionOf(file: string): number {
    return this.seen(file).version;
  }

  /** Tells of a file or folder that may have changed. False if nothing has read it or looked for it. */
  notice(file: string, isOnDisk: boolean): boolean {
    const matters =
      this.filesAt(file).length > 0 ||
      this.listingsAt(file).some(([folder, names]) => !isSameListing(names, this.plain.list(folder)));
    if (matters) this.touched.add(file);
    this.wasOnDisk ||= matters && isOnDisk;
    return matters;
  }

  /** Takes in what it was told, between runs. After a change on disk it looks at everything, since watchers miss some. */
  advance(isInDoubt: boolean): void {
    const looksAtAll = isInDoubt || this.wasOnDisk;
    const touched = [...this.touched];
    const named = new Set(touched.flatMap((file) => this.filesAt(file).map(([, seen]) => seen)));
    for (const [file, seen] of this.files) if (looksAtAll || named.has(seen)) this.renew(file, seen, named);
    // A folder far above the set, such as a home folder, changes for reasons of its own.
    const isFarAbove = (folder: string): boolean =>
      touched.length > 0 && touched.every((file) => isInside(folder, path.dirname(file)));
    for (const [folder, names] of [
      ...touched.flatMap((file) => this.listingsAt(file)),
      ...(looksAtAll ? [...this.listings].filter(([each]) => !isFarAbove(each)) : []),
    ]) {
      const now = this.plain.list(folder);
      if (!isSameListing(names, now)) this.treeVersion++;
      this.listings.set(folder, now);
    }
    this.touched.clear();
    this.wasOnDisk = false;
    this.ledger.advance();
  }

  private renew(file: string, seen: Seen, named: Set<Seen>): void {
    const status = this.plain.status(file);
    const isUnchanged = status?.stamp === seen.status?.stamp && (!status || status.stamp !== undefined);
    if (!named.has(seen) && (isUnchanged || this.unsaved.has(seen.real))) return;
    const real = this.plain.realPath(file);
    if (status?.type !== seen.status?.type || real !== seen.real) this.treeVersion++;
    Object.assign(seen, { status, real, version: seen.version + 1 });
  }

  private filesAt(changed: string): [string, Seen][] {
    const real = this.plain.realPath(changed);
    return [...this.files].filter(
      ([file, seen]) => seen.real === real || (file.startsWith(changed) && isInside(changed, file)),
    );
  }

  private listingsAt(changed: string): [string, Listing][] {
    const parent = path.dirname(changed);
    return [...this.listings].filter(([folder]) => folder === parent || isInside(changed, folder));
  }

  private seen(file: string): Seen {
    return getOrCreate(this.files, file, () => {
      const seen: Seen = {
        real: this.plain.realPath(file),
        status: this.plain.status(file),
        version: 0,
        question: new Question(() => seen.version),
      };
      return seen;
    });
  }
}
