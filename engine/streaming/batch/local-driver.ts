import { randomUUID } from "node:crypto";
import { MillraceError, messageOf, OutageError } from "../../../platform/error.ts";
import type { Logger } from "../../../platform/logger.ts";
import type { Position, SourceRange, Table } from "../../plan/table.ts";
import type { QueryDriver } from "../query/driver.ts";
import { type FollowedTable, followedTablesOf } from "../query/followed-table.ts";
import type { BatchReport, PlanStep, StreamingQueryProgress, StreamingQueryStatus } from "../query/progress.ts";
import { RECOVERY } from "../query/watch.ts";
import type { QueryHome } from "../recover/home.ts";
import { type OpenRunner, openRunner } from "../recover/recovery.ts";
import type { QueryDefinition } from "../start/definition.ts";
import { BatchSize } from "./batch-size.ts";
import { hasBacklog, hasRecords, haveReached, offsetsIn, pollFeeds } from "./polling.ts";
import type { BatchRunner } from "./runner.ts";

const FIRST_BACKOFF_MS = 100;
const LONGEST_BACKOFF_MS = 30_000;
/** How long to wait for records that are known to be there before asking again whether they are. */
const EXPECTED_WAIT_MS = 100;
/** One batch moves the watermark over the awaited records; the bound is for when newer ones keep coming. */
const MOST_TRAILING_BATCHES = 2;

/** Somebody who waits until everything that the sources held at one moment is processed. */
interface CatchUp {
  target?: readonly Position[];
  trailingBatches: number;
  done(): void;
}

/** Drives a query in this process: decides when the next micro-batch runs, and rides out outages. */
export class LocalDriver implements QueryDriver {
  readonly id: string;
  readonly runId = randomUUID();
  readonly name: string | undefined;
  readonly logger: Logger;
  readonly isShared: boolean;
  readonly follows: readonly FollowedTable[];
  isDrained = false;
  readonly #definition: QueryDefinition;
  readonly #home: QueryHome;
  readonly #abort = new AbortController();
  readonly #stopping = new AbortController();
  readonly #catchUps = new Set<CatchUp>();
  /** With `availableNow`, the catch-up that ends the query. Nothing past its target is read. */
  readonly #drain: CatchUp | undefined;
  readonly #size = new BatchSize();
  #report: (progress: StreamingQueryProgress) => void = () => {};
  #lastReportAt = performance.now();
  #open: OpenRunner | undefined;
  #steps!: PlanStep;
  #wake = new AbortController();
  #nextTriggerMs = 0;
  #lastBatchMs = Number.NEGATIVE_INFINITY;
  #outage: { readonly error: OutageError; readonly sinceMs: number; readonly attempts: number } | undefined;
  #status = { message: "Initializing sources", isDataAvailable: false, isTriggerActive: false };

  private constructor(definition: QueryDefinition, home: QueryHome) {
    this.id = home.queryId;
    this.name = definition.name;
    this.logger = definition.logger;
    this.isShared = home.openSharedOutputs !== undefined;
    this.follows = followedTablesOf(definition.plan);
    this.#definition = definition;
    this.#home = home;
    if (definition.schedule.drains) {
      const done = () => {
        this.isDrained = true;
        this.stop();
      };
      this.#drain = { trailingBatches: 0, done };
      this.#catchUps.add(this.#drain);
    }
  }

  /** The first recovery is not retried, so that a wrong address or a changed query is an error of `start`. */
  static async recover(definition: QueryDefinition, home: QueryHome): Promise<LocalDriver> {
    const driver = new LocalDriver(definition, home);
    const { runner, close } = await driver.#recover();
    try {
      if (driver.#drain !== undefined) driver.#drain.target = await latestPositions(runner);
      return driver;
    } catch (error) {
      await close();
      throw error;
    }
  }

  get status(): StreamingQueryStatus {
    if (this.#outage === undefined) return this.#status;
    const { error, attempts } = this.#outage;
    const outage = { code: error.code, message: error.message, attempts };
    return { ...this.#status, message: `Retrying: ${error.message}`, outage };
  }

  get plan(): PlanStep {
    const { sink, output } = this.#definition;
    return { label: `WriteStream ${sink.name} ${output.outputMode}`, inputs: [this.#steps] };
  }

  get table(): Table | undefined {
    return this.#definition.sink.table;
  }

  async run(report: (progress: StreamingQueryProgress) => void): Promise<void> {
    this.#report = report;
    try {
      while (!this.#stopping.signal.aborted) {
        this.#wake = new AbortController();
        try {
          await this.#step((this.#open ?? (await this.#recover())).runner);
        } catch (error) {
          if (!this.#abort.signal.aborted) await this.#rideOut(this.#mended(error));
        }
      }
      if (!this.#abort.signal.aborted) await this.#open?.runner.settled();
    } finally {
      this.#definition.watch.rest();
      await this.#open?.close();
      this.#open = undefined;
      this.#endOutage();
      await this.#home.checkpoint.close().catch((error) => {
        this.logger.warn(
          { cause: messageOf(error) },
          "The checkpoint was not released. The next start will take it over.",
        );
      });
    }
  }

  catchUp(): Promise<void> {
    return new Promise((done) => {
      if (this.#drain !== undefined) return;
      this.#catchUps.add({ trailingBatches: 0, done });
      if (this.#outage === undefined) this.#wake.abort();
    });
  }

  /** Lets the running batch finish. */
  stop(): void {
    this.#stopping.abort();
    this.#wake.abort();
  }

  /** Gives up the running batch, which the next start runs again. */
  abort(): void {
    this.stop();
    this.#abort.abort();
  }

  async #recover(): Promise<OpenRunner> {
    this.#definition.watch.enter("recover", RECOVERY);
    this.#open = await openRunner(this.#definition, this.#home, {
      signal: this.#abort.signal,
      committed: (batch) => this.#committed(batch),
      failed: () => this.#wake.abort(),
    });
    this.#steps = this.#open.runner.dataflow.steps;
    return this.#open;
  }

  #committed(batch: BatchReport): void {
    const { id, runId, name } = this;
    const inputRowsPerSecond = (1000 * batch.numInputRows) / (performance.now() - this.#lastReportAt);
    this.#lastReportAt = performance.now();
    this.#endOutage();
    this.#report({ id, runId, name, ...batch, inputRowsPerSecond });
  }

  async #step(runner: BatchRunner): Promise<void> {
    const { clock } = this.#definition;
    const { signal } = this.#wake;
    if (runner.isBroken) await runner.settled();
    if (runner.hasUnfinished) {
      if (this.follows.length > 0 && !(await this.#awaitTables())) return;
      this.#status = { message: "Replaying the last batch", isDataAvailable: true, isTriggerActive: true };
      return runner.replay();
    }
    this.#definition.watch.rest();
    if (this.#catchUps.size === 0 && clock.nowMs() < this.#nextTriggerMs) {
      this.#status = { ...this.#status, message: "Waiting for next trigger", isTriggerActive: false };
      return clock.sleep(this.#nextTriggerMs - clock.nowMs(), signal);
    }

    const catchUps = [...this.#catchUps];
    for (const catchUp of catchUps) catchUp.target ??= await latestPositions(runner);
    const dueAtMs = runner.dataflow.dueAtMs(this.#lastBatchMs, catchUps.length > 0);
    const isBehind = catchUps.length > 0 && catchUps.every((catchUp) => !hasCaughtUp(runner, catchUp));
    const mustReport = catchUps.length > 0 || this.#outage !== undefined;
    const waitMs = isBehind ? EXPECTED_WAIT_MS : mustReport ? 0 : Number.POSITIVE_INFINITY;
    const fetchingAt = performance.now();
    const ranges = await this.#poll(runner, waitMs, Math.min(dueAtMs - clock.nowMs(), runner.dataflow.looksAgainMs));
    if (this.#stopping.signal.aborted || runner.isBroken) return;
    // Lost records are counted by a batch, though it may have no others.
    const hasNews = ranges.some((range) => hasRecords(range) || range.lostRecords > 0);
    if (!hasNews && clock.nowMs() < dueAtMs) return this.#idle(runner, ranges, catchUps);

    // Unless records were known to be waiting, the time went on waiting for them.
    const fetchMs = this.#status.isDataAvailable ? performance.now() - fetchingAt : 0;
    if (this.follows.length > 0 && !(await this.#awaitTables())) return;
    await this.#runBatch(runner, ranges, fetchMs);
    for (const catchUp of catchUps) {
      if (hasCaughtUp(runner, catchUp) && catchUp.trailingBatches++ === MOST_TRAILING_BATCHES) {
        await this.#finish(runner, catchUp);
      }
    }
  }

  /**
   * Comes after a batch is cut, so that it meets every row that was in Kafka before its own records. Gives false if the
   * query is stopped meanwhile.
   */
  async #awaitTables(): Promise<boolean> {
    const { name, watch, schedule, isSupervised } = this.#definition;
    const { signal } = this.#stopping;
    const reader = { name, signal, awaitsRestarts: isSupervised && !schedule.drains };
    for (const table of this.follows) {
      const subject = `the table of the query ${table.writer.name}`;
      this.#status = { ...this.#status, message: `Waiting for ${subject} to catch up`, isTriggerActive: true };
      await watch.during("fetch", subject, table.caughtUp(reader));
    }
    return !signal.aborted;
  }

  async #runBatch(runner: BatchRunner, ranges: readonly SourceRange[], fetchMs: number): Promise<void> {
    const { clock, schedule } = this.#definition;
    const isDataAvailable = ranges.some(hasRecords);
    const message = isDataAvailable ? "Processing new data" : "No new data but cleaning up state";
    this.#status = { message, isDataAvailable, isTriggerActive: true };
    this.#lastBatchMs = clock.nowMs();
    const bytesBefore = runner.dataflow.bytesRead;
    const offsets = Math.max(...ranges.map(offsetsIn));
    const isCutByTime = offsets >= this.#size.maxOffsets / 2;
    await this.#timed(runner, offsets, () => runner.run(ranges, fetchMs));

    const isBacklogged = ranges.some(hasBacklog);
    this.#status = { ...this.#status, isDataAvailable: isBacklogged };
    // Only our limits on a batch, not the user's own, let a timed trigger fire early.
    const wasFull = isCutByTime || runner.dataflow.bytesRead - bytesBefore >= schedule.maxBatchBytes / 2;
    const { intervalMs, hurries } = schedule;
    const waits = intervalMs > 0 && !(isBacklogged && (hurries || wasFull));
    this.#nextTriggerMs = waits ? (Math.floor(this.#lastBatchMs / intervalMs) + 1) * intervalMs : 0;
  }

  async #timed(runner: BatchRunner, offsets: number, run: () => Promise<void>): Promise<void> {
    const recordsRead = () => runner.dataflow.feeds.reduce((records, feed) => records + feed.recordsRead, 0);
    const [startedAt, readBefore] = [performance.now(), recordsRead()];
    const cost = () => ({ offsets, elapsedMs: performance.now() - startedAt, timeLimitMs: runner.timeLimitMs });
    try {
      await run();
      this.#size.finished(cost());
    } catch (error) {
      this.#size.failed(cost(), recordsRead() - readBefore);
      throw error;
    }
  }

  /** The injected clock ends the wait for a timer, so that a test's clock can. */
  async #poll(runner: BatchRunner, waitMs: number, dueInMs: number): Promise<SourceRange[]> {
    const { clock, schedule } = this.#definition;
    const wake = this.#wake;
    const waits = waitMs > 0 && dueInMs > 0;
    const isTimed = waits && dueInMs < Number.POSITIVE_INFINITY;
    if (isTimed) void clock.sleep(dueInMs, wake.signal).then(() => wake.abort());
    const message = this.#status.isDataAvailable ? "Getting offsets" : "Waiting for data to arrive";
    this.#status = { ...this.#status, message, isTriggerActive: false };
    try {
      return await pollFeeds(runner.dataflow.feeds, runner.positions, {
        until: this.#drain?.target,
        waitMs: waits ? waitMs : 0,
        maxBytes: schedule.maxBatchBytes,
        maxOffsets: this.#size.maxOffsets,
        signal: wake.signal,
      });
    } finally {
      if (isTimed) wake.abort();
    }
  }

  async #idle(runner: BatchRunner, ranges: readonly SourceRange[], catchUps: readonly CatchUp[]): Promise<void> {
    runner.skip(ranges);
    this.#status = { message: "Waiting for data to arrive", isDataAvailable: false, isTriggerActive: false };
    if (this.#outage !== undefined) await runner.settled();
    this.#endOutage();
    for (const catchUp of catchUps) {
      if (hasCaughtUp(runner, catchUp)) await this.#finish(runner, catchUp);
      // The awaited records may be gone, with their topic.
      else catchUp.target = lowerOf(catchUp.target as Position[], await latestPositions(runner));
    }
  }

  async #finish(runner: BatchRunner, catchUp: CatchUp): Promise<void> {
    await runner.settled();
    this.#catchUps.delete(catchUp);
    catchUp.done();
  }

  /** An error that a source can get past at the next try is an outage. */
  #mended(error: unknown): unknown {
    const canMend = this.#open?.runner.dataflow.feeds.some(({ source }) => source.canMend(error));
    return canMend && error instanceof MillraceError ? new OutageError(error.code, error.message) : error;
  }

  #endOutage(): void {
    this.#outage = undefined;
    this.#definition.watch.unstall();
  }

  /** Rethrows what is not an outage. A full disk counts as none, since waiting does not empty it. */
  async #rideOut(error: unknown): Promise<void> {
    const { clock, logger, options, watch } = this.#definition;
    if (!(error instanceof OutageError) || error.code === "DISK_FULL") throw error;
    watch.stall(watch.sources.map(({ table }) => table.name).join(", "));
    const { sinceMs, attempts } = this.#outage ?? { sinceMs: clock.nowMs(), attempts: 0 };
    if (clock.nowMs() - sinceMs >= options.outageTimeoutMs) {
      const message = `${error.message} The query gave up after ${attempts + 1} attempts; see the option outageTimeout.`;
      throw new MillraceError(error.code, message, { cause: error });
    }
    await this.#open?.runner.quiet();
    if (this.#open?.runner.isBroken) {
      await this.#open.close();
      this.#open = undefined;
      for (const catchUp of this.#catchUps) catchUp.trailingBatches = 0;
    }
    this.#outage = { error, sinceMs, attempts: attempts + 1 };
    const retryInMs = Math.min(LONGEST_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** attempts);
    logger.warn({ code: error.code, cause: messageOf(error), retryInMs }, "The query is waiting out an outage.");
    this.#wake = new AbortController();
    if (!this.#stopping.signal.aborted) await clock.sleep(retryInMs, this.#wake.signal);
  }
}

function latestPositions(runner: BatchRunner): Promise<Position[]> {
  return Promise.all(runner.dataflow.feeds.map(({ source }) => source.latestPosition()));
}

function hasCaughtUp(runner: BatchRunner, { target }: CatchUp): boolean {
  return target !== undefined && haveReached(runner.positions, target);
}

function lowerOf(targets: readonly Position[], latest: readonly Position[]): Position[] {
  return targets.map((target, feed) => {
    const ends = latest[feed].offsets;
    const kept = Object.entries(target.offsets).filter(([partition]) => Object.hasOwn(ends, partition));
    const offsets = Object.fromEntries(
      kept.map(([partition, offset]) => [partition, Math.min(offset, ends[partition])]),
    );
    return { ...latest[feed], offsets };
  });
}
