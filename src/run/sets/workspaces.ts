import type { Settings } from "../../config/settings.js";
import { FactsCache } from "../../harvest/cache/cache.js";
import { Library } from "../../harvest/library.js";
import type { HarvestSettings } from "../../harvest/requests.js";
import { FileIndex } from "../../resolve/files/file-index.js";
import { Workspace } from "../../resolve/files/workspace.js";
import { Memo, memoized } from "../../support/cache/memo.js";
import { getOrCreate } from "../../support/collections.js";
import { digestOfFile, trackerOf } from "../../support/stores/file-store.js";
import type { ReadingPlan } from "../options/plan.js";

/** A set's files and facts, for as long as its settings and grammars stay the same. */
interface OpenWorkspace {
  workspace: Workspace;
  cache: FactsCache;
}

const digestOf = memoized(({ store, settings }: Workspace, file: string) =>
  digestOfFile(store, file, settings.limits.fileBytes),
);

/** What is in memory of the sets of a run. A live check keeps it for the next. */
export class Workspaces {
  private readonly index: Memo<FileIndex>;
  private readonly caches = new Map<string, FactsCache>();
  private readonly held = new Map<string, OpenWorkspace>();

  constructor(private readonly reading: ReadingPlan) {
    this.index = new Memo(trackerOf(reading.store), () => {
      reading.store.tracking?.tree.get();
      return new FileIndex(reading.store);
    });
  }

  get files(): FileIndex {
    return this.index.get();
  }

  /** `names` identify the set in the cache. `expectedFiles` is called only where the cache is empty. */
  open(
    settings: Settings,
    harvest: HarvestSettings,
    names: string[],
    expectedFiles: () => number,
  ): OpenWorkspace {
    const { store, cacheFolder, jobs, onProgress } = this.reading;
    const factsKey = JSON.stringify([harvest, names]);
    const held = getOrCreate(this.held, factsKey + JSON.stringify(settings), () => {
      const plain = store.tracking?.plain ?? store;
      const cache = this.caches.get(factsKey) ?? new FactsCache(cacheFolder, harvest, names, plain);
      this.caches.set(factsKey, cache);
      for (const [key, other] of this.held) if (other.cache === cache) this.drop(key);
      cache.renew();
      const library = new Library(harvest, { store, cache, jobs, onProgress, expectedFiles });
      return { workspace: new Workspace(settings, library, this.index, harvest.folders), cache };
    });
    held.workspace.reopen();
    return held;
  }

  /** Drops each set whose grammars, entities or catalogs have changed. True if there was one, which must be opened again. */
  dropOutdated(): boolean {
    const before = this.held.size;
    for (const [key, { workspace, cache }] of this.held)
      if (cache.hasChangedDependency((file) => digestOf(workspace, file))) this.drop(key);
    return this.held.size < before;
  }

  /** Reads the files that have changed. */
  async refresh(): Promise<void> {
    for (const { workspace } of this.held.values()) await workspace.refresh();
  }

  /** Drops all the sets but these. */
  keepOnly(workspaces: Workspace[]): void {
    for (const [key, { workspace }] of this.held) if (!workspaces.includes(workspace)) this.drop(key);
    const used = [...this.held.values()].map(({ cache }) => cache);
    for (const [key, cache] of this.caches) if (!used.includes(cache)) this.caches.delete(key);
  }

  /** Stops the parser processes, and writes the caches. */
  close(): void {
    for (const { workspace } of this.held.values()) workspace.library.close();
  }

  private drop(key: string): void {
    this.held.get(key)?.workspace.library.close();
    this.held.delete(key);
  }
}
