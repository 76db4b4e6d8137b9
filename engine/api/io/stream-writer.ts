import { MillraceError } from "../../../platform/error.ts";
import type { Connector } from "../../connectors/connector.ts";
import { foreachBatchConnector } from "../../connectors/foreach-batch/connector.ts";
import type { Query } from "../../plan/syntax/query.ts";
import type { OutputMode } from "../../streaming/commit/sink.ts";
import type { StreamingQuery } from "../../streaming/query/streaming-query.ts";
import { parseOutputMode } from "../../streaming/start/options.ts";
import type { Trigger } from "../../streaming/start/trigger.ts";
import type { StreamTarget } from "../backend.ts";
import { checkFunction } from "../dataset/checks.ts";
import type { Dataset } from "../dataset/dataset.ts";
import { frameRows } from "../dataset/row-type.ts";
import type { ColumnsOf, Flat } from "../typing/lookup.ts";
import { FormatBuilder } from "./options.ts";

const FOREACH_BATCH = "foreachBatch";

/** A row of a changing table as `foreachBatch` gets it: its columns, and what happened to it. */
type Change<T> = Flat<ColumnsOf<T> & { _change_type: "insert" | "delete" | "update_preimage" | "update_postimage" }>;

/**
 * Describes a streaming query, which `start` or a pipeline's service then runs.
 *
 * @example
 * await delays.writeStream.outputMode("update").format("live").queryName("delays").option("checkpointLocation", dir).start();
 */
export class DataStreamWriter<T = unknown> extends FormatBuilder {
  readonly #source: Dataset<T>;
  #name: string | undefined;
  #outputMode: OutputMode | undefined;
  #trigger: Trigger | undefined;
  #partitionBy: readonly string[] = [];
  #foreachBatch: Connector | undefined;

  /** @internal */
  constructor(source: Dataset<T>) {
    super();
    this.#source = source;
  }

  /**
   * By default, "append". "changes" runs any plan, and keeps the sink equal to its batch answer. `live` and `console`
   * choose it by themselves for a plan that "append" refuses.
   */
  outputMode(mode: "append" | "update" | "complete"): this;
  outputMode(mode: "changes"): DataStreamWriter<Change<T>>;
  outputMode(mode: OutputMode): this;
  outputMode(mode: OutputMode): unknown {
    this.#outputMode = parseOutputMode(mode);
    return this;
  }

  /** `{ processingTime: "1 second" }` or `{ availableNow: true }`. By default, a batch starts as soon as there is data. */
  trigger(trigger: Trigger): this {
    this.#trigger = trigger;
    return this;
  }

  /** Names the query, and the table that SQL can read its results from. */
  queryName(name: string): this {
    this.#name = name;
    return this;
  }

  partitionBy(...columns: readonly string[]): this {
    this.#partitionBy = columns.flat();
    return this;
  }

  /** Hands each micro-batch to `fn`, and waits for it. After a crash, the last one may come again under the same id. */
  foreachBatch(fn: (batch: Dataset<T>, batchId: number) => unknown): this {
    checkFunction(fn, FOREACH_BATCH);
    this.#foreachBatch = foreachBatchConnector(async (table, batchId) => {
      const { rows } = this.#source;
      const isChange = this.#outputMode === "changes";
      await fn(this.#source.derive({ kind: "source", table }, isChange ? frameRows(rows.forms) : rows), batchId);
    });
    return this.format(FOREACH_BATCH);
  }

  /** Checks the plan, recovers from the checkpoint, and resolves once the query is running. */
  async start(path?: string): Promise<StreamingQuery> {
    return this.#source.engine.backend.start(this.query, this.target(path === undefined ? {} : { path }));
  }

  /** @internal */
  get query(): Query {
    return this.#source.columnar("writeStream");
  }

  /** @internal The writer's settings as they stand. A service overrides `queryName` and `checkpointLocation`. */
  target({ queryName, ...overrides }: Readonly<Record<string, string>> = {}): StreamTarget {
    const format = this.chosenFormat;
    if (format === undefined) {
      throw new MillraceError(
        "MISSING_OPTION",
        'The writer has no sink. Call format("live"), "kafka", "delta", "console" or "memory", or foreachBatch(fn).',
      );
    }
    return {
      format,
      connector: format === FOREACH_BATCH.toLowerCase() ? this.#foreachBatch : undefined,
      name: queryName ?? this.#name ?? this.chosenOption("queryName"),
      outputMode: this.#outputMode,
      trigger: this.#trigger,
      options: this.chosenOptions({ ...overrides, queryName: undefined }),
      partitionBy: this.#partitionBy,
    };
  }
}
