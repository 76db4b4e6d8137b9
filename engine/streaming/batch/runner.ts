import type { Position, SourceRange } from "../../plan/table.ts";
import type { Commit, Outcome } from "../checkpoint/records.ts";
import { type Attempt, type Computed, Delivery } from "../commit/delivery.ts";
import { newAttempt } from "../commit/marks.ts";
import type { Outputs } from "../commit/outputs.ts";
import type { Dataflow } from "../dataflow/dataflow.ts";
import { isoText } from "../dataflow/event-time.ts";
import { ifKnown, NO_WATERMARK } from "../dataflow/watermark.ts";
import { BAD_RECORDS_PER_QUERY } from "../faults/bad-record-table.ts";
import { BatchFaults, type Verdicts } from "../faults/batch-faults.ts";
import { badRecordOf } from "../faults/side-record.ts";
import type { BatchReport, BatchSummary, PhaseDurations, SourceProgress } from "../query/progress.ts";
import type { Leftovers } from "../recover/unfinished.ts";
import type { MicroBatch } from "./micro-batch.ts";
import { hasBacklog, hasRecords } from "./polling.ts";

export interface RunnerEvents {
  /** Aborts the running batch. */
  readonly signal: AbortSignal;
  committed(report: BatchReport): void;
  /** A commit failed while nothing was waiting for it. */
  failed(): void;
}

/** Where a recovery has left the query. */
export interface RunnerStart {
  readonly positions: readonly Position[];
  readonly commit?: Commit;
  readonly leftovers: Leftovers;
}

const NO_TIME: PhaseDurations = { latestOffset: 0, walCommit: 0, addBatch: 0, commitOffsets: 0, triggerExecution: 0 };

/**
 * Runs one batch after another, each of whose commits is written while the next is fetched and computed. State in memory
 * is ahead of the checkpoint during a batch, so after any failure a new runner recovers from there.
 */
export class BatchRunner {
  readonly dataflow: Dataflow;
  /** Where the next batch starts. */
  positions: readonly Position[];
  isBroken = false;
  readonly #outputs: Outputs;
  readonly #events: RunnerEvents;
  readonly #leftovers: Leftovers;
  #nextBatchId: number;
  #committing: Promise<void> = Promise.resolve();
  #delivery: Delivery | undefined;

  constructor(
    dataflow: Dataflow,
    outputs: Outputs,
    { positions, commit, leftovers }: RunnerStart,
    events: RunnerEvents,
  ) {
    this.dataflow = dataflow;
    this.positions = positions;
    this.#outputs = outputs;
    this.#events = events;
    this.#leftovers = leftovers;
    this.#nextBatchId = (commit?.batchId ?? -1) + 1;
    dataflow.watermark.restore(commit?.watermarks, outputs.definition.clock.nowMs());
    dataflow.stand(positions);
    outputs.sink.checkpointed?.publish(commit?.batchId);
  }

  get timeLimitMs(): number | undefined {
    return this.#outputs.sink.timeLimitMs;
  }

  get hasUnfinished(): boolean {
    return this.#leftovers.finished.length + this.#leftovers.replays.length > 0;
  }

  /** Deals with the first batch that an earlier run left. */
  async replay(): Promise<void> {
    const { finished, replays } = this.#leftovers;
    const outcome = finished.shift();
    if (outcome !== undefined) return this.#reportFinished(outcome);
    const [replay] = replays.splice(0, 1);
    this.dataflow.reseed(replay.intent.seeds);
    return this.#guarded(replay, 0, replay.verdicts);
  }

  run(ranges: readonly SourceRange[], fetchMs: number): Promise<void> {
    const [batchId, { retry }] = [this.#nextBatchId, this.#leftovers];
    const nowMs = this.#outputs.definition.clock.nowMs();
    const busyFeeds = ranges.flatMap((range, feed) => (hasRecords(range) || hasBacklog(range) ? [feed] : []));
    const watermarkMicros = ifKnown(this.dataflow.watermarkFor(nowMs, busyFeeds));
    const retries = retry?.batchId === batchId ? retry.retries : undefined;
    const intent = {
      batchId,
      retries,
      attempt: newAttempt(),
      nowMs,
      watermarkMicros,
      ranges,
      seeds: this.dataflow.seeds(),
    };
    return this.#guarded({ intent, isTaken: false }, fetchMs);
  }

  /** Deals with all that an earlier run left, and reads nothing new. */
  async finishAll(): Promise<void> {
    while (this.hasUnfinished) await this.replay();
    const nothing = (from: Position) => ({ from, to: from, backlog: {}, lostRecords: 0 });
    // Only a later attempt at a batch keeps an earlier one from reaching the sink late.
    if (this.#leftovers.retry?.batchId === this.#nextBatchId) await this.run(this.positions.map(nothing), 0);
    await this.settled();
  }

  /** Takes in ranges that hold no records, which may still name new partitions. */
  skip(ranges: readonly SourceRange[]): void {
    this.positions = ranges.map((range) => range.to);
    const { positions } = this;
    this.#committing.then(
      () => this.dataflow.stand(positions),
      () => {},
    );
  }

  /** Resolves when every batch so far is committed. */
  settled(): Promise<void> {
    return this.#committing;
  }

  /** Resolves when no write is in flight, whatever became of them. */
  async quiet(): Promise<void> {
    await Promise.allSettled([this.#committing, this.#delivery?.quiet()]);
  }

  /** Makes the next step throw `error`. */
  fail(error: unknown): void {
    this.#inBackground(this.#committing.then(() => Promise.reject(error)));
  }

  #inBackground(commit: Promise<void>): void {
    this.#committing = commit;
    commit.catch(() => {
      this.isBroken = true;
      this.#events.failed();
    });
  }

  async #guarded(attempt: Attempt, fetchMs: number, verdicts?: Verdicts): Promise<void> {
    const { faultPolicy, badRecords } = this.#outputs.definition;
    const faults = new BatchFaults(faultPolicy, attempt.intent.nowMs, verdicts);
    try {
      await this.#runBatch(attempt, fetchMs, faults);
    } catch (error) {
      this.isBroken = true;
      if (faults.fatal !== undefined) badRecords.add(faultPolicy.queryLabel, [faults.fatal]);
      throw error;
    }
  }

  async #runBatch({ intent, isTaken }: Attempt, fetchMs: number, faults: BatchFaults): Promise<void> {
    const { dataflow } = this;
    const { definition, sink } = this.#outputs;
    const { signal } = this.#events;
    const startedAt = performance.now();
    const batch: MicroBatch = {
      nowMs: intent.nowMs,
      ranges: intent.ranges,
      lateMicros: dataflow.watermark.micros,
      watermarkMicros: intent.watermarkMicros ?? NO_WATERMARK,
      faults,
      partition: "",
      leastEventMicros: Number.POSITIVE_INFINITY,
      greatestEventMicros: Number.NEGATIVE_INFINITY,
    };
    const readBefore = dataflow.feeds.map(({ recordsRead, source }) => [recordsRead, source.bytesRead] as const);
    const delivery = new Delivery(this.#outputs, {
      intent,
      isTaken,
      batch,
      signal,
      rows: dataflow.execute(batch, signal),
      previousCommit: this.#committing,
      sumUp: (outputRows) => this.#sumUp(intent.batchId, batch, readBefore, outputRows),
    });
    this.#delivery = delivery;
    const { commit, summary } = await delivery.run();
    const addBatch = performance.now() - startedAt;
    // A sink may have failed the query meanwhile.
    await this.#committing;
    this.positions = commit.positions;
    this.#nextBatchId = commit.batchId + 1;

    const finish = async () => {
      const committingAt = performance.now();
      await delivery.commit();
      sink.checkpointed?.publish(commit.batchId);
      this.#acknowledge(commit.positions);
      definition.badRecords.add(definition.faultPolicy.queryLabel, faults.latest);
      const commitOffsets = performance.now() - committingAt;
      const triggerExecution = fetchMs + performance.now() - startedAt;
      this.#report(summary, {
        latestOffset: fetchMs,
        walCommit: delivery.walCommitMs,
        addBatch,
        commitOffsets,
        triggerExecution,
      });
    };
    this.#inBackground(finish());
  }

  #sumUp(
    batchId: number,
    batch: MicroBatch,
    readBefore: readonly (readonly [records: number, bytes: number])[],
    numOutputRows: number,
  ): Computed {
    const { dataflow } = this;
    const sources = dataflow.feeds.map(({ table, recordsRead, source }, feed): SourceProgress => {
      const { from, to, backlog, lostRecords } = batch.ranges[feed];
      return {
        description: table.name,
        startOffset: from.offsets,
        endOffset: to.offsets,
        lag: backlog,
        numInputRows: recordsRead - readBefore[feed][0],
        numInputBytes: source.bytesRead - readBefore[feed][1],
        numLostRecords: lostRecords,
      };
    });
    const summary: BatchSummary = {
      batchId,
      timestamp: isoText(1000 * batch.nowMs),
      numInputRows: sources.reduce((rows, source) => rows + source.numInputRows, 0),
      eventTime: eventTimeOf(batch),
      stateOperators: dataflow.takeStateProgress(),
      sources,
      sink: { description: this.#outputs.definition.sink.name, numOutputRows },
      ...batch.faults.counts,
    };
    const positions = batch.ranges.map((range) => range.to);
    return { summary, commit: { batchId, positions, watermarks: dataflow.watermark.state } };
  }

  #acknowledge(positions: readonly Position[]): void {
    this.dataflow.stand(positions);
    for (const [feed, { source }] of this.dataflow.feeds.entries()) source.acknowledge(positions[feed]);
  }

  #reportFinished({ summary, sideRecords }: Outcome): void {
    const { badRecords, faultPolicy } = this.#outputs.definition;
    const deadLetters = sideRecords.filter(({ kind }) => kind === "dead").slice(-BAD_RECORDS_PER_QUERY);
    const seenAtMs = Date.parse(summary.timestamp);
    badRecords.add(
      faultPolicy.queryLabel,
      deadLetters.map((record) => badRecordOf(record, seenAtMs)),
    );
    this.#acknowledge(this.positions);
    this.#report(summary, NO_TIME);
  }

  #report(summary: BatchSummary, durationMs: PhaseDurations): void {
    const batchDuration = durationMs.triggerExecution;
    const processedRowsPerSecond = batchDuration > 0 ? (1000 * summary.numInputRows) / batchDuration : 0;
    this.#events.committed({ ...summary, batchDuration, durationMs, processedRowsPerSecond });
  }
}

function eventTimeOf({ leastEventMicros, greatestEventMicros, watermarkMicros }: MicroBatch): BatchReport["eventTime"] {
  const times = Object.entries({ min: leastEventMicros, max: greatestEventMicros, watermark: watermarkMicros });
  return Object.fromEntries(
    times.filter(([, micros]) => Number.isFinite(micros)).map(([name, micros]) => [name, isoText(micros)]),
  );
}
