import fs from "node:fs";
import path from "node:path";
import { type TrackedValue, type Tracker, UNTRACKED } from "../cache/tracker.js";
import { orUndefined } from "../errors.js";
import { digest, type FileBytes, readStamped, realPathOf, refuseLarger, stampOf, statOf } from "../files.js";

/** `special` is a device or a pipe. */
export type FileType = "file" | "folder" | "special";

/** A documentation set is read only through this. Every path is absolute. */
export interface FileStore {
  /** Throws for anything but a readable file within `maxBytes`. While its `stamp` is the same, so are its bytes. */
  read(file: string, maxBytes?: number): FileBytes;
  /** The first and the last `length` bytes, or the whole file if that is no longer than both. */
  readEnds(file: string, length: number): FileBytes;
  /** Follows symbolic links. */
  status(file: string): { type: FileType; stamp: string | undefined } | undefined;
  /** Undefined if the folder cannot be listed. An entry has no type if it takes `status` to find that out. */
  list(folder: string): Map<string, FileType | undefined> | undefined;
  realPath(file: string): string;
  /** The contents that replace those on disk. A parser process builds the same view from this. */
  readonly unsaved: ReadonlyMap<string, Buffer>;
  readonly moves?: readonly Move[];
  /** Set where the files are checked more than once, and may change in between. */
  readonly tracking?: Tracking;
}

export interface Tracking {
  readonly tracker: Tracker;
  /** The same files, for a reader that looks for changes by itself. */
  readonly plain: FileStore;
  /** The disk, without unsaved contents. What is read from it is tracked too. */
  readonly saved: FileStore;
  /** Changes whenever a file or folder comes or goes. */
  readonly tree: TrackedValue<number>;
  /** It differs whenever the file may have changed. */
  versionOf(file: string): number;
}

export function trackerOf({ tracking }: FileStore): Tracker {
  return tracking?.tracker ?? UNTRACKED;
}

/** Settings count only once they are saved, so they are read from the disk, even where other files have unsaved contents. */
export function savedFilesOf({ tracking }: FileStore): FileStore {
  return tracking?.saved ?? DISK;
}

export interface Move {
  from: string;
  to: string;
}

function typeOf(item: fs.Stats | fs.Dirent): FileType | undefined {
  return item.isFile() ? "file" : item.isDirectory() ? "folder" : undefined;
}

export const DISK: FileStore = {
  read: (file, maxBytes = Infinity) => readStamped(file, maxBytes),
  readEnds: (file, length) => readStamped(file, Infinity, length),
  status(file) {
    const stats = statOf(file);
    return stats && { type: typeOf(stats) ?? "special", stamp: stampOf(stats) };
  },
  list(folder) {
    const items = orUndefined(() => fs.readdirSync(folder, { withFileTypes: true }));
    return items && new Map(items.map((item) => [item.name, typeOf(item)]));
  },
  realPath: realPathOf,
  unsaved: new Map(),
};

/** The disk, with these contents replacing or adding files. Their folders must exist. */
export function withUnsaved(unsaved: ReadonlyMap<string, Buffer>): FileStore {
  return unsaved.size === 0 ? DISK : followingUnsaved(unsaved);
}

/** Reads from the disk, except for the files for which `contentOf` gives bytes. */
export function readsWith(
  contentOf: (file: string) => Buffer | undefined,
): Pick<FileStore, "read" | "readEnds"> {
  return {
    read(file, maxBytes = Infinity) {
      const bytes = contentOf(file);
      if (!bytes) return DISK.read(file, maxBytes);
      refuseLarger(bytes.length, maxBytes);
      return { bytes, stamp: undefined };
    },
    readEnds(file, length) {
      const bytes = contentOf(file);
      return bytes ? { bytes, stamp: undefined } : DISK.readEnds(file, length);
    },
  };
}

/** Like `withUnsaved`, for a map whose entries change later. */
export function followingUnsaved(unsaved: ReadonlyMap<string, Buffer>): FileStore {
  const contentOf = (file: string): Buffer | undefined =>
    unsaved.get(file) ?? (unsaved.size > 0 ? unsaved.get(realPathOf(file)) : undefined);
  return {
    ...readsWith(contentOf),
    status: (file) => (contentOf(file) ? { type: "file", stamp: undefined } : DISK.status(file)),
    list(folder) {
      const names = DISK.list(folder);
      for (const file of unsaved.keys())
        if (path.dirname(file) === folder && !names?.has(path.basename(file)))
          names?.set(path.basename(file), "file");
      return names;
    },
    realPath: realPathOf,
    unsaved,
  };
}

/** Null for a file that cannot be read. */
export function digestOfFile(store: FileStore, file: string, maxBytes = Infinity): string | null {
  return orUndefined(() => digest(store.read(file, maxBytes).bytes)) ?? null;
}
