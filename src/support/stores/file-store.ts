import fs from "node:fs";
import path from "node:path";
import { type TrackedValue, type Tracker, UNTRACKED } from "../cache/tracker.js";
import { digest, readStamped, realPathOf, refuseLarger, stampOf, statOf } from "../files.js";

/** `special` is a device or a pipe. */
export type FileType = "file" | "folder" | "special";

/** The one way in which a documentation set is read. Every path is absolute. */
export interface FileStore {
  /** Throws for anything but a readable file within `maxBytes`. While its `stamp` is the same, so are its bytes. */
  read(file: string, maxBytes?: number): { bytes: Buffer; stamp: string | undefined };
  /** The first and the last `length` bytes, or the whole file if that is no longer than both. */
  readEnds(file: string, length: number): { bytes: Buffer; stamp: string | undefined };
  /** Follows symbolic links. */
  status(file: string): { type: FileType; stamp: string | undefined } | undefined;
  /** Nothing for a folder that cannot be listed. A name has no type where only `status` can tell it. */
  list(folder: string): Map<string, FileType | undefined> | undefined;
  realPath(file: string): string;
  /** Where it differs from the disk. A parser process builds the same view from this. */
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

/** Settings count only once they are saved, so they are read from the disk, whatever stands in for other files. */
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
    try {
      return new Map(
        fs.readdirSync(folder, { withFileTypes: true }).map((item) => [item.name, typeOf(item)]),
      );
    } catch {
      return undefined;
    }
  },
  realPath: realPathOf,
  unsaved: new Map(),
};

/** The disk, with these contents standing in for files, there or not, of folders that are there. */
export function withUnsaved(unsaved: ReadonlyMap<string, Buffer>): FileStore {
  return unsaved.size === 0 ? DISK : followingUnsaved(unsaved);
}

/** The same for contents that come and go. */
export function followingUnsaved(unsaved: ReadonlyMap<string, Buffer>): FileStore {
  const contentOf = (file: string): Buffer | undefined =>
    unsaved.get(file) ?? (unsaved.size > 0 ? unsaved.get(realPathOf(file)) : undefined);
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
  try {
    return digest(store.read(file, maxBytes).bytes);
  } catch {
    return null;
  }
}
