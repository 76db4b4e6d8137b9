import type { StreamingQueryProgress } from "../../engine/streaming/query/progress.ts";
import type { StreamingQuery } from "../../engine/streaming/query/streaming-query.ts";
import { QueryWatch } from "../../engine/streaming/query/watch.ts";
import type { Share } from "../../engine/streaming/sharing/share.ts";
import type { StartRequest } from "../../engine/streaming/start/request.ts";
import type { Clock } from "../../platform/clock.ts";
import { endsWithin } from "../../platform/deadline.ts";
import type { Logger } from "../../platform/logger.ts";
import { asQuery, UserCalls } from "../../platform/user-code.ts";
import { describeCause, describeError } from "./guard/blame.ts";
import { type Patience, patienceOf } from "./guard/patience.ts";
import type { QueryState, QuerySummary, QueryTotals, Stuck } from "./ingest.ts";
import { type Lag, LagMeter, lagsAfter, totalLag } from "./lag-meter.ts";
import type { Seat } from "./replicas/seat.ts";

const FIRST_BACKOFF_MS = 1000;
const LONGEST_BACKOFF_MS = 60_000;
/** Long enough for a restarted query to have fetched whatever made it fail. */
const IDLE_CHECK_MS = 2000;

export type RunRequest = Pick<StartRequest, "share" | "watch" | "onlyRecovers">;

export interface Supervision {
  start(request: RunRequest): Promise<StreamingQuery>;
  /** Whether an earlier process left the query paused. */
  wasPaused?(): Promise<boolean>;
  /** Present in a group of replicas. */
  readonly seat?: Seat;
  /** False when the service only drains what is there, so that a failure is final. */
  readonly restarts: boolean;
  /** Spark keeps the position and the tables of its queries, and tells only of batches. */
  readonly isOnSpark?: boolean;
  readonly patience?: Patience;
  readonly clock: Clock;
  readonly logger: Logger;
}

/** Keeps one query running: it restarts it with backoff when it fails, and pauses and resumes it. */
export class SupervisedQuery {
  readonly name: string;
  /** The latest run, which may have ended. */
  current: StreamingQuery | undefined;
  lastProgress: StreamingQueryProgress | undefined;
  /** Why a run failed, until a later one commits a batch or is idle, so that a crash loop never shows as running. */
  failure: unknown;
  restarts = 0;
  readonly totals: QueryTotals = {
    inputRecords: 0,
    outputRows: 0,
    malformedRecords: 0,
    failedRecords: 0,
    lateRecords: 0,
    deadLetters: 0,
  };
  readonly #supervision: Supervision;
  readonly #patience: Patience;
  readonly #watch = new QueryWatch();
  readonly #calls = new UserCalls();
  readonly #meter: LagMeter;
  readonly #onlyRecovered = new WeakSet<StreamingQuery>();
  #halted: "paused" | "stopped" | undefined;
  /** Ends the present stint of running or of being paused. */
  #stint = new AbortController();
  #isSupervising = false;
  #supervising: Promise<void> = Promise.resolve();
  #knowsIfPaused = false;
  /** Until the first attempt has ended, the table of a query that was left paused cannot be read. */
  #isLoading = false;
  #failuresInARow = 0;

  constructor(name: string, supervision: Supervision) {
    this.name = name;
    this.#supervision = supervision;
    this.#patience = supervision.patience ?? patienceOf();
    this.#meter = new LagMeter(name, this.#watch);
  }

  get seat(): Seat | undefined {
    return this.#supervision.seat;
  }

  get state(): QueryState {
    if (this.#isLoading && this.#halted !== "stopped") return "starting";
    if (this.current?.isActive && !this.#onlyRecovered.has(this.current)) {
      if (this.current.status.outage !== undefined) return "retrying";
      return this.failure === undefined ? "running" : "failed";
    }
    if (this.#halted !== undefined) return this.#halted;
    if (this.failure !== undefined) return "failed";
    if (this.seat?.standingBy !== undefined) return "standby";
    return this.#isSupervising || !this.#knowsIfPaused ? "starting" : "finished";
  }

  get stuck(): Stuck | undefined {
    const { step } = this.#watch;
    if (step === undefined) return undefined;
    const { awaited, returnedAtMs } = this.#calls;
    // A UDF's answers are no progress when they are to a batch that is tried again and again.
    const heldMs = performance.now() - Math.max(step.sinceMs, this.state === "retrying" ? 0 : returnedAtMs);
    if (heldMs < this.#patience.stuckMs) return undefined;
    const subject = ((step.name === "compute" || step.name === "recover") && awaited.at(-1)) || step.subject;
    return { step: step.name, subject, seconds: Math.ceil(heldMs / 1000) };
  }

  /** Resolves when the query has finished, has been halted, or has failed for good. */
  get ended(): Promise<void> {
    return this.#supervising;
  }

  async lag(): Promise<Lag> {
    if (this.#supervision.isOnSpark) return { partitions: lagsAfter(this.lastProgress) };
    if (this.seat?.hasMoved) return { unknown: "The group is dealing the partitions out anew." };
    if (this.seat?.standingBy !== undefined) return { partitions: {} };
    return this.#meter.measure();
  }

  /** All that can be told without asking the brokers. */
  summary(): Omit<QuerySummary, "lag"> {
    const { name, state, stuck, restarts, lastProgress } = this;
    const status = this.current?.isActive ? this.current.status : undefined;
    const showsFailure = state === "failed" || (state === "paused" && this.current === undefined);
    const cause =
      status?.outage ?? (showsFailure && this.failure !== undefined ? describeError(this.failure) : undefined);
    const error = cause && { code: cause.code, message: cause.message };
    const held =
      stuck && !status?.outage ? `Stuck for ${stuck.seconds} s in the step ${stuck.step}: ${stuck.subject}` : undefined;
    const message =
      held ?? status?.message ?? error?.message ?? this.seat?.standingBy ?? state[0].toUpperCase() + state.slice(1);
    const { replicas } = this.seat ?? {};
    return { name, state, message, error, stuck, restarts, replicas, totals: { ...this.totals }, lastProgress };
  }

  async summaryWithLag(): Promise<QuerySummary> {
    const { partitions, unknown } = await this.lag();
    const lag = partitions === undefined ? null : totalLag(partitions);
    return { ...this.summary(), lag, lagUnknown: unknown, partitionLags: partitions };
  }

  record(progress: StreamingQueryProgress): void {
    this.lastProgress = progress;
    this.failure = undefined;
    this.#failuresInARow = 0;
    this.totals.inputRecords += progress.numInputRows;
    this.totals.outputRows += progress.sink.numOutputRows;
    this.totals.malformedRecords += progress.numMalformedRecords;
    this.totals.failedRecords += progress.numFailedRecords;
    this.totals.lateRecords += progress.numLateRecords;
    this.totals.deadLetters += progress.numDeadLetters;
  }

  /** Shows the query as held by `subject`, should `work`, which comes before its run, hang. */
  async waitToStart<T>(subject: string, work: Promise<T> | undefined): Promise<T | undefined> {
    this.#watch.enter("recover", subject);
    try {
      return await work;
    } finally {
      this.#watch.rest();
    }
  }

  /** Runs the query, or only loads it if it was left paused. Resolves once the first attempt has started or failed. */
  async start(): Promise<void> {
    if (!this.#isSupervising && this.#halted === undefined) await this.#beginStint();
  }

  /** Resolves once the query has started or failed, or is stuck. It does nothing if the query is being kept running. */
  async resume(): Promise<void> {
    if (this.#halted === "stopped" || (this.#halted === undefined && this.#isSupervising)) return;
    this.#halted = undefined;
    this.#knowsIfPaused = true;
    await endsWithin(this.#beginStint(), this.#patience.stuckMs);
  }

  /**
   * Lets the running batch finish. A stopped query, unlike a paused one, never starts again. It gives false if the
   * query hangs where nothing can interrupt it, and was left behind.
   */
  async halt(reason: "paused" | "stopped"): Promise<boolean> {
    if (this.#halted === "stopped" && reason === "paused") return true;
    const { batchMs, endingMs } = this.#patience;
    const waitMs = endingMs + (this.current?.isActive ? batchMs : 0);
    const ended = [this.#supervising, reason === "stopped" && this.#meter.close()];
    this.#halted = reason;
    this.#knowsIfPaused = true;
    this.#isLoading = false;
    if (reason === "paused") void this.#beginStint();
    else this.#stint.abort();
    const hasEnded = await endsWithin(Promise.all([this.#end(this.current), ...ended]), waitMs);
    if (!hasEnded) {
      const { name: step, subject } = this.#watch.step ?? {};
      this.#supervision.logger.warn({ step, subject }, "The query does not end, and is not waited for");
    }
    return hasEnded;
  }

  /** A query on Spark outlives the service, so that a restart of ours does not interrupt it. Pausing does stop it. */
  async #end(query: StreamingQuery | undefined): Promise<void> {
    const { isOnSpark, restarts } = this.#supervision;
    if (!isOnSpark) await query?.stop(this.#patience.batchMs);
    else await (this.#halted === "stopped" && restarts ? query?.detach() : query?.stop());
  }

  /** A stint begins when the one before it has ended. This resolves when its first attempt has started or failed. */
  #beginStint(): Promise<void> {
    const stint = new AbortController();
    this.#stint.abort();
    this.#stint = stint;
    this.#isSupervising = true;
    return new Promise((resolve) => {
      const attempted = () => {
        this.#isLoading = false;
        resolve();
      };
      const supervise = () => asQuery(this.name, this.#calls, () => this.#supervise(stint.signal, attempted));
      this.#supervising = this.#supervising.then(supervise).finally(() => {
        if (this.#stint === stint) this.#isSupervising = false;
        attempted();
      });
    });
  }

  async #supervise(over: AbortSignal, attempted: () => void): Promise<void> {
    const { seat, restarts } = this.#supervision;
    while (!over.aborted) {
      try {
        if (!this.#knowsIfPaused) await this.#recallPause();
        if (over.aborted) return;
        await (this.#halted === "paused" ? this.#hold(over, attempted) : this.#runOnce(over, attempted));
        if (!seat?.hasMoved) return;
      } catch (error) {
        this.failure = error;
        attempted();
        if (!restarts) return;
        await this.#backOff(over);
      }
      if (seat?.hasMoved) this.#forgetRun();
    }
  }

  async #backOff(over: AbortSignal): Promise<void> {
    const { seat, clock, logger } = this.#supervision;
    const retryInMs = Math.min(LONGEST_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** this.#failuresInARow++);
    await (seat?.untilMoved(retryInMs, over) ?? clock.sleep(retryInMs, over));
    if (over.aborted || seat?.hasMoved || this.#halted === "paused") return;
    this.restarts++;
    logger.warn({ ...describeCause(this.failure), restarts: this.restarts }, "Restarting the query");
  }

  async #recallPause(): Promise<void> {
    const wasPaused = await this.waitToStart("the checkpoint", this.#supervision.wasPaused?.());
    if (this.#knowsIfPaused) return;
    this.#knowsIfPaused = true;
    if (!wasPaused) return;
    this.#halted = "paused";
    this.#isLoading = true;
    this.#supervision.logger.warn({}, "The query was left paused, and reads nothing until it is resumed");
  }

  async #runOnce(over: AbortSignal, attempted: () => void): Promise<void> {
    const query = await this.#take(over, attempted, false);
    if (query === undefined) return;
    void this.#clearFailureWhenIdle(query, over);
    this.#supervision.logger.info({ id: query.id }, "Query started");
    attempted();
    if (over.aborted) await this.#end(query);
    await query.awaitTermination();
    this.failure = undefined;
  }

  /** A paused query keeps its table readable and its position known, also for each new share that the group deals it. */
  async #hold(over: AbortSignal, attempted: () => void): Promise<void> {
    const { seat, isOnSpark } = this.#supervision;
    if (!isOnSpark && this.current === undefined) {
      await (await this.#take(over, attempted, true))?.awaitTermination();
      this.failure = undefined;
    }
    attempted();
    await seat?.untilMoved(Number.POSITIVE_INFINITY, over);
  }

  async #take(over: AbortSignal, attempted: () => void, onlyRecovers: boolean): Promise<StreamingQuery | undefined> {
    const start = (share?: Share) => this.#supervision.start({ share, watch: this.#watch, onlyRecovers });
    const waits = () => {
      this.#forgetRun();
      attempted();
    };
    const query = await (this.seat?.take(start, over, waits) ?? start());
    if (query !== undefined && onlyRecovers) this.#onlyRecovered.add(query);
    this.current = query ?? this.current;
    return query;
  }

  async #clearFailureWhenIdle(query: StreamingQuery, halted: AbortSignal): Promise<void> {
    while (this.failure !== undefined) {
      await this.#supervision.clock.sleep(IDLE_CHECK_MS, halted);
      if (halted.aborted || !query.isActive) return;
      const { isDataAvailable, isTriggerActive, outage } = query.status;
      if (!isDataAvailable && !isTriggerActive && outage === undefined) this.failure = undefined;
    }
  }

  /** The lag, the table and the failure of work that has gone to another replica are that one's to report. */
  #forgetRun(): void {
    this.current = undefined;
    this.lastProgress = undefined;
    this.failure = undefined;
    this.#watch.sources = [];
  }
}
