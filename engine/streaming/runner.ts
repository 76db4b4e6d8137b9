import { MillraceError } from "../../platform/error.ts";
import type { Batch } from "../columns/batch.ts";
import type { Position, SourceRange } from "../plan/table.ts";
import type { Checkpoint, Intent, Stores } from "./checkpoint/checkpoint.ts";
import type { QueryDefinition } from "./definition.ts";
import { isoText } from "./event-time.ts";
import { BatchFaults } from "./faults/batch-faults.ts";
import type { MicroBatch } from "./micro-batch.ts";
import type { Pipeline } from "./pipeline.ts";
import type { BatchReport, SourceProgress } from "./progress.ts";
import type { BatchInfo, SideOutput, Sink } from "./sink.ts";
import { hasBacklog, hasRecords } from "./sources.ts";
import { ifKnown, NO_WATERMARK } from "./watermark.ts";

/** Where batches are recorded as they begin and end. */
export type Journal = Pick<Checkpoint, "storage" | "recover" | "logIntent" | "commit">;

export interface RunnerParts {
  readonly definition: QueryDefinition;
  readonly checkpoint: Journal;
  readonly pipeline: Pipeline;
  readonly sink: Sink;
  readonly sideOutput: SideOutput | undefined;
}

export interface RunnerEvents {
  /** Aborts the running batch. */
  readonly signal: AbortSignal;
  committed(report: BatchReport): void;
  /** A commit failed while nothing was waiting for it. */
  failed(): void;
}

/** Keeps a promise that nobody awaits yet from being reported as an unhandled rejection. */
function awaitedLater<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}

/**
 * The commit protocol. A batch's intent is durable before anything outside the checkpoint sees its rows; then come the
 * sink, the side output and the commit, which is written while the next batch is fetched and computed. A sink that
 * lives in the checkpoint needs no intent, so its batches take one write each.
 *
 * State in memory is ahead of the checkpoint during a batch, so after any failure a new runner recovers from there.
 */
export class BatchRunner {
  readonly pipeline: Pipeline;
  /** Where the next batch starts. */
  positions: readonly Position[];
  isBroken = false;
  readonly #parts: RunnerParts;
  readonly #events: RunnerEvents;
  readonly #stores: Stores;
  #unfinished: Intent[] = [];
  #nextBatchId = 0;
  #lostRecords: number[] = [];
  #committing: Promise<void> = Promise.resolve();
  #logging: Promise<unknown> = Promise.resolve();

  constructor(parts: RunnerParts, starts: readonly Position[], events: RunnerEvents) {
    this.pipeline = parts.pipeline;
    this.positions = starts;
    this.#parts = parts;
    this.#events = events;
    this.#stores = { operators: parts.pipeline.stores, sink: parts.sink.checkpointed?.store };
  }

  async recover(): Promise<void> {
    const { definition, checkpoint, sink, sideOutput } = this.#parts;
    const { commit, unfinished } = await checkpoint.recover(this.#stores);
    this.positions = commit?.positions ?? this.positions;
    this.#stand(this.positions);
    this.pipeline.watermark.restore(commit?.watermarks, definition.clock.nowMs());
    this.#unfinished = [...unfinished];
    this.#nextBatchId = (commit?.batchId ?? -1) + 1;
    const heldBatchId = Math.max(sink.committedBatchId ?? -1, sideOutput?.committedBatchId ?? -1);
    if (heldBatchId >= this.#nextBatchId + unfinished.length) {
      throw new MillraceError(
        "CHECKPOINT_BEHIND_SINK",
        `The query's output already holds batch ${heldBatchId}, of which the checkpoint at ` +
          `${checkpoint.storage.location} has no record, so going on would lose or repeat rows. ` +
          "Restore the latest checkpoint, or start again with a new one.",
      );
    }
    sink.checkpointed?.publish(commit?.batchId);
  }

  get hasUnfinished(): boolean {
    return this.#unfinished.length > 0;
  }

  /** Runs the first batch that was begun and not committed, exactly as it was logged. */
  replay(): Promise<void> {
    return this.#guarded(this.#unfinished.shift() as Intent, true, 0);
  }

  run(ranges: readonly SourceRange[], fetchMs: number): Promise<void> {
    const nowMs = this.#parts.definition.clock.nowMs();
    const busyFeeds = ranges.flatMap((range, feed) => (hasRecords(range) || hasBacklog(range) ? [feed] : []));
    const watermarkMicros = ifKnown(this.pipeline.watermarkFor(nowMs, busyFeeds));
    return this.#guarded({ batchId: this.#nextBatchId, nowMs, watermarkMicros, ranges }, false, fetchMs);
  }

  /** Takes in ranges that hold no records, which may still name new partitions or step over lost data. */
  skip(ranges: readonly SourceRange[]): void {
    this.positions = ranges.map((range) => range.to);
    this.#lostRecords = ranges.map((range, feed) => (this.#lostRecords[feed] ?? 0) + range.lostRecords);
  }

  /** Resolves when every batch so far is committed. */
  settled(): Promise<void> {
    return this.#committing;
  }

  /** Resolves when no write is in flight, whatever became of them. */
  async quiet(): Promise<void> {
    await Promise.allSettled([this.#committing, this.#logging]);
  }

  #stand(positions: readonly Position[]): void {
    const { watch, owns } = this.#parts.definition;
    watch.sources = this.pipeline.feeds.map(({ table }, feed) => ({ table, owns, position: positions[feed] }));
  }

  async #guarded(intent: Intent, isLogged: boolean, fetchMs: number): Promise<void> {
    const { faultPolicy, badRecords } = this.#parts.definition;
    const faults = new BatchFaults(faultPolicy, intent.nowMs);
    try {
      await this.#runBatch(intent, isLogged, fetchMs, faults);
    } catch (error) {
      this.isBroken = true;
      if (faults.fatal !== undefined) badRecords.add(faultPolicy.queryLabel, [faults.fatal]);
      throw error;
    }
  }

  async #runBatch(intent: Intent, isLogged: boolean, fetchMs: number, faults: BatchFaults): Promise<void> {
    const { definition, checkpoint, pipeline, sink } = this.#parts;
    const { batchId, nowMs, ranges } = intent;
    const startedAt = performance.now();
    const batch: MicroBatch = {
      nowMs,
      ranges,
      lateMicros: pipeline.watermark.micros,
      watermarkMicros: intent.watermarkMicros ?? NO_WATERMARK,
      faults,
      partition: "",
      leastEventMicros: Number.POSITIVE_INFINITY,
      greatestEventMicros: Number.NEGATIVE_INFINITY,
    };
    const readBefore = pipeline.feeds.map(({ recordsRead, source }) => [recordsRead, source.bytesRead]);
    const { numOutputRows, walCommit } = await this.#writeOutput(intent, isLogged, batch);
    const addBatch = performance.now() - startedAt;
    await this.#committing;

    const sources = pipeline.feeds.map(({ table, recordsRead, source }, feed): SourceProgress => {
      const { from, to, backlog, lostRecords } = ranges[feed];
      return {
        description: table.name,
        startOffset: from.offsets,
        endOffset: to.offsets,
        lag: backlog,
        numInputRows: recordsRead - readBefore[feed][0],
        numInputBytes: source.bytesRead - readBefore[feed][1],
        numLostRecords: lostRecords + (this.#lostRecords[feed] ?? 0),
      };
    });
    const stateOperators = pipeline.takeStateProgress();
    const positions = ranges.map((range) => range.to);
    this.positions = positions;
    this.#lostRecords = [];
    this.#nextBatchId = batchId + 1;

    const commit = async () => {
      const committingAt = performance.now();
      await checkpoint.commit({ batchId, positions, watermarks: pipeline.watermark.state }, this.#stores);
      sink.checkpointed?.publish(batchId);
      this.#stand(positions);
      for (const [feed, { source }] of pipeline.feeds.entries()) source.acknowledge(positions[feed]);
      definition.badRecords.add(definition.faultPolicy.queryLabel, faults.latest);
      const commitOffsets = performance.now() - committingAt;
      const triggerExecution = fetchMs + performance.now() - startedAt;
      const numInputRows = sources.reduce((rows, source) => rows + source.numInputRows, 0);
      this.#events.committed({
        batchId,
        timestamp: isoText(1000 * nowMs),
        batchDuration: triggerExecution,
        durationMs: { latestOffset: fetchMs, walCommit, addBatch, commitOffsets, triggerExecution },
        numInputRows,
        processedRowsPerSecond: (1000 * numInputRows) / triggerExecution,
        eventTime: eventTimeOf(batch),
        stateOperators,
        sources,
        sink: { description: definition.sink.name, numOutputRows },
        ...faults.counts,
      });
    };
    this.#committing = commit();
    this.#committing.catch(() => {
      this.isBroken = true;
      this.#events.failed();
    });
  }

  async #writeOutput(
    intent: Intent,
    isLogged: boolean,
    batch: MicroBatch,
  ): Promise<{ numOutputRows: number; walCommit: number }> {
    const { definition, checkpoint, pipeline, sink, sideOutput } = this.#parts;
    const { watch } = definition;
    const { batchId, nowMs, ranges, watermarkMicros } = intent;
    const { signal } = this.#events;
    const positions = ranges.map((range) => range.to);
    const info: BatchInfo = { batchId, positions, watermarkMicros, nowMicros: 1000 * nowMs, signal };
    const totals = { numOutputRows: 0, walCommit: 0 };
    let isComputed = false;

    const log = async () => {
      const loggingAt = performance.now();
      if (!isLogged) await checkpoint.logIntent(intent);
      totals.walCommit = performance.now() - loggingAt;
    };
    const clearToShow = () => {
      this.#logging = awaitedLater(log());
      return awaitedLater(Promise.all([this.#logging, this.#committing]));
    };
    const cleared = sink.checkpointed === undefined ? clearToShow() : undefined;
    async function* rows(): AsyncIterable<Batch> {
      watch.enter("compute", "the plan");
      for await (const rows of pipeline.execute(batch, signal)) {
        await cleared;
        totals.numOutputRows += rows.length;
        watch.enter("sink", definition.sink.name);
        yield rows;
        watch.enter("compute", "the plan");
      }
      await cleared;
      watch.enter("sink", definition.sink.name);
      isComputed = true;
    }

    if (batchId > (sink.committedBatchId ?? -1)) await sink.write(rows(), info);
    else for await (const _ of rows());
    if (!isComputed) throw new MillraceError("INTERNAL_ERROR", `The sink did not take all of batch ${batchId}.`);

    const { sideRecords } = batch.faults;
    if (sideOutput !== undefined && sideRecords.length > 0 && batchId > (sideOutput.committedBatchId ?? -1)) {
      await (cleared ?? clearToShow());
      await sideOutput.write(sideRecords, info);
    }
    return totals;
  }
}

function eventTimeOf({ leastEventMicros, greatestEventMicros, watermarkMicros }: MicroBatch): BatchReport["eventTime"] {
  const times = Object.entries({ min: leastEventMicros, max: greatestEventMicros, watermark: watermarkMicros });
  return Object.fromEntries(
    times.filter(([, micros]) => Number.isFinite(micros)).map(([name, micros]) => [name, isoText(micros)]),
  );
}
