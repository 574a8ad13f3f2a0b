import { type FileStore, trackerOf } from "../support/stores/file-store.js";
import type { FactsCache } from "./cache/cache.js";
import type { Facts, Syntax } from "./facts.js";
import { FileText } from "./file-text.js";
import { unpackFacts } from "./packed-facts.js";
import { ParserPool } from "./pool/pool.js";
import type { HarvestRequest, HarvestSettings } from "./requests.js";

interface LibraryOptions {
  store: FileStore;
  cache?: FactsCache | undefined;
  jobs?: number | undefined;
  /** A rough count of the files to come. A root map reveals them only step by step. */
  expectedFiles?: () => number;
  onProgress?: ((done: number, known: number) => void) | undefined;
}

type FactsListener = (facts: Facts) => void;

interface LibraryEntry extends HarvestRequest {
  facts: Facts | undefined;
  /** Present while someone waits for the facts. */
  listeners: FactsListener[] | undefined;
  isBeingParsed: boolean;
  /** In a tracked store, the version of the file when it was last read. */
  version: number | undefined;
}

/** The facts of every file that a run asks for. Each file is parsed once, whatever number of deliverables use it. */
export class Library {
  /** Files that were parsed, not taken from the cache. */
  parsed = 0;
  private readonly entries = new Map<Syntax, Map<string, LibraryEntry>>();
  private readonly requested: LibraryEntry[] = [];
  /** The text that goes with each state of a file. It is absent if the file has changed since those facts were read. */
  private readonly texts = new WeakMap<Facts, FileText | "requested" | undefined>();
  private readonly pool: ParserPool;
  private loaded = 0;
  private awaited = 0;
  private isServing = false;

  constructor(
    settings: HarvestSettings,
    private readonly options: LibraryOptions,
  ) {
    this.pool = new ParserPool(settings, options.store.tracking?.plain ?? options.store, options.jobs);
    // Changed files are parsed while the cache yields the rest.
    options.cache?.sweep(({ file, syntax }) => this.parse(this.entryOf(file, syntax)));
    if (options.cache?.isEmpty() ?? true) {
      this.pool.warmUp();
      this.pool.warmUp(options.expectedFiles?.());
    }
    this.pool.dispatch();
  }

  /** The facts, if they are loaded. Otherwise they are requested, and will be loaded after `settle`. */
  get(file: string, syntax: Syntax): Facts | undefined {
    const { facts } = this.entryOf(file, syntax);
    if (facts) return facts;
    this.request(file, syntax);
    trackerOf(this.options.store).misses++;
    return undefined;
  }

  /** The facts, if they are loaded. They are not requested. */
  peek(file: string, syntax: Syntax): Facts | undefined {
    return this.entries.get(syntax)?.get(file)?.facts;
  }

  /** The elements and text of the DITA file that has these facts. They are requested if need be, as in `get`. */
  textOf(file: string, syntax: Syntax, facts: Facts): FileText | undefined {
    if (!this.texts.has(facts)) {
      this.texts.set(facts, "requested");
      this.pool.add({ file, syntax, withText: true }, ({ packed }) => {
        const { root, digest, nodes } = unpackFacts(packed);
        const isSame = root && digest === facts.digest && nodes.length === facts.nodes.length;
        this.texts.set(facts, isSame ? new FileText(root, facts.nodes) : undefined);
      });
    }
    const text = this.texts.get(facts);
    if (text !== "requested") return text;
    trackerOf(this.options.store).misses++;
    return undefined;
  }

  /** Gives back the memory of a file's text. It is read again if it is asked for. */
  forgetText(facts: Facts): void {
    this.texts.delete(facts);
  }

  /** `listener` is called during `settle`, and may ask for more. */
  request(file: string, syntax: Syntax, listener?: FactsListener): void {
    const entry = this.entryOf(file, syntax);
    if (!entry.listeners) {
      entry.listeners = [];
      this.awaited++;
      this.requested.push(entry);
    }
    if (listener) entry.listeners.push(listener);
  }

  /** Runs `work` again, after loading the files that it lacked, until it lacks none. */
  async withLoaded<T>(work: () => T | Promise<T>): Promise<T> {
    const tracker = trackerOf(this.options.store);
    for (;;) {
      const { misses } = tracker;
      const result = await work();
      if (tracker.misses === misses) return result;
      await this.settle();
    }
  }

  async settle(): Promise<void> {
    this.serve();
    const drained = this.pool.drain();
    if (this.awaited > 0 && this.parsed === 0 && !this.options.store.tracking)
      this.options.cache?.unpackAll();
    await drained;
  }

  async load(file: string, syntax: Syntax): Promise<Facts> {
    const facts = this.get(file, syntax);
    if (facts) return facts;
    await this.settle();
    return this.load(file, syntax);
  }

  /** Reads again the files that have changed, and returns all that may have. */
  async refresh(): Promise<HarvestRequest[]> {
    const { tracking } = this.options.store;
    const all = [...this.entries.values()].flatMap((entries) => [...entries.values()]);
    const touched = all.filter(({ file, version }) => version !== tracking?.versionOf(file));
    for (const entry of touched) {
      this.entries.get(entry.syntax)?.delete(entry.file);
      if (tracking?.plain.status(entry.file)?.type === "file") this.request(entry.file, entry.syntax);
    }
    await this.settle();
    return touched;
  }

  /** Parses a file only so that a parser process is running and has loaded its grammar. */
  warmUpOn(file: string, syntax: Syntax): Promise<void> {
    this.pool.add({ file, syntax }, () => undefined);
    return this.pool.drain();
  }

  /** Stops the parser processes, to give their memory back. If edits may follow, one process is kept. */
  releaseParsers(): void {
    this.pool.close(this.options.store.tracking ? 1 : 0);
  }

  save(): void {
    this.options.cache?.save();
  }

  /** Stops the parser processes and writes the cache. The facts stay. */
  close(): void {
    this.pool.close();
    this.save();
  }

  private entryOf(file: string, syntax: Syntax): LibraryEntry {
    let entries = this.entries.get(syntax);
    if (!entries) this.entries.set(syntax, (entries = new Map<string, LibraryEntry>()));
    let entry = entries.get(file);
    if (entry) return entry;
    const version = this.options.store.tracking?.versionOf(file);
    entry = { file, syntax, facts: undefined, listeners: undefined, isBeingParsed: false, version };
    entries.set(file, entry);
    return entry;
  }

  /** A loop and not a recursion, since a chain of links can be as long as the set. */
  private serve(): void {
    if (this.isServing) return;
    this.isServing = true;
    for (const entry of this.requested) {
      const facts = entry.facts ?? (entry.isBeingParsed ? undefined : this.cached(entry));
      if (facts) this.accept(entry, facts);
      else if (!entry.isBeingParsed) this.parse(entry);
    }
    this.requested.length = 0;
    this.isServing = false;
  }

  /** In a tracked store, a file may have changed since the cache was swept. */
  private cached(entry: LibraryEntry): Facts | undefined {
    const { cache, store } = this.options;
    return !store.tracking || cache?.verify(entry) ? cache?.lookUp(entry) : undefined;
  }

  private parse(entry: LibraryEntry): void {
    const request = { file: entry.file, syntax: entry.syntax };
    entry.isBeingParsed = true;
    this.pool.warmUp();
    this.pool.add(request, (result, groups) => {
      const facts = unpackFacts(result.packed);
      this.parsed++;
      this.options.cache?.store(request, result, groups, facts);
      this.accept(entry, facts);
      this.serve();
    });
  }

  private accept(entry: LibraryEntry, facts: Facts): void {
    const { listeners } = entry;
    if (!entry.facts) this.loaded++;
    entry.facts = facts;
    entry.listeners = undefined;
    if (listeners) this.awaited--;
    for (const listener of listeners ?? []) listener(facts);
    this.options.onProgress?.(this.loaded, this.loaded + this.awaited);
  }
}
