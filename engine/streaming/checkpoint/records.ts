import type { Position, SourceRange } from "../../plan/table.ts";
import type { Landmark } from "../commit/marks.ts";
import type { SideRecord } from "../commit/sink.ts";
import type { WatermarkState } from "../dataflow/watermark.ts";
import type { BatchSummary } from "../query/progress.ts";
import type { Try } from "./numbered-files.ts";

/** What a checkpoint's files say. docs/checkpoints.md describes them. */

/** What is fixed when a query first starts. */
export interface QueryRecord {
  readonly id: string;
  readonly starts: readonly Position[];
  readonly pins: readonly (readonly [name: string, value: string])[];
}

/** One attempt at a micro-batch: everything but user code that decides its output. */
export interface Intent extends Try {
  /** As in the batch's mark. Format 1 has none, and saved no outcomes. */
  readonly attempt?: number;
  readonly nowMs: number;
  readonly watermarkMicros?: number;
  readonly ranges: readonly SourceRange[];
  /** Where each random function of the plan starts. */
  readonly seeds?: Readonly<Record<string, string>>;
  /** The sink's, from before it could have taken the batch. */
  readonly landmark?: Landmark;
}

/** Where the query stands after a micro-batch. */
export interface Commit {
  readonly batchId: number;
  readonly positions: readonly Position[];
  readonly watermarks: WatermarkState;
  /** The sink's, from after the batch, if it can be audited. */
  readonly landmark?: Landmark;
}

/** All that an attempt gave besides its rows and its state. With these saved, it never has to be computed again. */
export interface Outcome {
  readonly summary: BatchSummary;
  readonly sideRecords: readonly SideRecord[];
  /** The side output's, from before it could have taken them. */
  readonly sideLandmark?: Landmark;
}
