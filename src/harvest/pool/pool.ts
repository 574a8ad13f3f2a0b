import { type ChildProcess, fork } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { DitagateError } from "../../support/errors.js";
import { PACKAGE_ROOT } from "../../support/paths.js";
import { catchSignals, type ReleaseSignals } from "../../support/signals.js";
import { DISK, type FileStore } from "../../support/stores/file-store.js";
import { catalogEnvironment } from "../../xml/engine/catalog-copy.js";
import { unreadable } from "../facts.js";
import { FactsWriter } from "../packed-facts.js";
import type {
  DependencyGroups,
  FromWorker,
  HarvestRequest,
  HarvestResult,
  HarvestSettings,
  ToWorker,
} from "../requests.js";

const WORKER = path.join(PACKAGE_ROOT, "dist/worker.js");
const BATCH_SIZE = 48;
/** A process takes about as long to start as this many files take to parse. */
const FILES_PER_PROCESS = 60;
/** Each process holds its own grammars and garbage, so more than this costs more memory than it saves time. */
const MOST_PROCESSES = 6;

type Delivery = (result: HarvestResult, groups: DependencyGroups) => void;

interface Job {
  request: HarvestRequest;
  deliver: Delivery;
}

interface ParserProcess {
  child: ChildProcess;
  /** Sent and not yet answered, oldest first. A second batch waits there so that the process is never idle. */
  batches: Job[][];
  /** The files whose unsaved contents the process has been sent. */
  held: Set<string>;
  timer?: NodeJS.Timeout;
  hung?: boolean;
}

/** Each process, with the folder for its copy of the catalogs. */
const running = new Map<ChildProcess, string>();

function kill(child: ChildProcess): void {
  child.kill("SIGKILL");
  const folder = running.get(child);
  try {
    if (folder) fs.rmSync(folder, { recursive: true, force: true });
  } catch {
    // A leftover in the temporary folder is no reason to fail a run.
  }
  running.delete(child);
}

/** A process stuck in native code would not notice that its parent has gone. */
function killAll(): void {
  for (const child of running.keys()) kill(child);
}

/**
 * Parser processes. Even one file is parsed in a child: libxml2 reads its catalogs from the environment once per
 * process, and a native crash must cost one finding, not the run.
 */
export class ParserPool {
  private readonly workers = new Set<ParserProcess>();
  private readonly queue: Job[] = [];

  /** Jobs that were in a batch that crashed. Each is tried alone, to find the file that caused it. */
  private readonly suspects: Job[] = [];
  private readonly most: number;
  private readonly waiters: (() => void)[] = [];
  private failure: Error | undefined;
  /** Set while a process has work. It could be stuck, so a signal must leave us the time to kill it. */
  private releaseSignals: ReleaseSignals | undefined;

  constructor(
    private readonly settings: HarvestSettings,
    private readonly store: FileStore,
    private readonly jobs: number | undefined,
  ) {
    this.most = jobs ?? Math.min(os.availableParallelism(), MOST_PROCESSES);
  }

  add(request: HarvestRequest, deliver: Delivery): void {
    this.queue.push({ request, deliver });
  }

  /** Starts the processes for that many files ahead of the work, so that they load while the caller is busy. */
  warmUp(files = 1): void {
    while (this.workers.size < Math.min(this.most, files / FILES_PER_PROCESS)) this.start();
  }

  /** Hands out what is queued, without waiting. */
  dispatch(): void {
    const waiting = (): number => this.queue.length + this.suspects.length;
    const perProcess = this.jobs === undefined ? FILES_PER_PROCESS : 1;
    while (this.workers.size < this.most && waiting() > this.workers.size * perProcess) this.start();
    for (const depth of [1, 2]) {
      for (const worker of this.workers) {
        if (worker.batches.length < depth && waiting() > 0) this.send(worker, this.nextBatch());
      }
    }
  }

  /** Resolves when every job is delivered, those added by deliveries included. */
  async drain(): Promise<void> {
    try {
      await new Promise<void>((resolve) => {
        this.waiters.push(resolve);
        this.advance();
      });
      if (this.failure) throw this.failure;
    } finally {
      await this.releaseSignalsIfIdle();
    }
  }

  /** Stops all but `kept` processes, which gives their memory back. The pool starts new ones if it gets more work. */
  close(kept = 0): void {
    for (const worker of [...this.workers].slice(kept)) this.retire(worker);
    void this.releaseSignalsIfIdle();
  }

  private isBusy(): boolean {
    return [...this.workers].some(({ batches }) => batches.length > 0);
  }

  private async releaseSignalsIfIdle(): Promise<void> {
    if (this.isBusy()) return;
    const release = this.releaseSignals;
    this.releaseSignals = undefined;
    await release?.();
  }

  private nextBatch(): Job[] {
    const suspect = this.suspects.pop();
    return suspect ? [suspect] : this.queue.splice(0, BATCH_SIZE);
  }

  private advance(): void {
    if (!this.failure) this.dispatch();
    if (!this.failure && this.isBusy()) return;
    for (const resolve of this.waiters.splice(0)) resolve();
  }

  private start(): void {
    const catalogs = catalogEnvironment();
    const child = fork(WORKER, {
      // Loading extra certificates would double its start-up, and it never uses the network.
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...catalogs },
      execArgv: [],
      serialization: "advanced",
      stdio: ["ignore", "ignore", "ignore", "ipc"],
    });
    if (running.size === 0) process.once("exit", killAll);
    running.set(child, catalogs.DITAGATE_CATALOG_COPY);
    const worker: ParserProcess = { child, batches: [], held: new Set(this.store.unsaved.keys()) };
    this.workers.add(worker);
    child.on("message", (message: FromWorker) => this.guarded(worker, () => this.receive(worker, message)));
    child.on("close", (code, signal) =>
      this.guarded(worker, () => this.recover(worker, signal ?? `status ${code ?? ""}`)),
    );
    child.on("error", (error) => {
      // A message that could not be sent means that the process has died, which "close" handles.
      if (child.pid !== undefined) return;
      this.guarded(worker, () => {
        throw new DitagateError(`Cannot start a parser process: ${error.message}`);
      });
    });
    const { unsaved, moves } = this.store;
    child.send({ settings: this.settings, unsaved, moves } satisfies ToWorker);
  }

  private guarded(worker: ParserProcess, handle: () => void): void {
    if (!this.workers.has(worker)) return;
    try {
      handle();
    } catch (error) {
      this.failure = error instanceof Error ? error : new Error(String(error));
      this.close();
    }
    this.advance();
  }

  private send(worker: ParserProcess, batch: Job[]): void {
    this.releaseSignals ??= catchSignals();
    worker.batches.push(batch);
    if (worker.batches.length === 1) this.watch(worker);
    const requests = batch.map(({ request }) => request);
    // A buffer may have changed, or been closed, since the process started.
    const { store } = this;
    const files = store === DISK ? [] : requests.map(({ file }) => store.realPath(file));
    for (const file of worker.held) if (!store.unsaved.has(file)) files.push(file);
    for (const file of files) worker.held[store.unsaved.has(file) ? "add" : "delete"](file);
    worker.child.send({
      requests,
      unsaved: files.map((file) => [file, store.unsaved.get(file)]),
    } satisfies ToWorker);
  }

  private watch(worker: ParserProcess): void {
    clearTimeout(worker.timer);
    if (worker.batches.length === 0) return;
    worker.timer = setTimeout(() => {
      worker.hung = true;
      worker.child.kill("SIGKILL");
    }, this.settings.limits.parseSeconds * 1000);
  }

  private receive(worker: ParserProcess, message: FromWorker): void {
    if ("fatal" in message) throw new DitagateError(message.fatal);
    const batch = worker.batches.shift() ?? [];
    this.watch(worker);
    this.dispatch();
    message.results.forEach((result, index) => batch[index]?.deliver(result, message.groups));
  }

  private recover(worker: ParserProcess, end: string): void {
    this.retire(worker);
    const [fatal = [], ...untouched] = worker.batches;
    this.queue.push(...untouched.flat());
    if (fatal.length > 1) {
      this.suspects.push(...fatal);
      return;
    }
    const cause = worker.hung
      ? `The parser${this.settings.schematron.length > 0 ? ", or a Schematron schema," : ""} did not finish it within the limit of ${this.settings.limits.parseSeconds} s (limits.parseSeconds).`
      : `The parser process crashed on it (${end}), so it was not checked.`;
    fatal[0]?.deliver({ packed: new FactsWriter().pack(unreadable(cause)), groups: [] }, {});
  }

  private retire(worker: ParserProcess): void {
    clearTimeout(worker.timer);
    this.workers.delete(worker);
    kill(worker.child);
    if (running.size === 0) process.off("exit", killAll);
  }
}
