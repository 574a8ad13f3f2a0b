// A commit holds only a pointer to a file of Git LFS. The content is in the clone if it was ever fetched.
import { hash } from "node:crypto";
import path from "node:path";
import { oncePerKey } from "../collections.js";
import { isFile, readRegularFile } from "../files.js";
import type { Repository } from "./repository.js";

const LONGEST_POINTER = 1024;
const POINTER = /^version https:\/\/git-lfs[^]*?^oid sha256:([\da-f]{64})\r?$/m;

/** The SHA-256 of the content that these bytes point to, if they are a pointer. */
export function lfsIdOf(bytes: Buffer | undefined): string | undefined {
  const match = bytes && bytes.length <= LONGEST_POINTER ? POINTER.exec(bytes.toString("latin1")) : undefined;
  return match?.index === 0 ? match[1] : undefined;
}

const objectsFolderOf = oncePerKey((repository: Repository) => {
  const common = repository.line("rev-parse", "--git-common-dir") ?? ".git";
  const storage = repository.line("config", "--type=path", "lfs.storage") ?? "lfs";
  return path.resolve(repository.top, common, storage, "objects");
}, new WeakMap());

/** The content with that id. `today` are the bytes that the file has now, which may be that content. */
export function lfsContentOf(
  repository: Repository,
  id: string,
  today: Buffer | undefined,
): Buffer | undefined {
  if (today && hash("sha256", today) === id) return today;
  const file = path.join(objectsFolderOf(repository), id.slice(0, 2), id.slice(2, 4), id);
  const bytes = isFile(file) ? readRegularFile(file) : undefined;
  return bytes && hash("sha256", bytes) === id ? bytes : undefined;
}
