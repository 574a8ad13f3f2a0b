import fs from "node:fs";
import path from "node:path";
import { digest, readRegularFile, statOf, writeAtomically } from "../../support/files.js";
import type { DependencyGroups, HarvestResult } from "../requests.js";

export interface StoredEntry extends HarvestResult {
  key: string;
  digest: string;
}

export interface CacheContent {
  /** A digest of the program and the settings that made the facts. */
  identity: string;
  groups: DependencyGroups;
  entries: StoredEntry[];
}

/** The file is a line with the digest of the rest, a line with this index, then each entry's packed facts. */
interface Index extends Omit<CacheContent, "entries"> {
  entries: [key: string, digest: string, stamp: string | null, groups: string[], bytes: number][];
}

const DIGEST_LENGTH = 22;
const FILES_KEPT = 40;

function newestFirst(folder: string, prefix: string): string[] {
  return fs
    .readdirSync(folder)
    .filter((name) => name.startsWith(prefix) && /^[\w-]{22}\.[\w-]{22}\.facts$/.test(name))
    .map((name) => path.join(folder, name))
    .map((file) => ({ file, time: statOf(file)?.mtimeMs ?? 0 }))
    .sort((a, b) => b.time - a.time)
    .map(({ file }) => file);
}

/** Named for the inputs and for the checkout, so that two checkouts do not evict each other. */
export function cacheFileFor(folder: string, inputs: unknown, checkout: string): string {
  return path.join(folder, `${digest(JSON.stringify(inputs))}.${digest(checkout)}.facts`);
}

/** Undefined if the file is missing or corrupt. CI may check out in a new folder each time, so another checkout's file will do. */
export function readCacheFile(file: string): CacheContent | undefined {
  try {
    const own = statOf(file) && file;
    const content = readRegularFile(
      own ?? newestFirst(path.dirname(file), path.basename(file).slice(0, DIGEST_LENGTH))[0] ?? file,
    );
    if (content.toString("latin1", 0, DIGEST_LENGTH) !== digest(content.subarray(DIGEST_LENGTH)))
      return undefined;
    let at = content.indexOf("\n", DIGEST_LENGTH + 1) + 1;
    const index = JSON.parse(content.toString("utf8", DIGEST_LENGTH, at)) as Index;
    const entries = index.entries.map((row) => ({
      key: row[0],
      digest: row[1],
      stamp: (own && row[2]) ?? undefined,
      groups: row[3],
      packed: content.subarray(at, (at += row[4])),
    }));
    return { ...index, entries };
  } catch {
    return undefined;
  }
}

/** If two runs write at once, each writes a complete file and the later one wins. */
export function writeCacheFile(file: string, { entries, ...rest }: CacheContent): void {
  const index: Index = {
    ...rest,
    entries: entries.map((each) => [
      each.key,
      each.digest,
      each.stamp ?? null,
      each.groups,
      each.packed.length,
    ]),
  };
  const head = Buffer.from(`${" ".repeat(DIGEST_LENGTH)}\n${JSON.stringify(index)}\n`);
  const content = Buffer.concat([head, ...entries.map(({ packed }) => packed)]);
  content.write(digest(content.subarray(DIGEST_LENGTH)));
  try {
    const isNew = !statOf(file);
    writeAtomically(file, content);
    if (isNew)
      for (const old of newestFirst(path.dirname(file), "").slice(FILES_KEPT))
        fs.rmSync(old, { force: true });
  } catch {
    // A cache that cannot be written only makes the next run slower.
  }
}
