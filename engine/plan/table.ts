import type { StructType } from "../../schemas/data-type.ts";
import type { Value } from "../../schemas/value.ts";
import type { Batch } from "../columns/batch.ts";
import type { RecordRef } from "../columns/origin.ts";
import type { RecordFault } from "../formats/decoder.ts";

/** A condition that every wanted row meets. `path` names a column, then fields within it. Values have its type. */
export type ScanFilter = { readonly path: readonly string[] } & (
  | { readonly operator: "=" | "<" | "<=" | ">" | ">="; readonly value: Value }
  | { readonly operator: "in"; readonly values: readonly Value[] }
  | { readonly operator: "isNull" | "isNotNull" }
);

/** Decides what becomes of bad records. `record` is undefined for a row that no single record stands behind. */
export interface FaultHandler {
  /** A decoder gave the row its lenient result. Returns true to drop the record from the output. */
  malformed(record: RecordRef | undefined, fault: RecordFault): boolean;
  /** Computing the row threw. Either throws, which ends the run, or returns, which drops the record. */
  failed(record: RecordRef | undefined, error: unknown): void;
  warn(message: string): void;
}

export interface ScanRequest {
  /** The wanted columns, as positions in the schema, in the order to return them. There may be none. */
  readonly columns: readonly number[];
  /** Only a hint for skipping data: the engine checks every row again. */
  readonly filters: readonly ScanFilter[];
  readonly faults: FaultHandler;
  readonly signal: AbortSignal;
}

/** Rows that can be read any number of times. */
export interface Table {
  readonly kind: "table";
  /** For plans and messages, such as "parquet flights/2010". It holds no secret. */
  readonly name: string;
  readonly schema: StructType;
  /** A rough size, for choosing which side of a join to hold in memory. */
  readonly estimatedRows?: number;
  /** Differs whenever the rows do. A table without it keeps its rows, so a stream that joins it reads it once. */
  version?(): unknown;
  /** Tells a stored table from any other at the same path, once it is known. */
  readonly id?: string;
  scan(request: ScanRequest): AsyncIterable<Batch>;
}

/** The next offset to read in each partition. Checkpoints store it as JSON. */
export interface Position {
  readonly offsets: Readonly<Record<string, number>>;
  /** Whatever else the source needs to notice that it is reading something else, such as topic ids. */
  readonly identity?: Readonly<Record<string, string>>;
  /** The leader epoch under which each offset was reached. It tells whether a later leader has the same records. */
  readonly epochs?: Readonly<Record<string, number>>;
  /** Where it stood in topics that have gone from view, in case they come back. */
  readonly vanished?: readonly VanishedTopic[];
}

export interface VanishedTopic {
  readonly topic: string;
  /** Whether it still exists, and the query may not see it or has left it out. */
  readonly isHidden: boolean;
  readonly position: Position;
}

export interface PollRequest {
  readonly from: Position;
  /** Go no further than this, and leave out partitions that it lacks. */
  readonly until?: Position;
  /** How long to wait when there is nothing new. It may be 0 or Infinity. */
  readonly waitMs: number;
  /** Roughly the most input to take. Beyond what the source prefetches, `read` fetches as it goes. */
  readonly maxBytes: number;
  /** The most offsets to take, though each partition with a backlog gives at least one. */
  readonly maxOffsets?: number;
  /** Ends the wait early, without an error. */
  readonly signal: AbortSignal;
}

/** The input of one micro-batch. Where `to` equals `from` there is nothing new. */
export interface SourceRange {
  /** The requested position, with new partitions added and any tolerated data loss skipped. */
  readonly from: Position;
  readonly to: Position;
  /** Offsets left after `to` in each partition, as far as is known. Above 0, it holds the watermark back. */
  readonly backlog: Readonly<Record<string, number>>;
  /**
   * The partitions in which an open transaction keeps records out of reach. They hold the watermark back too, since a
   * commit reaches a transaction's partitions one at a time.
   */
  readonly blocked?: readonly string[];
  /** Offsets that were gone before they were read, under `failOnDataLoss=false`. */
  readonly lostRecords: number;
}

/** One query's reader of a stream. An unreachable broker throws an `OutageError`, and any call may be retried. */
export interface StreamSource {
  /** Where a query with no checkpoint starts. */
  initialPosition(): Promise<Position>;
  /** The end of what can be read now. */
  latestPosition(): Promise<Position>;
  /** The end of what has been written, which takes in the records that an open transaction keeps out of reach. */
  writtenPosition(): Promise<Position>;
  /** Fetches first, and then says how far the next micro-batch goes. */
  poll(request: PollRequest): Promise<SourceRange>;
  /**
   * Exactly the records from `from` up to `to`, prefetched or fetched again, in the same order each time: partition by
   * partition, then by offset. Each batch is from one partition and has an origin.
   */
  read(from: Position, to: Position, signal: AbortSignal): AsyncIterable<Batch>;
  /** The bytes that `read` has given so far. */
  readonly bytesRead: number;
  /** Whether it can get past what made a read fail with `error`, if the batch is run again. */
  canMend(error: unknown): boolean;
  /** Tells the outside world, such as lag tools, that everything before `position` is done. It never fails the query. */
  acknowledge(position: Position): void;
  close(): Promise<void>;
}

export interface OpenSourceRequest {
  readonly queryId: string;
  readonly queryName?: string;
  /** The wanted columns, as in `ScanRequest`. */
  readonly columns: readonly number[];
  /** Keeps the source to some of the partitions, given each one's key and number, when several readers share them. */
  readonly owns?: (partition: string, number: number) => boolean;
  /** Is given each wait for records that are known to be there, so that a query can tell what holds it up. */
  readonly fetching?: <T>(wait: Promise<T>, obstacle?: string) => Promise<T>;
}

/** Rows that keep arriving. */
export interface StreamTable {
  readonly kind: "stream";
  /** For plans and messages, such as "kafka flights". It holds no secret. */
  readonly name: string;
  readonly schema: StructType;
  /** Whether it would read a topic of this name. */
  selects?(topic: string): boolean;
  open(request: OpenSourceRequest): Promise<StreamSource>;
}
