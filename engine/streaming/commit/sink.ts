import type { MillraceError } from "../../../platform/error.ts";
import type { StructType } from "../../../schemas/data-type.ts";
import type { Batch } from "../../columns/batch.ts";
import type { SourceRecord } from "../../columns/origin.ts";
import type { Position, Table } from "../../plan/table.ts";
import type { PartitionedSink } from "../sharing/partitioned-output.ts";
import type { StateStore } from "../state/store.ts";
import type { Hindsight, Landmark, MarkKeeper } from "./marks.ts";

export type OutputMode = "append" | "update" | "complete" | "changes";

export interface BatchInfo {
  readonly batchId: number;
  /** For the batch's mark. */
  readonly attempt?: number;
  /** Whether an earlier attempt at this batch may have reached the output. */
  readonly isRetry?: boolean;
  /** Where each source stands once this batch is done. */
  readonly positions: readonly Position[];
  readonly watermarkMicros?: number;
  readonly nowMicros: number;
  readonly signal: AbortSignal;
}

/** The marks of an output that commits each batch with its id. */
export interface BatchMarks extends MarkKeeper {
  /** Whether a write that began before the output was opened can still succeed. */
  readonly mayCommitLate: boolean;
  /** With no landmark, it speaks of all time. */
  lookBack(since: Landmark | undefined): Promise<Hindsight>;
}

/** The rows of a batch that a sink can never take, by their numbers, with the reason. */
export type Refusals = ReadonlyMap<number, MillraceError>;

/** Where a streaming query's rows go. After an `OutageError` it is closed, and a new one is opened. */
export interface Sink {
  /** The last batch that the sink held when it was opened. The loop replays such a batch without writing it. */
  readonly committedBatchId: number | undefined;
  /** Absent if the sink forgets with its process. Then an unfinished batch comes again, with the same input. */
  readonly marks?: BatchMarks;
  /** Set when its rows refer to each other, so that one must be updated before what it referred to goes. */
  readonly deletesLast?: boolean;
  /** How long a write may take, if it has a limit. */
  readonly timeLimitMs?: number;
  /**
   * Each batch of rows goes through this, within the running `write`, before that gets what is left of it. So a sink that
   * only knows by trying may write here the rows that outlive its refusals. To take back a row that it never took is no fault.
   */
  screen?(rows: Batch): Promise<Refusals>;
  /**
   * Takes all of a batch's rows and makes them visible together with its id, or takes none. There may be no rows. It
   * shows nothing before `rows` has ended, which is when the checkpoint knows all that it must. In a changing table the
   * rows are net, and those that are taken back come first.
   */
  write(rows: AsyncIterable<Batch>, info: BatchInfo): Promise<void>;
  close(): Promise<void>;
  /** Set by a sink that keeps its rows in the checkpoint. They commit with the query's state, in the same write. */
  readonly checkpointed?: CheckpointedRows;
}

export interface CheckpointedRows {
  readonly store: StateStore;
  /** Shows readers what was restored, or what was last written, now that it is durable. */
  publish(batchId: number | undefined): void;
}

/** What a sink is told of the query that feeds it. */
export interface SinkRequest {
  readonly schema: StructType;
  readonly options: Readonly<Record<string, string>>;
  readonly outputMode: OutputMode;
  readonly queryName?: string;
  /** Whether a row may stand for a newer version of an earlier one, or be taken back. */
  readonly updatesRows?: boolean;
  /** The columns that identify a row, as positions in the schema; absent if the plan shows none. */
  readonly keyColumns?: readonly number[];
  /** The position of the watermarked column or window, if it is in the output. */
  readonly eventTimeColumn?: number;
}

export interface OpenSinkRequest {
  /** Stays the same for the life of the checkpoint. */
  readonly queryId: string;
  /** Ends the query, for what a sink finds out between batches. */
  fail?(error: unknown): void;
}

export interface SideOutputRequest extends OpenSinkRequest {
  readonly topics: readonly string[];
}

/** A sink whose options and schema have been checked, but which has touched nothing yet. */
export interface SinkProvider {
  /** For plans and messages, such as "delta warehouse/departures". It holds no secret. */
  readonly name: string;
  /** How long the default trigger lets input gather, for a sink that small commits hurt. */
  readonly preferredIntervalMs?: number;
  /** Set when it gathers a batch in memory, which then has to stay small. */
  readonly holdsWholeBatch?: boolean;
  /** The columns by which it tells rows apart. In a changing table, the query sees to it that no two share them. */
  readonly keyColumns?: readonly number[];
  /** Set when, in update mode too, it takes rows back. Only their keys count, and one that is also written stays. */
  readonly removesStaleRows?: boolean;
  /** Set when a row replaces the one with its key. It then gets deletes and upserts: only keys that go are taken back. */
  readonly replacesByKey?: boolean;
  /** Set when it keeps a changing table for good. Another destination would lack all that came before, and is refused. */
  readonly destination?: string;
  /** Lets SQL read what was written, under the query's name. */
  readonly table?: Table;
  open(request: OpenSinkRequest): Promise<Sink>;
  /** Present if the sink can hold a position for each partition, so that replicas can write to it side by side. */
  openPartitioned?(request: OpenSinkRequest): Promise<PartitionedSink>;
}

/** A dead letter or a late row on its way to a topic. */
export interface SideRecord extends Pick<SourceRecord, "topic" | "key" | "value" | "headers"> {
  readonly kind: "dead" | "late";
  /** The partition's key, and the offset if one record stands behind it. */
  readonly from?: { readonly partition: string; readonly offset?: number };
}

/** Writes a query's dead letters and late rows exactly once. Its contract is that of `Sink`. */
export interface SideOutput {
  readonly committedBatchId: number | undefined;
  readonly marks: BatchMarks;
  write(records: readonly SideRecord[], info: BatchInfo): Promise<void>;
  close(): Promise<void>;
}
