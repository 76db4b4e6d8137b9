import type { Worker } from "node:worker_threads";
import type { Engine } from "../../../engine/api/session/engine.ts";
import { type RecordSlice, toPortableSlice } from "../../../engine/connectors/kafka/records/record-slice.ts";
import { Channel, moving } from "../../../platform/channel.ts";
import { messageOf, OutageError } from "../../../platform/error.ts";
import { startThread } from "../../../platform/thread.ts";
import type { PipelineSpec } from "../pipeline.ts";
import type { PortableResult } from "./portable-result.ts";
import type { PartialRequest, PrefixRequest, WorkerMethods } from "./worker-main.ts";

/** Enough that a thread does not run dry while the main thread is busy with a slice of its own, or with a commit. */
export const TASKS_PER_THREAD = 8;
const STOP_TIMEOUT_MS = 5000;

/** A prefix that threads may run. */
export interface SharedPrefix {
  readonly request: PrefixRequest;
  /** Set once a thread has been unable to open it. It then stays on the main thread. */
  isRefused: boolean;
}

export class WorkerThread {
  tasks = 0;
  isAlive = true;
  readonly #worker: Worker;
  readonly #channel: Channel<WorkerMethods>;
  readonly #engine: Engine;
  /** Whether each prefix that it has been asked to open is ready. */
  readonly #prefixes = new Map<SharedPrefix, boolean>();
  readonly #spares: ArrayBuffer[] = [];

  constructor(pipeline: PipelineSpec, engine: Engine) {
    this.#engine = engine;
    this.#worker = startThread("worker-main", import.meta.url, { workerData: pipeline });
    this.#channel = new Channel(this.#worker, {});
    const died = (cause: string) => {
      this.isAlive = false;
      this.#channel.fail(new OutageError("WORKER_DIED", `A worker thread died: ${cause}.`));
    };
    this.#worker
      .on("error", (error) => died(messageOf(error)))
      .on("exit", (code) => died(`it exited with code ${code}`));
  }

  /** Starts to open the prefix, the first time that it is asked about. */
  isReadyFor(prefix: SharedPrefix): boolean {
    if (!this.#prefixes.has(prefix)) void this.#open(prefix);
    return this.#prefixes.get(prefix) === true;
  }

  async run(
    { request }: SharedPrefix,
    records: RecordSlice,
    nowMicros: number,
    partial: PartialRequest | undefined,
  ): Promise<PortableResult> {
    const slice = toPortableSlice(records, this.#spares.pop());
    this.tasks++;
    const task = moving({ id: request.id, slice, nowMicros, partial }, [slice.memory]);
    const { result, udfs, spare } = await this.#channel.call("run", task).finally(() => this.tasks--);
    this.#spares.push(spare);
    for (const [index, { counters }] of this.#engine.udf.list().entries()) {
      for (const name of ["calls", "errors", "seconds"] as const) counters[name] += udfs[index]?.[name] ?? 0;
    }
    return result;
  }

  close(prefix: SharedPrefix): void {
    // A thread that has died has nothing left to close.
    if (this.#prefixes.delete(prefix)) this.#channel.call("close", prefix.request.id).catch(() => {});
  }

  /** Gives deserializers their `close`. */
  async stop(): Promise<void> {
    const timer = setTimeout(() => this.#worker.terminate(), STOP_TIMEOUT_MS);
    await this.#channel.call("stop", undefined).catch(() => {});
    clearTimeout(timer);
    await this.#worker.terminate();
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
    this.#engine.logger.warn(
      { query: prefix.request.query, cause },
      "The query cannot use worker threads, and runs on one",
    );
  }
}

/** The threads that help the main one, shared by all queries. They start one at a time, as backlogs call for them. */
export class WorkerPool {
  readonly size: number;
  readonly #pipeline: PipelineSpec;
  readonly #engine: Engine;
  #threads: WorkerThread[] = [];

  constructor(size: number, pipeline: PipelineSpec, engine: Engine) {
    this.size = size;
    this.#pipeline = pipeline;
    this.#engine = engine;
  }

  /** The least busy thread that can take a task now, if any can. */
  threadFor(prefix: SharedPrefix): WorkerThread | undefined {
    if (prefix.isRefused) return undefined;
    this.#threads = this.#threads.filter((thread) => thread.isAlive);
    const ready = this.#threads.filter((thread) => thread.isReadyFor(prefix));
    const [best] = ready.toSorted((a, b) => a.tasks - b.tasks);
    if (best !== undefined && best.tasks < TASKS_PER_THREAD) return best;
    if (ready.length === this.#threads.length && ready.length < this.size) {
      this.#threads.push(new WorkerThread(this.#pipeline, this.#engine));
    }
    return undefined;
  }

  close(prefix: SharedPrefix): void {
    for (const thread of this.#threads) thread.close(prefix);
  }

  async stop(): Promise<void> {
    await Promise.all(this.#threads.splice(0).map((thread) => thread.stop()));
  }
}
