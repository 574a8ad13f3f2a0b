import fs from "node:fs";
import path from "node:path";
import { statOf } from "../../support/files.js";
import { upwardFrom } from "../../support/paths.js";
import { DISK } from "../../support/stores/file-store.js";

const STICKY = 0o1000;

/** Anybody can put a file into a shared folder such as /tmp, so only the user's own files count there. */
function isPlanted(file: string): boolean {
  const isShared = ((statOf(path.dirname(file))?.mode ?? 0) & STICKY) !== 0;
  return isShared && fs.lstatSync(file, { throwIfNoEntry: false })?.uid !== process.getuid?.();
}

/**
 * The files with a matching name in these folders and in all folders above them. An edit keeps its lock and its
 * journal above the files that it writes, so whoever reads one of those files finds them, whatever its own root is.
 */
export function ownFilesAround(folders: Iterable<string>, name: RegExp): string[] {
  const searched = new Set([...folders].flatMap((folder) => [...upwardFrom(folder)]));
  return [...searched]
    .flatMap((folder) =>
      [...(DISK.list(folder)?.keys() ?? [])].flatMap((each) =>
        name.test(each) ? path.join(folder, each) : [],
      ),
    )
    .filter((file) => !isPlanted(file));
}
