import { MillraceError } from "../../../platform/error.ts";
import { field, structType } from "../../../schemas/data-type.ts";
import { type Batch, rowAt } from "../../columns/batch.ts";
import { REPLY_STYLE } from "../../formats/json/style.ts";
import { JsonWriter } from "../../formats/json/writer.ts";
import { outputOf } from "../../plan/logical/output.ts";
import type { MicroBatch } from "../batch/micro-batch.ts";
import type { Commit, Intent } from "../checkpoint/records.ts";
import { withoutFeed } from "../dataflow/watermark.ts";
import { rowAsRecord } from "../faults/side-record.ts";
import type { BatchSummary } from "../query/progress.ts";
import { asDeletesAndUpserts } from "./keyed-changes.ts";
import type { Outputs } from "./outputs.ts";
import type { BatchInfo } from "./sink.ts";

/** An attempt at a batch, and how much of it an earlier run has done. */
export interface Attempt {
  readonly intent: Intent;
  /** Whether the intent is in the checkpoint and the sink has taken it, so that it is computed only for its state. */
  readonly isTaken: boolean;
}

export interface Computed {
  readonly commit: Commit;
  readonly summary: BatchSummary;
}

export interface DeliveryRequest extends Attempt {
  readonly batch: MicroBatch;
  readonly rows: AsyncIterable<Batch>;
  readonly signal: AbortSignal;
  readonly previousCommit: Promise<void>;
  /** Called once, when the rows have ended and the previous commit is durable. */
  sumUp(outputRows: number): Computed;
}

/**
 * Takes one batch to the outputs. The sink may show its rows only once the checkpoint has all that a recovery would need
 * to finish it: the intent, and the outcome if there is state or a record to set aside. So user code, which may answer
 * differently the second time, never decides anything twice.
 */
export class Delivery {
  /** How long the intent took to write. */
  walCommitMs = 0;
  readonly #outputs: Outputs;
  readonly #request: DeliveryRequest;
  #outputRows = 0;
  #logging: Promise<void> | undefined;
  #computed: Computed | undefined;
  #isSaved = false;

  constructor(outputs: Outputs, request: DeliveryRequest) {
    this.#outputs = outputs;
    this.#request = request;
  }

  async run(): Promise<Computed> {
    const { definition, sink, sideOutput } = this.#outputs;
    const { intent, isTaken, batch, signal } = this.#request;
    const { batchId, attempt, retries = 0, nowMs, ranges, watermarkMicros } = intent;
    const positions = ranges.map((range) => range.to);
    const info: BatchInfo = {
      batchId,
      attempt,
      isRetry: retries > 0,
      positions,
      watermarkMicros,
      nowMicros: 1000 * nowMs,
      signal,
    };

    if (sink.checkpointed !== undefined) {
      // Its rows are state, which is not whole until it has taken them, and which nobody sees before the commit.
      await sink.write(this.#rows(), info);
      await this.#prepare();
    } else if (isTaken) for await (const _ of this.#thenPrepare());
    else {
      // A retry waits until it has got through, or one that always fails would leave an intent each time.
      if (retries === 0) this.#logIntent().catch(() => {});
      await sink.write(this.#thenPrepare(), info);
    }
    if (this.#computed === undefined)
      throw new MillraceError("INTERNAL_ERROR", `The sink did not take all of batch ${batchId}.`);

    const { sideRecords, areFinal } = batch.faults;
    if (
      sideOutput !== undefined &&
      sideRecords.length > 0 &&
      !areFinal &&
      batchId > (sideOutput.committedBatchId ?? -1)
    ) {
      definition.watch.enter("dead_letters", definition.sideTopics.join(", "));
      await sideOutput.write(sideRecords, info);
    }
    return this.#computed;
  }

  /** Takes the state's changes before its first wait, so the next batch may start at once. */
  async commit(): Promise<void> {
    const { journal, stores, sink } = this.#outputs;
    const { commit } = this.#computed as Computed;
    // A sink that can be audited has its state saved already, if there is any.
    const landmark = sink.marks?.audit && (await sink.marks.landmark());
    if (this.#isSaved) await this.#writing(journal.confirm(this.#request.intent, landmark));
    else await this.#writing(journal.commit({ ...commit, landmark }, stores));
  }

  /** Resolves when the intent is not being written, whatever became of it. */
  async quiet(): Promise<void> {
    await this.#logging?.catch(() => {});
  }

  async *#rows(): AsyncIterable<Batch> {
    const { definition, sink } = this.#outputs;
    const { watch } = definition;
    const { replacesByKey, keyColumns } = definition.sink;
    const { rows: all } = this.#request;
    watch.enter("compute", "the plan");
    const changes = replacesByKey && keyColumns ? asDeletesAndUpserts(all, keyColumns, sink.deletesLast) : all;
    for await (const computed of changes) {
      watch.enter("sink", definition.sink.name);
      const rows = sink.screen === undefined || this.#request.isTaken ? computed : await this.#screened(computed);
      if (!rows.retracts || replacesByKey || definition.output.table !== undefined) this.#outputRows += rows.length;
      if (rows.length > 0) yield rows;
      watch.enter("compute", "the plan");
    }
    watch.enter("sink", definition.sink.name);
  }

  async *#thenPrepare(): AsyncIterable<Batch> {
    yield* this.#rows();
    await this.#prepare();
  }

  async #screened(rows: Batch): Promise<Batch> {
    const { definition, sink } = this.#outputs;
    const refusals = await sink.screen?.(rows);
    if (!refusals?.size) return rows;
    const { faults, partition } = this.#request.batch;
    let writer: JsonWriter | undefined;
    return faults.refused(rows, refusals, withoutFeed(partition), (row) => {
      writer ??= new JsonWriter(
        structType(outputOf(definition.plan).map(({ name, type }) => field(name, type))),
        REPLY_STYLE,
      );
      return rowAsRecord(writer.text(rowAt(rows, row)), rows.retracts);
    });
  }

  async #prepare(): Promise<void> {
    const { journal, stores, sink, sideOutput } = this.#outputs;
    const { intent, isTaken, batch, previousCommit, sumUp } = this.#request;
    const sideRecords = sideOutput === undefined ? [] : batch.faults.sideRecords;
    const showsRows = sink.checkpointed === undefined;
    await previousCommit;
    const { commit, summary } = sumUp(this.#outputRows);
    if (!isTaken && (showsRows || sideRecords.length > 0)) {
      await this.#logIntent();
      if (sideRecords.length > 0 || stores.operators.length > 0) {
        const sideLandmark = sideRecords.length > 0 ? await sideOutput?.marks.landmark() : undefined;
        await this.#writing(journal.saveOutcome(intent, commit, stores, { summary, sideRecords, sideLandmark }));
        this.#isSaved = true;
      }
      if (!sink.marks?.mayCommitLate) journal.dropEarlierAttempts(intent);
    }
    this.#computed = { commit, summary };
  }

  #logIntent(): Promise<void> {
    const { journal, sink } = this.#outputs;
    this.#logging ??= (async () => {
      const startedAt = performance.now();
      const landmark = await sink.marks?.landmark();
      await this.#writing(journal.logIntent({ ...this.#request.intent, landmark }));
      this.walCommitMs = performance.now() - startedAt;
    })();
    return this.#logging;
  }

  #writing(write: Promise<void>): Promise<void> {
    const { watch, options } = this.#outputs.definition;
    return watch.during("checkpoint", options.checkpointLocation ?? "memory", write);
  }
}
