import type { Batch } from "../../engine/columns/batch.ts";
import type { ScanFilter } from "../../engine/plan/table.ts";
import type { PlanStep, StreamingQueryProgress } from "../../engine/streaming/query/progress.ts";
import type { Step } from "../../engine/streaming/query/watch.ts";

export type QueryState = "starting" | "running" | "standby" | "retrying" | "paused" | "failed" | "finished" | "stopped";

/** Counts since the service started. */
export interface QueryTotals {
  inputRecords: number;
  outputRows: number;
  malformedRecords: number;
  failedRecords: number;
  lateRecords: number;
  deadLetters: number;
}

/** The step that a query has been in for too long. */
export interface Stuck {
  readonly step: Step["name"];
  /** What the step waits for, such as a sink or a UDF. */
  readonly subject: string;
  readonly seconds: number;
}

export interface QuerySummary {
  readonly name: string;
  readonly state: QueryState;
  readonly message: string;
  /** Why it is retrying, or why it failed. */
  readonly error?: { readonly code: string; readonly message: string };
  readonly restarts: number;
  readonly stuck?: Stuck;
  /** The records between what is committed and the end of the log. It is null when `lagUnknown` says why. */
  readonly lag: number | null;
  readonly lagUnknown?: string;
  readonly partitionLags?: Readonly<Record<string, number>>;
  /** In a group, how many replicas have the query. */
  readonly replicas?: number;
  readonly totals: Readonly<QueryTotals>;
  readonly lastProgress?: StreamingQueryProgress;
}

export interface QueryDetail extends QuerySummary {
  readonly plan?: PlanStep;
  readonly recentProgress: readonly StreamingQueryProgress[];
  /** The query's rows of `system.bad_records`, newest first. */
  readonly badRecords: readonly Readonly<Record<string, unknown>>[];
}

export interface TableInfo {
  readonly name: string;
  readonly kind: string;
  readonly schema: readonly { readonly name: string; readonly type: string }[];
  /** The schema as DDL, which unlike the simple type names can be parsed back whatever the fields are called. */
  readonly ddl: string;
  /** The query that writes it. */
  readonly query?: string;
  /** The columns that identify a row of a live table. */
  readonly key?: readonly string[];
  readonly rows?: number;
  /** Where a Delta table is, so that others can read it directly. */
  readonly location?: string;
  /** Its id, since the same path on another machine may hold another table. */
  readonly id?: string;
}

export interface TableScan {
  readonly table: string;
  readonly columns: readonly number[];
  readonly filters: readonly ScanFilter[];
}

/** What the HTTP service needs of ingestion, whether that runs in this process or in another. */
export interface Ingest {
  /** Why it is not ready, or nothing if it is. */
  problems(): Promise<string[]>;
  queries(): Promise<QuerySummary[]>;
  query(name: string): Promise<QueryDetail>;
  pause(name: string): Promise<QuerySummary>;
  resume(name: string): Promise<QuerySummary>;
  tables(): Promise<TableInfo[]>;
  scan(request: TableScan, signal: AbortSignal): AsyncIterable<Batch>;
  /** Server-sent events. Either side ends the stream by aborting `connection`. */
  changes(
    table: string,
    lastEventId: string | undefined,
    connection: AbortController,
  ): Promise<AsyncIterable<Uint8Array>>;
}
