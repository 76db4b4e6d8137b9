import type { Worker } from "node:worker_threads";
import { inNarrowBatches } from "../../../engine/columns/batch.ts";
import { toPortableBatch } from "../../../engine/columns/portable.ts";
import { Channel, moving } from "../../../platform/channel.ts";
import { LimitError, MillraceError } from "../../../platform/error.ts";
import { startThread } from "../../../platform/thread.ts";
import type { Ingest, TableInfo } from "../../ingest/ingest.ts";
import type { SqlRequest } from "./answer.ts";
import type { SqlLimits } from "./limits.ts";
import { MemoryGauge, OVER_LIMIT_EXIT_CODE } from "./memory-gauge.ts";
import { MemoryWatch } from "./memory-watch.ts";
import type { SqlThread, SqlThreadData, SqlThreadHost } from "./thread-main.ts";

const WAITING_PER_THREAD = 16;
const IDLE_MS = 5 * 60_000;
/**
 * V8's own limit is only a last resort, and must lie far beyond the query's: where one large allocation crosses it, V8
 * aborts the process and not just the thread.
 */
const HEAP = { baseMb: 1024, perLimit: 4, youngMb: 24 };

type Settings = Omit<SqlThreadData, "gaugeCells">;

function overLimit({ memoryBytes }: SqlLimits): LimitError {
  return new LimitError(
    "MEMORY_LIMIT_EXCEEDED",
    `The query needs more than its memory limit of ${Math.ceil(memoryBytes / 2 ** 20)} MiB. ` +
      "Make its values smaller, or filter, aggregate or limit earlier, or raise --query-memory-mb.",
  );
}

class Thread {
  readonly channel: Channel<SqlThread>;
  readonly gauge: MemoryGauge;
  readonly ready: Promise<void>;
  isAlive = true;
  idleTimer: NodeJS.Timeout | undefined;
  readonly #worker: Worker;

  constructor(data: Settings, ingest: Ingest) {
    this.gauge = new MemoryGauge(data.limits.memoryBytes);
    const maxOldGenerationSizeMb = HEAP.baseMb + (HEAP.perLimit * data.limits.memoryBytes) / 2 ** 20;
    this.#worker = startThread("thread-main", import.meta.url, {
      workerData: { ...data, gaugeCells: this.gauge.cells } satisfies SqlThreadData,
      resourceLimits: { maxOldGenerationSizeMb, maxYoungGenerationSizeMb: HEAP.youngMb },
    });
    const host: SqlThreadHost = {
      async *scan(request, signal) {
        for await (const batch of ingest.scan(request, signal)) {
          for (const piece of inNarrowBatches(batch)) {
            const portable = toPortableBatch(piece);
            yield moving(portable, [portable.memory]);
          }
        }
      },
    };
    this.channel = new Channel(this.#worker, host);
    this.#worker.on("error", (error: NodeJS.ErrnoException) => {
      void this.end(error.code === "ERR_WORKER_OUT_OF_MEMORY" ? overLimit(data.limits) : error);
    });
    this.#worker.on("exit", (code) =>
      this.end(
        code === OVER_LIMIT_EXIT_CODE ? overLimit(data.limits) : new Error("The thread that ran the query has exited."),
      ),
    );
    this.ready = this.channel.call("ready", undefined);
    this.ready.catch((error) => this.end(error));
  }

  async end(reason: Error = new MillraceError("SHUTTING_DOWN", "The service is shutting down.")): Promise<void> {
    this.isAlive = false;
    clearTimeout(this.idleTimer);
    this.channel.fail(reason);
    await this.#worker.terminate();
  }

  /** Settles once the last query's memory has been given back, by ending the thread if need be. */
  async tidy(): Promise<void> {
    const isFit = await this.channel.call("tidy", undefined).catch(() => false);
    if (!isFit) await this.end();
  }
}

/**
 * Runs each query on a thread of its own. Ending the thread is the only sure way to cancel one, since a regular
 * expression that backtracks never returns to check a signal. Threads start when needed and end when long idle.
 */
export class SqlThreads {
  readonly #data: Settings;
  readonly #ingest: Ingest;
  readonly #memory: MemoryWatch;
  readonly #all = new Set<Thread>();
  readonly #idle: Thread[] = [];
  readonly #waiting = new Set<() => void>();
  #running = 0;

  constructor(data: Settings, ingest: Ingest) {
    this.#data = data;
    this.#ingest = ingest;
    this.#memory = new MemoryWatch(data.limits.memoryBytes);
  }

  /** `onStart` is called once a thread is ready for the query. */
  async *answer(
    request: SqlRequest,
    tables: readonly TableInfo[],
    signal: AbortSignal,
    onStart: () => void,
  ): AsyncIterable<Uint8Array> {
    await this.#takeTurn(signal);
    const thread = this.#takeThread();
    const cancel = () => void thread.end(signal.reason);
    signal.addEventListener("abort", cancel);
    const unwatch = this.#memory.add(thread.gauge, () => thread.end(overLimit(this.#data.limits)));
    try {
      signal.throwIfAborted();
      await thread.ready;
      onStart();
      yield* thread.channel.stream("answer", { request, tables });
    } finally {
      // The turn passes on only after this, so that the memory of one query does not add to the next one's.
      await (signal.aborted ? thread.end(signal.reason) : thread.tidy());
      unwatch();
      signal.removeEventListener("abort", cancel);
      this.#release(thread);
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.#all].map((thread) => thread.end()));
  }

  async #takeTurn(signal: AbortSignal): Promise<void> {
    const { concurrency } = this.#data.limits;
    signal.throwIfAborted();
    if (this.#running < concurrency) {
      this.#running++;
      return;
    }
    if (this.#waiting.size >= concurrency * WAITING_PER_THREAD) {
      throw new LimitError(
        "TOO_MANY_QUERIES",
        `${concurrency} queries are running and ${this.#waiting.size} are waiting. Try again shortly.`,
      );
    }
    await new Promise<void>((resolve, reject) => {
      this.#waiting.add(resolve);
      signal.addEventListener("abort", () => this.#waiting.delete(resolve) && reject(signal.reason));
    });
  }

  #takeThread(): Thread {
    for (const thread of this.#all) if (!thread.isAlive) this.#all.delete(thread);
    let thread = this.#idle.pop();
    while (thread !== undefined && !thread.isAlive) thread = this.#idle.pop();
    thread ??= new Thread(this.#data, this.#ingest);
    clearTimeout(thread.idleTimer);
    this.#all.add(thread);
    return thread;
  }

  #release(thread: Thread): void {
    if (thread.isAlive) {
      thread.idleTimer = setTimeout(() => thread.end(), IDLE_MS);
      this.#idle.push(thread);
    }
    const [next] = this.#waiting;
    if (this.#waiting.delete(next)) next();
    else this.#running--;
  }
}
