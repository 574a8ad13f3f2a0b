import fs from "node:fs";
import path from "node:path";
import { getOrCreate } from "../../support/collections.js";
import { orUndefined } from "../../support/errors.js";
import { digest } from "../../support/files.js";
import { isInside, PACKAGE_ROOT } from "../../support/paths.js";
import { digestOfFile, type FileStore } from "../../support/stores/file-store.js";
import { VERSION } from "../../support/version.js";
import type { Facts, Syntax } from "../facts.js";
import { unpackFacts } from "../packed-facts.js";
import { bytesFor } from "../pictures.js";
import type { DependencyGroups, HarvestRequest, HarvestResult, HarvestSettings } from "../requests.js";
import { cacheFileFor, readCacheFile, type StoredEntry, writeCacheFile } from "./cache-file.js";

interface CacheEntry extends StoredEntry {
  facts?: Facts;
}

/**
 * Each file's facts from earlier runs. An entry counts only while the bytes of the file, and of every entity,
 * grammar and catalog file it depended on, are the same. New timestamps only cost a read. Any fault only costs time.
 */
export class FactsCache {
  private readonly root: string;
  private readonly file: string | undefined;
  private readonly identity: string;
  private readonly stored = new Map<string, CacheEntry>();
  private readonly kept = new Map<string, CacheEntry>();

  private groups: DependencyGroups = {};
  private readonly groupIsCurrent = new Map<string, boolean>();
  private readonly digests = new Map<string, string | null>();
  private changed = false;

  /** Without a folder, the cache lives in memory only. */
  constructor(
    folder: string | undefined,
    private readonly settings: HarvestSettings,
    inputs: string[],
    private readonly files: FileStore,
  ) {
    const { limits, origins, schematron, engine } = settings;
    this.root = settings.folders[0] ?? process.cwd();
    const portable = (files: string[]): string[] => files.map((file) => this.portable(file));
    const catalogs = portable(settings.catalogs);
    const rules = origins.map((origin) => ({ ...origin, declaredAt: undefined }));
    // A checkout's version stays the same from one build to the next.
    const build = fs.readFileSync(path.join(PACKAGE_ROOT, "dist/build-id"), "utf8");
    const identity = [
      VERSION,
      build,
      engine,
      catalogs,
      portable(settings.folders),
      limits,
      rules,
      schematron,
    ];
    this.identity = digest(JSON.stringify(identity));
    const schemas = portable(schematron.map(({ schema }) => schema));
    this.file =
      folder && cacheFileFor(folder, [portable(inputs).sort(), catalogs, engine, ...schemas], this.root);
    const content = this.file ? readCacheFile(this.file) : undefined;
    if (content?.identity !== this.identity) return;
    this.groups = content.groups;
    for (const entry of content.entries) this.stored.set(entry.key, entry);
  }

  /** Whether a file that the facts in use depend on has changed. `digestOf` gives a file's present digest. */
  hasChangedDependency(digestOf: (file: string) => string | null): boolean {
    return this.usedFiles().some(([name, content]) => content !== digestOf(this.absolute(name)));
  }

  /** Prepares the cache for another library, which will use the facts that are in memory. */
  renew(): void {
    this.kept.clear();

    this.groupIsCurrent.clear();
    this.digests.clear();
  }

  /** The entity, grammar and catalog files that this run's facts depend on. */
  dependencies(): string[] {
    return this.usedFiles().map(([name]) => path.resolve(this.root, name));
  }

  isEmpty(): boolean {
    return this.stored.size === 0;
  }

  /** Drops the entries that are out of date, and calls `onChanged` for each whose file still exists. */
  sweep(onChanged: (request: HarvestRequest) => void): void {
    for (const [key, entry] of this.stored) {
      const space = key.indexOf(" ");
      const file = this.absolute(key.slice(space + 1));
      const request = { file, syntax: key.slice(0, space) as Syntax };
      if (!this.isUnchanged(request, entry) && this.files.status(file)?.type === "file") onChanged(request);
    }
  }

  /** Whether the cache has facts for the file as it now is. */
  verify(request: HarvestRequest): boolean {
    const entry = this.stored.get(this.keyOf(request));
    return entry !== undefined && this.isUnchanged(request, entry);
  }

  /** Unpacks the facts ahead of `lookUp`, to make use of a wait for the parser. */
  unpackAll(): void {
    for (const entry of this.stored.values()) entry.facts ??= unpackFacts(entry.packed);
  }

  /** Call `sweep` first. */
  lookUp(request: HarvestRequest): Facts | undefined {
    const entry = this.stored.get(this.keyOf(request));
    if (!entry?.groups.every((group) => this.isCurrent(group))) return undefined;
    this.keep(entry);
    return (entry.facts ??= unpackFacts(entry.packed));
  }

  store(request: HarvestRequest, result: HarvestResult, groups: DependencyGroups, facts: Facts): void {
    if (result.digest === undefined) return;
    for (const group of result.groups) {
      if (this.groupIsCurrent.get(group)) continue;
      this.groups[group] = (groups[group] ?? []).map(([file, content]) => [this.portable(file), content]);
      this.groupIsCurrent.set(group, true);
    }
    this.keep({ ...result, digest: result.digest, key: this.keyOf(request), facts });
    this.changed = true;
  }

  /** Writes the entries that this run used. */
  save(): void {
    if (this.changed && this.file)
      writeCacheFile(this.file, {
        identity: this.identity,
        groups: this.usedGroups(),
        entries: [...this.kept.values()],
      });
    this.changed = false;
  }

  private usedFiles(): DependencyGroups[string] {
    return Object.values(this.usedGroups()).flat();
  }

  private usedGroups(): DependencyGroups {
    const used: DependencyGroups = {};
    for (const entry of this.kept.values())
      for (const group of entry.groups) used[group] ??= this.groups[group] ?? [];
    return used;
  }

  private keep(entry: CacheEntry): void {
    this.stored.set(entry.key, entry);
    this.kept.set(entry.key, entry);
  }

  /** An entry that is out of date is dropped. */
  private isUnchanged(request: HarvestRequest, entry: CacheEntry): boolean {
    const status = this.files.status(request.file);
    if (entry.stamp !== undefined && entry.stamp === status?.stamp) return true;
    if (status && this.hasSameBytes(request, entry)) return true;
    this.stored.delete(entry.key);
    this.kept.delete(entry.key);
    return false;
  }

  private hasSameBytes(request: HarvestRequest, entry: CacheEntry): boolean {
    const now = orUndefined(() => bytesFor(this.files, request, this.settings.limits.fileBytes));
    if (!now) return false;
    this.changed ||= now.stamp !== entry.stamp;
    entry.stamp = now.stamp;
    return digest(now.bytes) === entry.digest;
  }

  private isCurrent(group: string): boolean {
    const { fileBytes } = this.settings.limits;
    const isSame = ([name, content]: [string, string | null]): boolean =>
      content ===
      getOrCreate(this.digests, name, () => digestOfFile(this.files, this.absolute(name), fileBytes));
    return getOrCreate(this.groupIsCurrent, group, () => this.groups[group]?.every(isSame) ?? false);
  }

  private keyOf({ file, syntax }: HarvestRequest): string {
    return `${syntax} ${this.portable(file)}`;
  }

  /** Inside the set, a path starts with "." in place of the set's folder, which may be another in the next checkout. */
  private portable(file: string): string {
    return isInside(this.root, file) && !this.root.endsWith(path.sep)
      ? `.${file.slice(this.root.length)}`
      : file;
  }

  private absolute(name: string): string {
    return name.startsWith(".") ? this.root + name.slice(1) : name;
  }
}
