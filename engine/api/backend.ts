import type { StructType } from "../../schemas/data-type.ts";
import type { Batch } from "../columns/batch.ts";
import type { BatchWriteRequest, Connector } from "../connectors/connector.ts";
import type { MemoryBudget } from "../execution/memory.ts";
import type { Query } from "../plan/syntax/query.ts";
import type { OutputMode } from "../streaming/commit/sink.ts";
import type { StreamingQuery } from "../streaming/query/streaming-query.ts";
import type { Trigger } from "../streaming/start/trigger.ts";

export type ExplainMode = "simple" | "extended" | "codegen";

export interface RunOptions {
  readonly signal?: AbortSignal;
  /** By default, a budget of the session's limit. Pass one to hold the result under the same limit as the run. */
  readonly memory?: MemoryBudget;
  /** For SQL from outside: it may read registered tables and views, and nothing else. */
  readonly restricted?: boolean;
}

/** Analysis is over by the time there is a result. The work happens as `batches` is read, and ends if it is left. */
export interface Result {
  readonly schema: StructType;
  readonly batches: AsyncIterable<Batch>;
}

interface Target {
  readonly format: string;
  readonly options: Readonly<Record<string, string>>;
  readonly partitionBy: readonly string[];
}

export interface BatchTarget extends Target {
  readonly mode: BatchWriteRequest["mode"];
}

export interface StreamTarget extends Target {
  /** Stands in for the format's connector, where the sink is the user's code. */
  readonly connector?: Connector;
  readonly name?: string;
  readonly outputMode?: OutputMode;
  readonly trigger?: Trigger;
}

/** What runs a session's queries. The API builds syntax, and hands it over here and nowhere else. */
export interface Backend {
  schema(query: Query, options?: RunOptions): Promise<StructType>;
  execute(query: Query, options?: RunOptions): Promise<Result>;
  explain(query: Query, mode: ExplainMode, options?: RunOptions): Promise<string>;
  write(query: Query, target: BatchTarget): Promise<void>;
  start(query: Query, target: StreamTarget): Promise<StreamingQuery>;
  /** Whether to keep the rows of this very node once they have been computed. */
  setCached(query: Query, cached: boolean): void;
  close(): Promise<void>;
}
