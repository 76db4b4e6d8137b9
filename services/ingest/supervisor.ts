import type { StreamTarget } from "../../engine/api/backend.ts";
import type { DataStreamWriter } from "../../engine/api/io/stream-writer.ts";
import type { Engine } from "../../engine/api/session/engine.ts";
import type { StreamingQueryProgress } from "../../engine/streaming/query/progress.ts";
import type { StreamingQuery } from "../../engine/streaming/query/streaming-query.ts";
import { endsWithin, within } from "../../platform/deadline.ts";
import { MillraceError } from "../../platform/error.ts";
import { didYouMean } from "../../platform/suggest.ts";
import { describeCause, describeError } from "./guard/blame.ts";
import { type Patience, patienceOf } from "./guard/patience.ts";
import { UnhandledErrors } from "./guard/unhandled-errors.ts";
import { lagsAfter, totalLag } from "./lag-meter.ts";
import { markNotSaved, PauseMark } from "./pause-mark.ts";
import type { LoadedPipeline } from "./pipeline.ts";
import { type GroupOptions, ReplicaGroup } from "./replicas/replica-group.ts";
import { Seat } from "./replicas/seat.ts";
import { StuckLog } from "./stuck-log.ts";
import { type RunRequest, SupervisedQuery } from "./supervised-query.ts";
import { withWorkers } from "./workers/parallel-feed.ts";
import { WorkerPool } from "./workers/pool.ts";

export interface SupervisorOptions {
  /** A folder or an `s3://` prefix. Each query's checkpoint is in `checkpoints/NAME`, unless its writer names one. */
  readonly dataDir: string;
  /** Drain what is there now, and finish. */
  readonly availableNow?: boolean;
  /** The threads that decode records, the main one included. */
  readonly workers: number;
  /** Share the work with the other processes of this group. */
  readonly group?: GroupOptions;
  readonly patience?: Patience;
  /** The process's own tally, to which those of worker threads are added. */
  readonly unhandled?: UnhandledErrors;
}

/** Runs a pipeline's queries, each on its own, so that one that fails never takes the others down. */
export class Supervisor {
  readonly engine: Engine;
  readonly queries: readonly SupervisedQuery[];
  readonly unhandled: UnhandledErrors;
  readonly #options: SupervisorOptions;
  readonly #patience: Patience;
  readonly #marks = new Map<string, PauseMark>();
  /** Each query's first try, which follows those of the queries that it needs. */
  readonly #attempts = new Map<string, Promise<void>>();
  readonly #stuckTimer: NodeJS.Timeout;
  readonly #pool: WorkerPool;
  readonly #group: ReplicaGroup | undefined;
  readonly #writers: LoadedPipeline["writers"];
  #hasLeftQuery = false;

  constructor({ spec, session, writers }: LoadedPipeline, options: SupervisorOptions) {
    this.engine = session.engine;
    if (this.engine.spark && options.group) {
      throw new MillraceError(
        "INVALID_OPTION",
        "--group cannot go with --remote, since Spark shares out the work itself. Run one process for this pipeline.",
      );
    }
    this.#options = options;
    this.#writers = writers;
    const { clock, logger } = this.engine;
    const { patience = patienceOf(), unhandled = new UnhandledErrors(logger) } = options;
    this.#patience = patience;
    this.unhandled = unhandled;
    const threads = this.engine.spark ? 0 : options.workers - 1;
    this.#pool = new WorkerPool(threads, { pipeline: spec, engine: this.engine, patience, unhandled });
    const group = options.group && new ReplicaGroup(options.group, options.dataDir, this.engine);
    this.#group = group;
    this.queries = [...writers].map(([name, writer]) => {
      const mark = new PauseMark(() => this.engine.openStorage(this.#checkpointOf(name, writer)));
      this.#marks.set(name, mark);
      return new SupervisedQuery(name, {
        start: (request) => this.#startWriter(name, writer, request),
        wasPaused: () => mark.isSet().catch((error) => this.#withoutMark(name, error)),
        isOnSpark: this.engine.spark !== undefined,
        patience,
        seat: group && new Seat(clock, () => group.confirm()),
        restarts: !options.availableNow,
        clock,
        logger: logger.child({ query: name }),
      });
    });
    this.onProgress((query, progress) => {
      query.record(progress);
      const { batchId, numInputRows: inputRows, batchDuration } = progress;
      const lag = totalLag(lagsAfter(progress));
      logger.debug({ query: query.name, batchId, inputRows, lag, ms: Math.round(batchDuration) }, "Batch committed");
    });
    const stuckLog = new StuckLog(logger);
    this.#stuckTimer = setInterval(() => {
      for (const query of this.queries) stuckLog.look(query);
    }, patience.tickMs).unref();
  }

  /** Whether a thread may be in a call that never returns, as one that reads from a lost network disk is. */
  get hasHungThread(): boolean {
    const waitsForFile = process.getActiveResourcesInfo().some((resource) => resource.startsWith("FSReq"));
    return (
      this.#pool.hasBlockedThread || (waitsForFile && (this.#hasLeftQuery || this.queries.some(({ stuck }) => stuck)))
    );
  }

  onProgress(listen: (query: SupervisedQuery, progress: StreamingQueryProgress) => void): void {
    this.engine.streams.addListener({
      onQueryProgress: ({ progress }) => {
        const query = this.queries.find(({ name }) => name === progress.name);
        if (query !== undefined) listen(query, progress);
      },
    });
  }

  find(name: string): SupervisedQuery {
    const query = this.queries.find((each) => each.name === name);
    if (query !== undefined) return query;
    const help = didYouMean(
      name,
      this.queries.map((each) => each.name),
    );
    throw new MillraceError("QUERY_NOT_FOUND", `There is no query \`${name}\`.${help}`);
  }

  /** It takes effect even if the storage is what is wrong, and then throws that a restart would undo it. */
  async setPaused(name: string, isPaused: boolean): Promise<void> {
    const query = this.find(name);
    const mark = this.#marks.get(name) as PauseMark;
    const saved = within(this.#patience.stuckMs, mark.set(isPaused), () => new Error("It does not answer."));
    const [saving] = await Promise.allSettled([saved, isPaused ? query.halt("paused") : query.resume()]);
    if (saving.status === "rejected") this.#withoutMark(name, markNotSaved(name, isPaused, saving.reason));
  }

  /** Gives each query its first try. If none of them starts, the set-up is wrong and there is nothing to keep alive. */
  async start(): Promise<void> {
    await this.#checkForSpark();
    const joined = this.#group?.join(new Map(this.queries.map(({ name, seat }) => [name, seat as Seat])));
    if (joined)
      await Promise.all(this.queries.map((query) => query.waitToStart("the group and its data directory", joined)));
    const attempts = this.#attempts;
    for (const query of this.queries) {
      const needed = this.engine.local.declared.needsOf(query.name).map((name) => attempts.get(name));
      attempts.set(query.name, needed.length === 0 ? query.start() : Promise.all(needed).then(() => query.start()));
    }
    await endsWithin(Promise.all(attempts.values()), this.#patience.stuckMs);
    const isUnstarted = (query: SupervisedQuery) => query.current === undefined && query.failure !== undefined;
    if (this.queries.every(isUnstarted)) throw failureOf(this.queries);
    for (const query of this.queries) {
      void attempts.get(query.name)?.then(() => {
        if (!isUnstarted(query)) return;
        this.engine.logger.error({ query: query.name, ...describeCause(query.failure) }, "The query did not start");
      });
    }
  }

  /** Waits for every query to end, and throws if any failed. */
  async drained(): Promise<void> {
    await Promise.all(this.#attempts.values());
    await Promise.all(this.queries.map((query) => query.ended));
    const failed = this.queries.filter((query) => query.failure !== undefined);
    if (failed.length > 0) throw failureOf(failed);
  }

  /** Lets the running batches finish. It gives false if a query hangs, and was left behind. */
  async stop(): Promise<boolean> {
    const ends = await Promise.all(this.queries.map((query) => query.halt("stopped")));
    this.#hasLeftQuery = ends.includes(false);
    clearInterval(this.#stuckTimer);
    const left = this.#group && endsWithin(this.#group.leave(), this.#patience.endingMs);
    await Promise.all([left, this.#pool.stop()]);
    return !this.#hasLeftQuery;
  }

  /** Spark's checkpoints may be where only Spark can reach them. Any other query's mark must work. */
  #withoutMark(name: string, error: unknown): false {
    if (!this.engine.spark) throw error;
    this.engine.logger.warn({ query: name, ...describeCause(error) }, "A pause will not outlast a restart");
    return false;
  }

  /** What starts on Spark goes on without us, so nothing does unless the whole pipeline can. */
  async #checkForSpark(): Promise<void> {
    const refused: Failure[] = [];
    for (const [name, writer] of this.#writers) {
      try {
        await this.engine.spark?.checkStream(writer.query, this.#targetOf(name, writer));
      } catch (failure) {
        refused.push({ name, failure });
      }
    }
    if (refused.length > 0) throw failureOf(refused);
  }

  #checkpointOf(name: string, writer: DataStreamWriter): string {
    // Spark's checkpoints have a format of their own.
    const folder = this.engine.spark ? "spark-checkpoints" : "checkpoints";
    return (
      writer.chosenOption("checkpointLocation") ?? `${this.#options.dataDir.replace(/\/+$/, "")}/${folder}/${name}`
    );
  }

  #targetOf(name: string, writer: DataStreamWriter): StreamTarget {
    const { availableNow } = this.#options;
    const target = writer.target({ queryName: name, checkpointLocation: this.#checkpointOf(name, writer) });
    return availableNow ? { ...target, trigger: { availableNow } } : target;
  }

  async #startWriter(name: string, writer: DataStreamWriter, run: RunRequest): Promise<StreamingQuery> {
    const target = this.#targetOf(name, writer);
    if (this.engine.spark) return this.engine.spark.start(writer.query, target);
    const request = { ...(await this.engine.local.startRequest(writer.query, target)), ...run, isSupervised: true };
    return this.engine.streams.start(
      this.#pool.size === 0 ? request : withWorkers({ ...request, name }, this.#pool, this.engine),
    );
  }
}

type Failure = Pick<SupervisedQuery, "name" | "failure">;

/** One error for several queries, which says a shared cause once. */
function failureOf(queries: readonly Failure[]): MillraceError {
  const namesByMessage = new Map<string, string[]>();
  for (const { name, failure } of queries) {
    const { message } = describeError(failure);
    namesByMessage.set(message, [...(namesByMessage.get(message) ?? []), name]);
  }
  const lines = [...namesByMessage].map(([message, names]) => `${names.join(", ")}: ${message}`);
  return new MillraceError(describeError(queries[0].failure).code, lines.join("\n"), { cause: queries[0].failure });
}
