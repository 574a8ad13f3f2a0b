// Only one edit writes at a time. Each creates lock files with a name of its own, then looks for those of others,
// and steps back if it finds one. Of two edits that overlap, at least one therefore sees the other.
//
// A process id cannot tell whether a lock's owner still runs, because ids are reused and containers share them. So
// the owner also listens on a local socket, which the system closes however the process ends.
import { randomBytes, randomInt } from "node:crypto";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { causeOf, DitagateError, errorCode } from "../../support/errors.js";
import { clearStagedFiles, digest, isRunning } from "../../support/files.js";
import { ownFilesAround } from "./own-files.js";

const PATIENCE_MS = 5000;
const LOCK_NAME = /^\.ditagate-([\w-]{8})-(\d+)-([\da-f]{16})\.lock$/;
const IS_WINDOWS = process.platform === "win32";

/** All of this is in the file's name, so a lock is never seen half written. */
interface Lock {
  file: string;
  host: string;
  pid: number;
  token: string;
}

const thisHost = (): string => digest(os.hostname()).slice(0, 8);

/** It is not under TMPDIR, which differs between shells and can be too long for a socket's name. */
const socketOf = (token: string): string =>
  IS_WINDOWS ? `\\\\.\\pipe\\ditagate-${token}` : `/tmp/ditagate-${token}.sock`;

function locksAround(folders: string[]): Lock[] {
  return ownFilesAround(folders, LOCK_NAME).map((file) => {
    const [, host = "", pid, token = ""] = LOCK_NAME.exec(path.basename(file)) ?? [];
    return { file, host, pid: Number(pid), token };
  });
}

/** The error code of a failed connection. One that succeeds is held until the owner has finished, or time is up. */
function failureToReach({ token }: Lock, deadline: number): Promise<string | undefined> {
  return new Promise((resolve) => {
    const socket = net.connect({
      path: socketOf(token),
      signal: AbortSignal.timeout(Math.max(1, deadline - Date.now())),
    });
    socket.on("error", (error) => resolve(errorCode(error))).on("close", () => resolve(undefined));
    socket.resume();
  });
}

async function isAbandoned(lock: Lock, deadline: number): Promise<boolean> {
  const failure = await failureToReach(lock, deadline);
  if (failure === "ECONNREFUSED") return true;
  if (failure !== "ENOENT" || lock.host !== thisHost()) return false;
  // A Windows pipe goes with its process. Elsewhere the socket is missing after a restart, or if it was never allowed.
  return IS_WINDOWS || !isRunning(lock.pid);
}

function refusalFor({ file, host, pid }: Lock): DitagateError {
  const where = host === thisHost() ? "" : " on another machine";
  return new DitagateError(
    `Another edit, process ${pid}${where}, is writing these files. Run the command again when it has finished. If it was killed, delete ${file} first.`,
  );
}

/** Waits until no edit is writing in or above these folders. Returns the locks that killed edits have left there. */
export async function waitForOtherEdits(
  folders: string[],
  deadline = Date.now() + PATIENCE_MS,
): Promise<Lock[]> {
  for (;;) {
    const locks = locksAround(folders);
    let held: Lock | undefined;
    for (const lock of locks) if (!held && !(await isAbandoned(lock, deadline))) held = lock;
    if (!held) return locks;
    if (Date.now() >= deadline && fs.existsSync(held.file)) throw refusalFor(held);
    await sleep(randomInt(20, 100));
  }
}

function removeIfAllowed(file: string): void {
  try {
    fs.rmSync(file, { force: true });
  } catch {
    // A lock that stays is found to be abandoned the next time too.
  }
}

/** Returns the function that releases the lock. */
function createLock(folders: string[], token: string): () => void {
  const server = net.createServer((socket) => socket.destroy());
  // Where sockets are forbidden, the process id has to serve.
  server.on("error", () => undefined).listen({ path: socketOf(token), writableAll: !IS_WINDOWS });
  const created: string[] = [];
  const release = (): void => {
    created.forEach(removeIfAllowed);
    server.close();
  };
  for (const folder of new Set(folders)) {
    const file = path.join(folder, `.ditagate-${thisHost()}-${process.pid}-${token}.lock`);
    try {
      fs.closeSync(fs.openSync(file, "wx"));
      created.push(file);
    } catch (error) {
      release();
      throw new DitagateError(`Cannot write in ${folder}: ${causeOf(error)}. Nothing was changed.`);
    }
  }
  return release;
}

/** Runs `work`, which writes below the folders `written`, while no other edit writes in those or in the folders `read`. */
export async function withLock<T>(written: string[], read: string[], work: () => T): Promise<T> {
  const folders = [...written, ...read];
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(randomInt(20, 100))) {
    const abandoned = await waitForOtherEdits(folders, deadline);
    const token = randomBytes(8).toString("hex");
    const release = createLock(written, token);
    try {
      const harmless = [token, ...abandoned.map((lock) => lock.token)];
      if (locksAround(folders).some((lock) => !harmless.includes(lock.token))) continue;
      const pids = abandoned.map(({ pid }) => pid);
      clearStagedFiles(folders, pids);
      for (const lock of abandoned) {
        removeIfAllowed(lock.file);
        if (!IS_WINDOWS) removeIfAllowed(socketOf(lock.token));
      }
      return work();
    } finally {
      release();
    }
  }
}
