import type { FactsCache } from "./cache.js";
import type { Facts, Syntax } from "./facts.js";
import type { HarvestSettings } from "./harvester.js";
import { unpackFacts } from "./packed-facts.js";
import { ParserPool } from "./pool.js";

export interface LibraryOptions {
  cache?: FactsCache | undefined;
  jobs?: number | undefined;
  onProgress?: ((done: number, known: number) => void) | undefined;
}

type Listener = (facts: Facts) => void;

/** The facts of every file that a run asks for. Each file is parsed once, whatever number of deliverables use it. */
export class Library {
  /** Files that were parsed, not taken from the cache. */
  parsed = 0;
  private readonly facts = new Map<string, Facts>();
  private readonly listeners = new Map<string, Listener[]>();
  private readonly requested: { key: string; file: string; syntax: Syntax }[] = [];
  private readonly pool: ParserPool;
  private isServing = false;
  private hasDispatched = false;

  constructor(
    settings: HarvestSettings,
    private readonly options: LibraryOptions,
  ) {
    this.pool = new ParserPool(settings, options.jobs);
    if (options.cache?.isEmpty() ?? true) this.pool.warmUp();
  }

  /** The facts, if they are here. If not they are asked for, and will be here after `settle`. */
  get(file: string, syntax: Syntax): Facts | undefined {
    const facts = this.facts.get(`${syntax} ${file}`);
    if (!facts) this.request(file, syntax);
    return facts;
  }

  /** `listener` is called during `settle`, and may ask for more. */
  request(file: string, syntax: Syntax, listener?: Listener): void {
    const key = `${syntax} ${file}`;
    let listeners = this.listeners.get(key);
    if (!listeners) {
      this.listeners.set(key, (listeners = []));
      this.requested.push({ key, file, syntax });
    }
    if (listener) listeners.push(listener);
  }

  isSettled(): boolean {
    return this.listeners.size === 0;
  }

  async settle(): Promise<void> {
    this.serve();
    await this.pool.drain();
  }

  async load(file: string, syntax: Syntax): Promise<Facts> {
    let loaded = this.get(file, syntax);
    while (!loaded) {
      await this.settle();
      loaded = this.get(file, syntax);
    }
    return loaded;
  }

  /** Stops the parser processes, to give their memory back. They start again if a file is still needed. */
  rest(): void {
    this.pool.close();
  }

  /** Stops the parser processes and writes the cache. The facts stay. */
  close(): void {
    this.pool.close();
    this.options.cache?.save();
  }

  /** A loop and not a recursion, since a chain of links can be as long as the set. */
  private serve(): void {
    if (this.isServing) return;
    this.isServing = true;
    const { cache } = this.options;
    for (const { key, ...request } of this.requested) {
      const facts = this.facts.get(key) ?? cache?.lookUp(request);
      if (facts) {
        this.accept(key, facts);
        continue;
      }
      this.pool.warmUp();
      this.pool.add(request, (result, groups) => {
        this.parsed++;
        const fresh = unpackFacts(result.packed);
        cache?.store(request, result, groups, fresh);
        this.accept(key, fresh);
        this.serve();
      });
      // The first changed file goes out at once, to be parsed while the cache yields the rest.
      if (!this.hasDispatched) this.pool.dispatch();
      this.hasDispatched = true;
    }
    this.requested.length = 0;
    this.isServing = false;
  }

  private accept(key: string, facts: Facts): void {
    this.facts.set(key, facts);
    const listeners = this.listeners.get(key) ?? [];
    this.listeners.delete(key);
    for (const listener of listeners) listener(facts);
    this.options.onProgress?.(this.facts.size, this.facts.size + this.listeners.size);
  }
}
