import fs from "node:fs";
import path from "node:path";
import { getOrCreate } from "../support/collections.js";
import { digest, digestOfFile, readRegularFile, statOf, writeAtomically } from "../support/files.js";
import { isInside, PACKAGE_ROOT, relativePath } from "../support/paths.js";
import { VERSION } from "../support/version.js";
import type { Facts } from "./facts.js";
import { unpackFacts } from "./packed-facts.js";
import type { HarvestBatch, HarvestRequest, HarvestResult, HarvestSettings } from "./harvester.js";

/** A cache file is a line with the digest of the rest, a line with this index, then each entry's packed facts. */
interface Index {
  settings: string;
  groups: HarvestBatch["groups"];
  entries: [key: string, digest: string, groups: string[], bytes: number][];
}

interface Entry {
  digest: string;
  groups: string[];
  packed: Buffer;
  facts?: Facts;
}

const DIGEST_LENGTH = 22;
const FILES_KEPT = 40;

/** The version, and the code itself for a checkout whose version stays the same between builds. */
function programIdentity(): string[] {
  const files = ["dist/xml", "dist/harvest", "dist/support", "config"].flatMap((folder) =>
    fs.readdirSync(path.join(PACKAGE_ROOT, folder)).map((name) => path.join(PACKAGE_ROOT, folder, name)),
  );
  return [
    VERSION,
    digest(Buffer.concat(files.filter((file) => /\.js(on)?$/.test(file)).map((f) => fs.readFileSync(f)))),
  ];
}

/**
 * Each file's facts from earlier runs. An entry counts only while the bytes of the file, and of every entity,
 * grammar and catalog file it rested on, are the same; timestamps play no part. Any fault only costs time.
 */
export class FactsCache {
  private readonly root: string;
  private readonly file: string;
  private readonly family: string;
  private readonly identity: string;
  private readonly stored = new Map<string, Entry>();
  private readonly kept = new Map<string, Entry>();
  private groups: Index["groups"] = {};
  private readonly groupIsCurrent = new Map<string, boolean>();
  private readonly digests = new Map<string, string | null>();
  private changed = false;

  constructor(
    /** Without one, the cache lives in memory only. */
    private readonly folder: string | undefined,
    private readonly settings: HarvestSettings,
    inputs: string[],
  ) {
    const { catalogs, folders, limits, origins } = settings;
    this.root = folders[0] ?? process.cwd();
    const portable = (files: string[]): string[] => files.map((file) => this.portable(file));
    const rules = origins.map((origin) => ({ ...origin, declaredAt: undefined }));
    this.identity = digest(
      JSON.stringify([programIdentity(), portable(catalogs), portable(folders), limits, rules]),
    );
    this.family = digest(JSON.stringify([portable(inputs).sort(), portable(catalogs)]));
    this.file = path.join(folder ?? "", `${this.family}.${digest(this.root)}.facts`);
    try {
      if (folder) this.read(statOf(this.file) ? this.file : this.ofAnotherCheckout());
    } catch {
      this.stored.clear();
    }
  }

  /** Readies it for another run in the same process, which will use the facts that are in memory. */
  renew(): void {
    this.stored.clear();
    for (const [key, entry] of this.kept) this.stored.set(key, entry);
    for (const table of [this.kept, this.groupIsCurrent, this.digests]) table.clear();
  }

  /** The entity, grammar and catalog files that this run's facts rest on. */
  dependencies(): string[] {
    const used = new Set([...this.kept.values()].flatMap((entry) => entry.groups));
    return [...used]
      .flatMap((group) => this.groups[group] ?? [])
      .map(([name]) => path.resolve(this.root, name));
  }

  isEmpty(): boolean {
    return this.stored.size === 0;
  }

  lookUp(request: HarvestRequest): Facts | undefined {
    const key = this.keyOf(request);
    const entry = this.stored.get(key);
    if (!entry?.groups.every((group) => this.isCurrent(group))) return undefined;
    if (entry.digest !== digestOfFile(request.file, this.settings.limits.fileBytes)) return undefined;
    this.kept.set(key, entry);
    return (entry.facts ??= unpackFacts(entry.packed.toString()));
  }

  store(request: HarvestRequest, result: HarvestResult, groups: HarvestBatch["groups"], facts: Facts): void {
    if (result.digest === undefined) return;
    for (const group of result.groups) {
      if (this.groupIsCurrent.get(group)) continue;
      this.groups[group] = (groups[group] ?? []).map(([file, content]) => [this.portable(file), content]);
      this.groupIsCurrent.set(group, true);
    }
    this.kept.set(this.keyOf(request), {
      digest: result.digest,
      groups: result.groups,
      packed: Buffer.from(result.packed),
      facts,
    });
    this.changed = true;
  }

  /** Keeps what this run used. Two runs at once each write a whole file, and the later one stands. */
  save(): void {
    if (!this.changed || !this.folder) return;
    const entries = [...this.kept];
    const used = new Set(entries.flatMap(([, entry]) => entry.groups));
    const index: Index = {
      settings: this.identity,
      groups: Object.fromEntries(Object.entries(this.groups).filter(([key]) => used.has(key))),
      entries: entries.map(([key, entry]) => [key, entry.digest, entry.groups, entry.packed.length]),
    };
    const head = Buffer.from(`${" ".repeat(DIGEST_LENGTH)}\n${JSON.stringify(index)}\n`);
    const content = Buffer.concat([head, ...entries.map(([, entry]) => entry.packed)]);
    content.write(digest(content.subarray(DIGEST_LENGTH)));
    try {
      const isNew = !statOf(this.file);
      writeAtomically(this.file, content);
      if (isNew) for (const file of this.newestFirst("").slice(FILES_KEPT)) fs.rmSync(file, { force: true });
    } catch {
      // A cache that cannot be written only makes the next run slower.
    }
    this.changed = false;
  }

  private read(file: string): void {
    const content = readRegularFile(file);
    if (content.toString("latin1", 0, DIGEST_LENGTH) !== digest(content.subarray(DIGEST_LENGTH))) return;
    let at = content.indexOf("\n", DIGEST_LENGTH + 1) + 1;
    const index = JSON.parse(content.toString("utf8", DIGEST_LENGTH, at)) as Index;
    if (index.settings !== this.identity) return;
    this.groups = index.groups;
    for (const [key, own, groups, bytes] of index.entries) {
      this.stored.set(key, { digest: own, groups, packed: content.subarray(at, (at += bytes)) });
    }
  }

  /** CI may check the same set out in another folder each time. */
  private ofAnotherCheckout(): string {
    return this.newestFirst(this.family)[0] ?? this.file;
  }

  private newestFirst(prefix: string): string[] {
    const folder = path.dirname(this.file);
    return fs
      .readdirSync(folder)
      .filter((name) => name.startsWith(prefix) && /^[\w-]{22}\.[\w-]{22}\.facts$/.test(name))
      .map((name) => path.join(folder, name))
      .map((file) => ({ file, time: statOf(file)?.mtimeMs ?? 0 }))
      .sort((a, b) => b.time - a.time)
      .map(({ file }) => file);
  }

  private isCurrent(group: string): boolean {
    const isSame = ([name, content]: [string, string | null]): boolean => {
      const file = path.resolve(this.root, name);
      return (
        content === getOrCreate(this.digests, file, () => digestOfFile(file, this.settings.limits.fileBytes))
      );
    };
    return getOrCreate(this.groupIsCurrent, group, () => this.groups[group]?.every(isSame) ?? false);
  }

  private keyOf({ file, syntax }: HarvestRequest): string {
    return `${syntax} ${this.portable(file)}`;
  }

  private portable(file: string): string {
    if (!isInside(this.root, file)) return file;
    return path.sep === "/" && this.root !== "/"
      ? file.slice(this.root.length + 1)
      : relativePath(this.root, file);
  }
}
