import type { Worker } from "node:worker_threads";
import type { Engine } from "../../../engine/api/session/engine.ts";
import { type RecordSlice, toPortableSlice } from "../../../engine/connectors/kafka/records/record-slice.ts";
import { Channel, moving } from "../../../platform/channel.ts";
import { endsWithin } from "../../../platform/deadline.ts";
import { messageOf, OutageError } from "../../../platform/error.ts";
import { startThread } from "../../../platform/thread.ts";
import { OwnerNote } from "../../../platform/user-code.ts";
import { describeCulprit } from "../guard/blame.ts";
import { culpritOnWorker } from "../guard/inspection.ts";
import type { Patience } from "../guard/patience.ts";
import type { UnhandledError, UnhandledErrors } from "../guard/unhandled-errors.ts";
import type { PipelineSpec } from "../pipeline.ts";
import type { PortableResult } from "./portable-result.ts";
import type { PartialRequest, PrefixRequest, WorkerData, WorkerMethods } from "./worker-main.ts";

/** Enough that a thread does not run dry while the main thread is busy with a slice of its own, or with a commit. */
export const TASKS_PER_THREAD = 8;
const STOP_TIMEOUT_MS = 5000;

/** A prefix that threads may run. */
export interface SharedPrefix {
  readonly request: PrefixRequest;
  /** Set once a thread has been unable to open it. It then stays on the main thread. */
  isRefused: boolean;
}

export interface PoolContext {
  readonly pipeline: PipelineSpec;
  readonly engine: Engine;
  readonly patience: Patience;
  readonly unhandled: UnhandledErrors;
}

interface SentTask {
  readonly prefix: SharedPrefix;
  withdraw(error: Error): void;
}

export class WorkerThread {
  isAlive = true;
  /** The prefix whose task has had the thread for too long. No other task comes here meanwhile. */
  heldBy: SharedPrefix | undefined;
  readonly #worker: Worker;
  readonly #channel: Channel<WorkerMethods>;
  readonly #context: PoolContext;
  readonly #note = new OwnerNote();
  /** In the order in which the thread runs them. */
  readonly #sent = new Set<SentTask>();
  #watch: NodeJS.Timeout | undefined;
  /** Counted in ticks, since replies are not heard while the main thread is busy itself. */
  #silentMs = 0;
  /** Whether each prefix that it has been asked to open is ready. */
  readonly #prefixes = new Map<SharedPrefix, boolean>();
  readonly #spares: ArrayBuffer[] = [];

  constructor(context: PoolContext) {
    this.#context = context;
    const workerData: WorkerData = { pipeline: context.pipeline, note: this.#note.memory };
    this.#worker = startThread("worker-main", import.meta.url, { workerData });
    this.#channel = new Channel(this.#worker, { unhandled: (error: UnhandledError) => context.unhandled.add(error) });
    const died = (cause: string) => {
      this.isAlive = false;
      this.#channel.fail(new OutageError("WORKER_DIED", `A worker thread died: ${cause}.`));
    };
    this.#worker
      .on("error", (error) => died(messageOf(error)))
      .on("exit", (code) => died(`it exited with code ${code}`));
  }

  get tasks(): number {
    return this.#sent.size;
  }

  /** Starts to open the prefix, the first time that it is asked about. */
  isReadyFor(prefix: SharedPrefix): boolean {
    if (!this.#prefixes.has(prefix)) void this.#open(prefix);
    return this.#prefixes.get(prefix) === true;
  }

  async run(
    prefix: SharedPrefix,
    records: RecordSlice,
    nowMicros: number,
    partial: PartialRequest | undefined,
  ): Promise<PortableResult> {
    const slice = toPortableSlice(records, this.#spares.pop());
    const task = moving({ id: prefix.request.id, slice, nowMicros, partial }, [slice.memory]);
    const { result, udfs, spare } = await this.#watched(prefix, this.#channel.call("run", task));
    this.#spares.push(spare);
    for (const [index, { counters }] of this.#context.engine.udf.list().entries()) {
      for (const name of ["calls", "errors", "seconds"] as const) counters[name] += udfs[index]?.[name] ?? 0;
    }
    return result;
  }

  close(prefix: SharedPrefix): void {
    // The query has given the task up, and nothing else would end a loop in it.
    if (this.heldBy === prefix) void this.#worker.terminate();
    // A thread that has died has nothing left to close.
    if (this.#prefixes.delete(prefix)) this.#channel.call("close", prefix.request.id).catch(() => {});
  }

  /** Gives deserializers their `close`. */
  async stop(): Promise<void> {
    const closed = this.#channel.call("stop", undefined).catch(() => {});
    await endsWithin(closed, STOP_TIMEOUT_MS);
    await endsWithin(this.#worker.terminate(), STOP_TIMEOUT_MS);
  }

  #watched<T>(prefix: SharedPrefix, reply: Promise<T>): Promise<T> {
    return new Promise((resolve, withdraw) => {
      const task = { prefix, withdraw };
      this.#sent.add(task);
      this.#watch ??= setInterval(() => this.#look(), this.#context.patience.tickMs).unref();
      reply.finally(() => this.#answered(task)).then(resolve, withdraw);
    });
  }

  #answered(task: SentTask): void {
    if (this.heldBy !== undefined && this.isAlive) {
      this.#context.engine.logger.info({ query: this.heldBy.request.query }, "The worker thread goes on");
    }
    this.#sent.delete(task);
    this.#silentMs = 0;
    this.heldBy = undefined;
  }

  /** The slow task is left to run, since it may be meant to. Other queries take theirs back, and replay their batches. */
  async #look(): Promise<void> {
    const { patience, engine } = this.#context;
    const [first] = this.#sent;
    if (first === undefined) {
      clearInterval(this.#watch);
      this.#watch = undefined;
      return;
    }
    this.#silentMs += patience.tickMs;
    if (this.#silentMs < patience.blockedMs || this.heldBy !== undefined) return;
    this.heldBy = first.prefix;
    const { query } = first.prefix.request;
    const error = new OutageError(
      "WORKER_BLOCKED",
      `The query ${query} blocks a worker thread, so this one does without it.`,
    );
    for (const { prefix, withdraw } of this.#sent) if (prefix.request.query !== query) withdraw(error);
    const found = await culpritOnWorker(this.#worker.threadId, this.#note);
    const culprit = { ...found, query: found.query ?? query };
    engine.logger.warn(
      { query: culprit.query, at: culprit.at },
      `A worker thread is blocked by ${describeCulprit(culprit)}. The other queries go on without that thread.`,
    );
  }

  async #open(prefix: SharedPrefix): Promise<void> {
    this.#prefixes.set(prefix, false);
    const outcome = await this.#channel.call("open", prefix.request).catch(messageOf);
    if (!this.#prefixes.has(prefix)) return;
    this.#prefixes.set(prefix, outcome === true);
    if (outcome === true || prefix.isRefused) return;
    prefix.isRefused = true;
    const cause =
      outcome || "The pipeline gives another plan each time that it is loaded, or reads the same way twice.";
    this.#context.engine.logger.warn(
      { query: prefix.request.query, cause },
      "The query cannot use worker threads, and runs on one",
    );
  }
}

/** The threads that help the main one, shared by all queries. They start one at a time, as backlogs call for them. */
export class WorkerPool {
  readonly size: number;
  readonly #context: PoolContext;
  #threads: WorkerThread[] = [];

  constructor(size: number, context: PoolContext) {
    this.size = size;
    this.#context = context;
  }

  get hasBlockedThread(): boolean {
    return this.#threads.some(({ isAlive, heldBy }) => isAlive && heldBy !== undefined);
  }

  /** The least busy thread that can take a task now, if any can. */
  threadFor(prefix: SharedPrefix): WorkerThread | undefined {
    if (prefix.isRefused) return undefined;
    this.#threads = this.#threads.filter((thread) => thread.isAlive);
    const free = this.#threads.filter((thread) => thread.heldBy === undefined);
    const ready = free.filter((thread) => thread.isReadyFor(prefix));
    const [best] = ready.toSorted((a, b) => a.tasks - b.tasks);
    if (best !== undefined && best.tasks < TASKS_PER_THREAD) return best;
    if (ready.length === free.length && this.#threads.length < this.size) {
      this.#threads.push(new WorkerThread(this.#context));
    }
    return undefined;
  }

  close(prefix: SharedPrefix): void {
    for (const thread of this.#threads) thread.close(prefix);
  }

  async stop(): Promise<void> {
    await Promise.all(this.#threads.map((thread) => thread.stop()));
  }
}
