import type { FaultCounts } from "../faults/batch-faults.ts";

export interface SourceProgress {
  readonly description: string;
  /** The next offset to read in each partition, before and after the batch. */
  readonly startOffset: Readonly<Record<string, number>>;
  readonly endOffset: Readonly<Record<string, number>>;
  /** The offsets left to read in each partition, as last seen. */
  readonly lag: Readonly<Record<string, number>>;
  readonly numInputRows: number;
  readonly numInputBytes: number;
  /** Offsets that were gone before they were read, under `failOnDataLoss=false`. */
  readonly numLostRecords: number;
}

export interface StateOperatorProgress {
  readonly operatorName: string;
  readonly numRowsTotal: number;
  readonly numRowsUpdated: number;
  readonly numRowsRemoved: number;
  readonly numRowsDroppedByWatermark: number;
  readonly memoryUsedBytes: number;
}

/** Milliseconds. The checkpoint's writes overlap other work, so the phases may add up to more than the whole. */
export interface PhaseDurations {
  /** Fetching, without the wait for records to arrive. */
  readonly latestOffset: number;
  /** Logging the batch's offsets. */
  readonly walCommit: number;
  /** Computing the rows and writing them to the sink. */
  readonly addBatch: number;
  /** Saving state. */
  readonly commitOffsets: number;
  readonly triggerExecution: number;
}

/** One committed micro-batch. Fields have Spark's names where Spark has them. */
export interface StreamingQueryProgress extends FaultCounts {
  readonly id: string;
  readonly runId: string;
  readonly name: string | undefined;
  readonly batchId: number;
  /** When the batch began, as ISO text. */
  readonly timestamp: string;
  readonly batchDuration: number;
  readonly durationMs: PhaseDurations;
  readonly numInputRows: number;
  readonly inputRowsPerSecond: number;
  readonly processedRowsPerSecond: number;
  /** ISO text: the least and greatest event time in the batch, and the watermark that it ran with. */
  readonly eventTime: { readonly min?: string; readonly max?: string; readonly watermark?: string };
  readonly stateOperators: readonly StateOperatorProgress[];
  readonly sources: readonly SourceProgress[];
  readonly sink: { readonly description: string; readonly numOutputRows: number };
}

/** What the runner of micro-batches knows of one. */
export type BatchReport = Omit<StreamingQueryProgress, "id" | "runId" | "name" | "inputRowsPerSecond">;

/** What is known of a batch once it is computed: its report without the times. */
export type BatchSummary = Omit<BatchReport, "batchDuration" | "durationMs" | "processedRowsPerSecond">;

export interface StreamingQueryStatus {
  readonly message: string;
  readonly isDataAvailable: boolean;
  readonly isTriggerActive: boolean;
  /** Present while a broker, a registry or storage is unavailable and the query is retrying. */
  readonly outage?: { readonly code: string; readonly message: string; readonly attempts: number };
}

/** What a step keeps from one batch to the next. */
export interface Holding {
  /** Such as "one row for each group". */
  readonly keeps: string;
  /** Such as "the watermark". Absent if nothing frees it. */
  readonly freedBy?: string;
  /** Set when it has a bound, and so needs nothing to free it. */
  readonly isBounded?: boolean;
}

/** A step of the running plan. */
export interface PlanStep {
  readonly label: string;
  /** Whether it only adds rows, and which columns identify one, as in "changes rows, by [id]". */
  readonly gives?: string;
  readonly holding?: Holding;
  readonly inputs: readonly PlanStep[];
}
