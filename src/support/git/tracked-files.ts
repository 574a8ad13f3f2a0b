// Lists the files that Git tracks by reading its index, as gitformat-index describes it. Git itself is not run, so the
// answer is the same under --no-config-code, in an image without Git, and in a checkout that another user owns.
import path from "node:path";
import { isOnOtherShare } from "../paths.js";
import type { FileStore } from "../stores/file-store.js";

const LARGEST_INDEX = 1_000_000_000;
const HEADER_LENGTH = 12;
/** The times, mode, owner and size that come before an entry's object id. */
const STATUS_LENGTH = 40;
const HAS_EXTENDED_FLAGS = 0x4000;

interface GitIndex {
  names: string[];
  /** A split index holds only what differs from the shared index with this id. */
  sharedId: string | undefined;
}

/** Git's variable-length integer: its value, and the offset after it. */
function readVarint(bytes: Buffer, start: number): [value: number, end: number] {
  let value = -1;
  for (let at = start; ; at++) {
    const byte = bytes.readUInt8(at);
    value = (value + 1) * 128 + (byte & 127);
    if (byte < 128) return [value, at + 1];
  }
}

function parseIndex(bytes: Buffer, idLength: number): GitIndex {
  const version = bytes.readUInt32BE(4);
  if (bytes.toString("latin1", 0, 4) !== "DIRC" || version < 2 || version > 4)
    throw new RangeError("not a Git index of a known version");
  const names: string[] = [];
  let name: Buffer = Buffer.alloc(0);
  let at = HEADER_LENGTH;
  for (let left = bytes.readUInt32BE(8); left > 0; left--) {
    const flagsAt = at + STATUS_LENGTH + idLength;
    const nameAt = flagsAt + (bytes.readUInt16BE(flagsAt) & HAS_EXTENDED_FLAGS ? 4 : 2);
    // Version 4 writes how many bytes to drop from the previous name, and then what to add.
    const [dropped, start] = version === 4 ? readVarint(bytes, nameAt) : [name.length, nameAt];
    const end = bytes.indexOf(0, start);
    name = Buffer.concat([name.subarray(0, name.length - dropped), bytes.subarray(start, end)]);
    if (end < 0 || name.length > 32_768) throw new RangeError("a name in the Git index has no end");
    names.push(name.toString().normalize());
    // Earlier versions pad each entry to a multiple of eight bytes.
    at = version === 4 ? end + 1 : at + Math.ceil((end + 1 - at) / 8) * 8;
  }
  for (; at + 8 <= bytes.length - idLength; at += 8 + bytes.readUInt32BE(at + 4)) {
    if (bytes.toString("latin1", at, at + 4) === "link")
      return { names, sharedId: bytes.toString("hex", at + 8, at + 8 + idLength) };
  }
  return { names, sharedId: undefined };
}

/**
 * The tracked paths of a work tree, relative to it, with `/` and in Unicode's composed form. A submodule is one path.
 * Empty if there is no index that can be read.
 */
export function trackedFilesIn(workTree: string, store: FileStore): string[] {
  const textOf = (file: string): string =>
    store.status(file)?.type === "file" ? store.read(file, LARGEST_INDEX).bytes.toString().trim() : "";
  try {
    // In a submodule or a linked work tree, .git is a file that names the repository.
    const link = /^gitdir: (.+)/.exec(textOf(path.join(workTree, ".git")))?.[1];
    const repository = path.resolve(workTree, link ?? ".git");
    if (isOnOtherShare(repository, workTree)) return [];
    const common = path.resolve(repository, textOf(path.join(repository, "commondir")));
    if (isOnOtherShare(common, workTree)) return [];
    const idLength = /^[ \t]*objectformat[ \t]*=[ \t]*sha256/im.test(textOf(path.join(common, "config")))
      ? 32
      : 20;
    const read = (name: string): GitIndex =>
      parseIndex(store.read(path.join(repository, name), LARGEST_INDEX).bytes, idLength);
    const { names, sharedId } = read("index");
    // A file that was untracked since the split still counts, which at worst checks it.
    const shared = sharedId && /[^0]/.test(sharedId) ? read(`sharedindex.${sharedId}`).names : [];
    return [...shared, ...names].filter(Boolean);
  } catch {
    return [];
  }
}
