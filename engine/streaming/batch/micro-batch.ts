import type { SourceRange } from "../../plan/table.ts";
import type { BatchFaults } from "../faults/batch-faults.ts";

/** What operators know of the micro-batch that is running, beyond what any run has. */
export interface MicroBatch {
  readonly nowMs: number;
  /** One for each feed. */
  readonly ranges: readonly SourceRange[];
  /** Input at or before this is late. It is the last batch's watermark, so what this one evicts passes downstream. */
  readonly lateMicros: number;
  /** State at or before this is evicted. */
  readonly watermarkMicros: number;
  readonly faults: BatchFaults;
  /** The partition that the rows now flowing come from. Operators pull one batch at a time, so there is only one. */
  partition: string;
  leastEventMicros: number;
  greatestEventMicros: number;
}

/** What the operators of one dataflow share. */
export interface DataflowScope {
  readonly batch: MicroBatch;
  /** Notes that the batch is getting on. */
  computing(): void;
  /** Throws if all state together is over its limit. */
  checkStateSize(): void;
}
