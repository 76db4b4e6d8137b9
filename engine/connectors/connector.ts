import type { Clock } from "../../platform/clock.ts";
import type { Logger } from "../../platform/logger.ts";
import type { Storage } from "../../platform/storage/storage.ts";
import type { StructType } from "../../schemas/data-type.ts";
import type { SqlSettings } from "../../schemas/settings.ts";
import type { Batch } from "../columns/batch.ts";
import type { ReadRequest } from "../plan/syntax/query.ts";
import type { StreamTable, Table } from "../plan/table.ts";
import type { SinkProvider, SinkRequest } from "../streaming/commit/sink.ts";
import type { ChangesInPlaceOf } from "../streaming/planning/stream-plan.ts";

/** What a connector may use of its session. */
export interface ConnectorContext {
  readonly settings: SqlSettings;
  readonly clock: Clock;
  readonly logger: Logger;
  /** The session's `kafka` option, which the Kafka connector checks. */
  readonly kafka: unknown;
  /** Opens a folder or an `s3://` prefix. */
  openStorage(location: string): Storage;
}

export interface WriteRequest {
  readonly schema: StructType;
  readonly options: Readonly<Record<string, string>>;
  readonly partitionBy: readonly string[];
}

export interface BatchWriteRequest extends WriteRequest {
  readonly mode: "errorifexists" | "append" | "overwrite" | "ignore";
  readonly signal: AbortSignal;
}

export interface StreamWriteRequest extends WriteRequest, SinkRequest {}

/** One `format(…)`. It implements the directions that it supports. */
export interface Connector {
  read?(request: ReadRequest, context: ConnectorContext): Promise<Table>;
  readStream?(request: ReadRequest, context: ConnectorContext): Promise<StreamTable>;
  write?(rows: AsyncIterable<Batch>, request: BatchWriteRequest, context: ConnectorContext): Promise<void>;
  readonly changesInPlaceOf?: ChangesInPlaceOf;
  writeStream?(request: StreamWriteRequest, context: ConnectorContext): Promise<SinkProvider>;
}
