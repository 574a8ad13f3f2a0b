import path from "node:path";
import { getOrCreate } from "../collections.js";
import { realPathOf, refuseLarger, statOf } from "../files.js";
import type { Past } from "../git/past.js";
import { upwardFrom } from "../paths.js";
import { DISK, type FileStore, type FileType } from "./file-store.js";

/** The files as they were at a commit: the disk without what was added, and with the earlier bytes of what changed. */
export class PastStore implements FileStore {
  readonly unsaved: ReadonlyMap<string, Buffer>;
  private readonly added: ReadonlySet<string>;
  /** For each folder, its names that lead to an earlier file. */
  private readonly earlier = new Map<string, Map<string, FileType>>();
  private readonly aboveAdded = new Set<string>();
  private readonly newFolders = new Map<string, boolean>();
  private readonly realFolders = new Map<string, string>();

  constructor({ contents, added }: Pick<Past, "contents" | "added">) {
    this.unsaved = contents;
    this.added = added;
    for (const file of contents.keys())
      for (const each of upwardFrom(file))
        if (each !== path.dirname(each))
          getOrCreate(this.earlier, path.dirname(each), () => new Map<string, FileType>()).set(
            path.basename(each),
            each === file ? "file" : "folder",
          );
    for (const file of added)
      for (const folder of upwardFrom(path.dirname(file))) this.aboveAdded.add(folder);
  }

  read(file: string, maxBytes = Infinity): ReturnType<FileStore["read"]> {
    const bytes = this.unsaved.get(this.realPath(file));
    if (!bytes) return DISK.read(file, maxBytes);
    refuseLarger(bytes.length, maxBytes);
    return { bytes, stamp: undefined };
  }

  readEnds(file: string, length: number): ReturnType<FileStore["read"]> {
    return this.unsaved.has(this.realPath(file)) ? this.read(file) : DISK.readEnds(file, length);
  }

  status(file: string): ReturnType<FileStore["status"]> {
    if (this.unsaved.size + this.added.size === 0) return DISK.status(file);
    const real = this.realPath(file);
    if (this.unsaved.has(real)) return { type: "file", stamp: undefined };
    if (this.earlier.has(real)) return { type: "folder", stamp: undefined };
    return this.isNew(real) ? undefined : DISK.status(file);
  }

  list(folder: string): ReturnType<FileStore["list"]> {
    const real = this.realFolder(folder);
    const [names, earlier] = [DISK.list(folder), this.earlier.get(real)];
    if (this.aboveAdded.has(real))
      for (const name of names?.keys() ?? []) if (this.isNew(path.join(real, name))) names?.delete(name);
    return earlier ? new Map([...(names ?? []), ...earlier]) : names;
  }

  realPath(file: string): string {
    const inRealFolder = path.join(this.realFolder(path.dirname(file)), path.basename(file));
    return this.unsaved.has(inRealFolder) || this.added.has(inRealFolder)
      ? inRealFolder
      : realPathOf(inRealFolder);
  }

  /** A folder is new if all that it holds is. */
  private isNew(real: string): boolean {
    if (!this.aboveAdded.has(real)) return this.added.has(real);
    return getOrCreate(this.newFolders, real, () => this.list(real)?.size === 0);
  }

  /** Also for one that is gone. */
  private realFolder(folder: string): string {
    return getOrCreate(this.realFolders, folder, () =>
      statOf(folder) || folder === path.dirname(folder)
        ? realPathOf(folder)
        : path.join(this.realFolder(path.dirname(folder)), path.basename(folder)),
    );
  }
}
