import path from "node:path";
import { memoized } from "../../support/cache/memo.js";
import type { Tracker } from "../../support/cache/tracker.js";
import { getOrCreate, groupBy, sameItems } from "../../support/collections.js";
import { localFile, upwardFrom } from "../../support/paths.js";
import { type FileStore, type FileType, trackerOf } from "../../support/stores/file-store.js";
import { textOfFile } from "../../xml/source-texts.js";
import type { FileEntry } from "../model/destination.js";

interface FolderNames {
  names: Map<string, FileType | undefined>;
  sorted?: string[];
  /** By composed, lower-case name. */
  folded?: Map<string, string[]>;
}

interface ListingOptions {
  onUnreadable?: (folder: string) => void;
  passesOver?: (entry: FileEntry) => boolean;
  /** The listing ends with this many files. */
  enough?: number;
}

const fold = (name: string): string => name.normalize().toLowerCase();

/** Finds files through folder listings, so that letter case and Unicode form give the same result on every system. */
export class FileIndex {
  private readonly entries = new Map<string, FileEntry | undefined>();
  private readonly listings = new Map<string, FolderNames | undefined>();

  readonly tracker: Tracker;

  /** The index is valid until a file is added or removed. */
  constructor(readonly store: FileStore) {
    this.tracker = trackerOf(store);
  }

  find(file: string): FileEntry | undefined {
    return getOrCreate(this.entries, file, () => this.search(file));
  }

  /** For a path that the user gave, whose letter case the system has accepted already. */
  findInput(file: string): FileEntry | undefined {
    const entry = this.typeOf(file) && this.find(file);
    if (entry?.wrongCase) return this.find(entry.path);
    return entry;
  }

  /** The type that the operating system reports. */
  typeOf(file: string): FileType | undefined {
    return this.store.status(file)?.type;
  }

  namesIn(folder: string): readonly string[] {
    const listing = this.listingOf(folder);
    return listing ? (listing.sorted ??= [...listing.names.keys()].sort()) : [];
  }

  /** Without hidden names and `node_modules`. */
  entriesIn(folder: string): FileEntry[] {
    const names = this.namesIn(folder).filter((name) => !name.startsWith(".") && name !== "node_modules");
    return names.flatMap((name) => this.find(path.join(folder, name)) ?? []);
  }

  /** Each path that was looked for, and what is there. */
  lookups(): ReadonlyMap<string, FileEntry | undefined> {
    return this.entries;
  }

  /** The folders that were looked into. */
  folders(): string[] {
    return [...this.listings].filter(([, listing]) => listing).map(([folder]) => folder);
  }

  /** Every file below `folder`, sorted. Hidden files and `node_modules` are passed over, and no folder is entered twice. */
  filesBelow(
    folder: string,
    { onUnreadable, passesOver, enough = Infinity }: ListingOptions = {},
  ): FileEntry[] {
    const files: FileEntry[] = [];
    const entered = new Set<string>();
    const start = this.find(folder);
    // Real folders come before linked ones, so that a file is listed under its own name.
    const direct = start ? [start] : [];
    const linked: FileEntry[] = [];
    for (let next = direct.pop(); next && files.length < enough; next = direct.pop() ?? linked.shift()) {
      if (entered.has(next.real)) continue;
      entered.add(next.real);
      if (!this.listingOf(next.path)) onUnreadable?.(next.path);
      for (const name of this.namesIn(next.path)) {
        if (files.length >= enough) break;
        const entry =
          name.startsWith(".") || name === "node_modules" ? undefined : this.find(path.join(next.path, name));
        if (entry && passesOver?.(entry)) continue;
        if (entry?.type === "file") files.push(entry);
        else if (entry?.type === "folder")
          (entry.real === path.join(next.real, name) ? direct : linked).push(entry);
      }
    }
    return files.sort((a, b) => (a.path < b.path ? -1 : 1));
  }

  private listingOf(folder: string): FolderNames | undefined {
    return getOrCreate(this.listings, folder, () => {
      const names = this.store.list(folder);
      return names && { names };
    });
  }

  private search(file: string): FileEntry | undefined {
    const parentPath = path.dirname(file);
    if (parentPath === file) return { path: file, real: file, type: "folder", wrongCase: false };
    // No system has paths this long, and the search is recursive.
    const parent = file.length > 4096 ? undefined : this.find(parentPath);
    if (parent?.type !== "folder") return undefined;
    const name = path.basename(file);
    const listing = this.listingOf(parent.path);
    // A folder that cannot be listed can still be passed through, and Windows does not list its short names.
    if (!listing || (/~\d/.test(name) && !listing.names.has(name)))
      return this.throughStat(parent, name, false);
    const match = listing.names.has(name) ? name : inAnotherSpelling(listing, name);
    if (match === undefined) return undefined;
    const wrongCase = parent.wrongCase || (match !== name && match.normalize() !== name.normalize());
    const type = listing.names.get(match);
    if (!type) return this.throughStat(parent, match, wrongCase);
    const found = parent.path === parentPath && match === name ? file : path.join(parent.path, match);
    const real = parent.real === parent.path ? found : path.join(parent.real, match);
    const entry: FileEntry = { path: found, real, type, wrongCase };
    if (wrongCase)
      entry.isAmbiguous =
        parent.isAmbiguous === true || (match !== name && (listing.folded?.get(fold(name))?.length ?? 0) > 1);
    return entry;
  }

  private throughStat(parent: FileEntry, name: string, wrongCase: boolean): FileEntry | undefined {
    const found = path.join(parent.path, name);
    const type = this.typeOf(found);
    if (!type) return undefined;
    const real = this.store.realPath(found);
    if (type !== "folder") return { path: found, real, type, wrongCase };
    // A link to a folder above would give each file endless names.
    const above = [...upwardFrom(parent.path)].find((folder) => this.find(folder)?.real === real);
    return { path: above ?? found, real, type: "folder", wrongCase };
  }
}

function inAnotherSpelling(listing: FolderNames, name: string): string | undefined {
  listing.folded ??= groupBy([...listing.names.keys()].sort(), fold);
  const candidates = listing.folded.get(fold(name));
  return candidates?.find((other) => other.normalize() === name.normalize()) ?? candidates?.[0];
}

/** The files of the hidden entries directly in `folder`, where project files and CI settings often are. */
export function hiddenFilesIn(files: FileIndex, folder: string): string[] {
  const hidden = files
    .namesIn(folder)
    .filter(
      (name) => name.startsWith(".") && !/^\.(git|svn|hg|cache|gradle|venv|idea|ditagate-.*)$/.test(name),
    );
  return hidden
    .flatMap((name) => files.find(path.join(folder, name)) ?? [])
    .flatMap((entry) => (entry.type === "folder" ? files.filesBelow(entry.path, { enough: 500 }) : entry))
    .map((entry) => entry.path);
}

/** A larger file is taken as empty when its text is only searched. */
export const LARGEST_TEXT = 20_000_000;

/** Memoizes a value that is extracted from a file's text. An edit that leaves the value unchanged invalidates nothing. */
export function fromText<V>(
  extract: (text: string, file: string) => V,
  isSame?: (a: V, b: V) => boolean,
): (files: FileIndex, file: string) => V {
  return memoized(
    ({ store }: FileIndex, file: string) => extract(textOfFile(store, file, LARGEST_TEXT), file),
    isSame,
  );
}

const HREF = /(?:href|conref|data|src|imageref)\s*=\s*["']([^"'#]+)|\]\(<?([^)#\s>]+)/g;

/** The paths that a file seems to name, found without parsing it. They are too rough to base a finding on. */
export const looseTargetsOf: (files: FileIndex, file: string) => string[] = fromText(
  (text, file) =>
    [...text.matchAll(HREF)].flatMap(
      ([, inTag, inMarkdown]) => localFile(inTag ?? inMarkdown ?? "", file) ?? [],
    ),
  sameItems,
);
