import { hash, randomBytes } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { causeOf, ContentError, DitagateError, errorCode, orUndefined } from "./errors.js";

export interface FileBytes {
  bytes: Buffer;
  /** See `stampOf`. */
  stamp: string | undefined;
}

const COARSEST_TICK_MS = 2500;
const [RENAME_PAUSE_MS, RENAME_PATIENCE_MS] = [50, 1500];

/** Reads a file, but never blocks on a pipe or drains a device. */
export function readRegularFile(file: string, maxBytes = Infinity): Buffer {
  return readStamped(file, maxBytes).bytes;
}

/**
 * Sums up a file's status, which changes whenever its content does: no program can set `ctime`. A file that changed
 * just now has no stamp, because a second change within the same clock tick would leave it the same.
 */
export function stampOf(stats: fs.Stats | undefined): string | undefined {
  if (!stats || stats.ino === 0 || Date.now() - Math.max(stats.ctimeMs, stats.mtimeMs) < COARSEST_TICK_MS)
    return undefined;
  return `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
}

export function refuseLarger(size: number, maxBytes: number): void {
  if (size > maxBytes)
    throw new ContentError(`its ${size} bytes are past the limit of ${maxBytes} (limits.fileBytes)`);
}

/** With `endLength`, the middle of a longer file is left out. */
export function readStamped(file: string, maxBytes: number, endLength = Infinity): FileBytes {
  const descriptor = fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  try {
    const stats = fs.fstatSync(descriptor);
    if (!stats.isFile()) {
      throw new ContentError(stats.isDirectory() ? "it is a folder" : "it is a device or a pipe, not a file");
    }
    refuseLarger(stats.size, maxBytes);
    const stamp = stampOf(stats);
    const bytes = Buffer.allocUnsafe(Math.min(stats.size, 2 * endLength));
    let filled = 0;
    while (filled < bytes.length) {
      const [upTo, skipped] =
        filled < endLength
          ? [Math.min(bytes.length, endLength), 0]
          : [bytes.length, stats.size - bytes.length];
      const count = fs.readSync(descriptor, bytes, filled, upTo - filled, filled + skipped);
      if (count === 0) break;
      filled += count;
    }
    return { bytes: filled < bytes.length ? bytes.subarray(0, filled) : bytes, stamp };
  } finally {
    fs.closeSync(descriptor);
  }
}

export const statOf = (file: string): fs.Stats | undefined =>
  orUndefined(() => fs.statSync(file, { throwIfNoEntry: false }));

export const statOfStream = (descriptor: number): fs.Stats | undefined =>
  orUndefined(() => fs.fstatSync(descriptor));

/** Windows refuses while another program has the file open, which a virus scanner or an indexer does briefly. */
export function renameFile(from: string, to: string): void {
  for (let waited = 0; ; waited += RENAME_PAUSE_MS) {
    try {
      return fs.renameSync(from, to);
    } catch (error) {
      if (process.platform !== "win32" || !["EPERM", "EACCES", "EBUSY"].includes(errorCode(error) ?? ""))
        throw error;
      if (waited >= RENAME_PATIENCE_MS)
        throw new Error("another program holds it open, or it may not be changed", { cause: error });
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RENAME_PAUSE_MS);
    }
  }
}

/** The target of a symbolic link as it is written. Undefined for any other path. */
export const linkTextOf = (file: string): string | undefined => orUndefined(() => fs.readlinkSync(file));

/** Reads a regular file as Git does, without following a symbolic link at the end of its path. */
export function bytesOnDisk(file: string): Buffer | undefined {
  return orUndefined(() => (fs.lstatSync(file).isFile() ? readRegularFile(file) : undefined));
}

export function isFile(file: string): boolean {
  return statOf(file)?.isFile() ?? false;
}

export const realPathOf = (file: string): string => orUndefined(() => fs.realpathSync.native(file)) ?? file;

export function digest(content: string | Uint8Array): string {
  return hash("sha256", content, "base64url").slice(0, 22);
}

/** Writes `content` to a new file beside `file`, with its permissions and owner, ready to be renamed over it. */
export function stageFile(file: string, content: string | Uint8Array): string {
  const staged = path.join(
    path.dirname(file),
    `.ditagate-${process.pid}-${randomBytes(6).toString("hex")}.tmp`,
  );
  const existing = statOf(file);
  try {
    fs.writeFileSync(staged, content, { flag: "wx" });
    if (existing) {
      if (process.getuid?.() === 0) fs.chownSync(staged, existing.uid, existing.gid);
      fs.chmodSync(staged, existing.mode);
    }
    return staged;
  } catch (error) {
    fs.rmSync(staged, { force: true });
    throw error;
  }
}

/** Whether another process has this id. */
export function isRunning(pid: number): boolean {
  try {
    return pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === "EPERM";
  }
}

/** Removes the files that a killed run had staged in these folders. The ids in `killed` may be in use again. */
export function clearStagedFiles(folders: Iterable<string>, killed: number[]): void {
  const isInUse = (pid: number): boolean => !killed.includes(pid) && isRunning(pid);
  for (const folder of folders) {
    try {
      for (const name of fs.readdirSync(folder)) {
        const staged = /^\.ditagate-(?:(\d+)-)?[\da-f]{12}\.tmp$/.exec(name);
        if (staged && !(staged[1] && isInUse(Number(staged[1])))) fs.rmSync(path.join(folder, name));
      }
    } catch {
      // A staged file that cannot be removed does no harm.
    }
  }
}

/** Some version control systems make a file read-only until it is checked out. We respect that as root too. */
export function isReadOnly(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.W_OK);
    return (fs.statSync(file).mode & 0o222) === 0;
  } catch (error) {
    return errorCode(error) !== "ENOENT";
  }
}

/** Leaves either the old content or the new, never a part. */
export function writeAtomically(file: string, content: string | Uint8Array): void {
  try {
    const existing = statOf(file);
    if (existing && !existing.isFile()) {
      // Renaming over /dev/stdout or a named pipe would replace it.
      fs.writeFileSync(file, content);
      return;
    }
    const target = realPathOf(file);
    fs.mkdirSync(path.dirname(target), { recursive: true });
    const staged = stageFile(target, content);
    try {
      renameFile(staged, target);
    } finally {
      fs.rmSync(staged, { force: true });
    }
  } catch (error) {
    throw new DitagateError(`Cannot write ${file}: ${causeOf(error)}.`);
  }
}
