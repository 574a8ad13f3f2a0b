import path from "node:path";
import { innerMap, oncePerKey } from "../collections.js";
import { realPathOf, statOf } from "../files.js";
import type { Past } from "../git/past.js";
import { upwardFrom } from "../paths.js";
import { DISK, type FileStore, type FileType, readsWith } from "./file-store.js";

/** The files as they were at a commit: the disk without what was added, and with the earlier bytes of what changed. */
export function pastStore({ contents, added }: Pick<Past, "contents" | "added">): FileStore {
  // For each folder, the entries that are, or lead to, a file with earlier bytes.
  const earlier = new Map<string, Map<string, FileType>>();
  for (const file of contents.keys())
    for (const each of upwardFrom(file))
      if (each !== path.dirname(each))
        innerMap(earlier, path.dirname(each)).set(path.basename(each), each === file ? "file" : "folder");
  const aboveAdded = new Set([...added].flatMap((file) => [...upwardFrom(path.dirname(file))]));

  // Unlike `realPathOf`, this also resolves a folder that no longer exists.
  const realFolder = oncePerKey((folder: string): string =>
    statOf(folder) || folder === path.dirname(folder)
      ? realPathOf(folder)
      : path.join(realFolder(path.dirname(folder)), path.basename(folder)),
  );
  const realPath = (file: string): string => {
    const inRealFolder = path.join(realFolder(path.dirname(file)), path.basename(file));
    return contents.has(inRealFolder) || added.has(inRealFolder) ? inRealFolder : realPathOf(inRealFolder);
  };

  const holdsOnlyNewFiles = oncePerKey((folder: string): boolean => list(folder)?.size === 0);
  const isNew = (real: string): boolean => (aboveAdded.has(real) ? holdsOnlyNewFiles(real) : added.has(real));
  const list: FileStore["list"] = (folder) => {
    const real = realFolder(folder);
    const names = DISK.list(folder);
    if (aboveAdded.has(real))
      for (const name of names?.keys() ?? []) if (isNew(path.join(real, name))) names?.delete(name);
    const restored = earlier.get(real);
    return restored ? new Map([...(names ?? []), ...restored]) : names;
  };
  const status: FileStore["status"] = (file) => {
    if (contents.size + added.size === 0) return DISK.status(file);
    const real = realPath(file);
    if (contents.has(real)) return { type: "file", stamp: undefined };
    if (earlier.has(real)) return { type: "folder", stamp: undefined };
    return isNew(real) ? undefined : DISK.status(file);
  };
  return { ...readsWith((file) => contents.get(realPath(file))), status, list, realPath, unsaved: contents };
}
