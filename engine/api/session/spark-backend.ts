import { MillraceError } from "../../../platform/error.ts";
import type { StructType } from "../../../schemas/data-type.ts";
import { pickColumns } from "../../connectors/memory/held-table.ts";
import type { Query } from "../../plan/syntax/query.ts";
import type { Table } from "../../plan/table.ts";
import { parseAddress, type RemoteOptions, type SparkAddress } from "../../spark/client/address.ts";
import type { SparkCluster } from "../../spark/cluster.ts";
import type { StreamingQuery } from "../../streaming/query/streaming-query.ts";
import type { Backend, BatchTarget, ExplainMode, Result, RunOptions, StreamTarget } from "../backend.ts";
import { COLLECT } from "../dataset/actions.ts";
import type { Engine } from "./engine.ts";

/** Runs queries on Apache Spark. `restricted` SQL stays in this process, since Spark would let it read anything. */
export class SparkBackend implements Backend {
  readonly #engine: Engine;
  readonly #address: SparkAddress;
  #loading: Promise<SparkCluster> | undefined;

  constructor(engine: Engine, remote: string | RemoteOptions) {
    this.#engine = engine;
    this.#address = parseAddress(remote);
  }

  async schema(query: Query, options: RunOptions = {}): Promise<StructType> {
    if (options.restricted) return this.#engine.local.schema(query, options);
    return (await (await this.#cluster()).analyze(query, options.signal)).schema;
  }

  async execute(query: Query, options: RunOptions = {}): Promise<Result> {
    const { local } = this.#engine;
    if (options.restricted) return local.execute(query, options);
    // The rows become JavaScript values here, through the same encoders as local rows.
    const collects = query.kind === "deferred" && query.label === COLLECT;
    const { schema, batches } = await (await this.#cluster()).analyze(collects ? query.input : query, options.signal);
    if (this.#engine.catalog.isStreaming(query)) {
      throw new MillraceError(
        "CALL_ON_STREAMING_DATASET_UNSUPPORTED",
        "A stream has no end, so this action cannot run on it. Use writeStream.",
      );
    }
    if (!collects) return { schema, batches: batches() };
    const table: Table = {
      kind: "table",
      name: "rows from Spark",
      schema,
      async *scan({ columns, signal }) {
        for await (const batch of batches(signal)) yield pickColumns(batch, columns);
      },
    };
    return local.execute({ ...query, input: { kind: "source", table } }, options);
  }

  async explain(query: Query, mode: ExplainMode, options: RunOptions = {}): Promise<string> {
    if (options.restricted) return this.#engine.local.explain(query, mode, options);
    return (await this.#cluster()).explain(query, mode, options.signal);
  }

  async write(query: Query, target: BatchTarget): Promise<void> {
    await (await this.#cluster()).write(query, target);
  }

  async start(query: Query, target: StreamTarget): Promise<StreamingQuery> {
    const cluster = await this.#cluster();
    this.#engine.checkOpen();
    return this.#engine.streams.follow(target.name, () => cluster.start(query, target));
  }

  /** Throws what `start` would for a query that Spark cannot run, and sends nothing. */
  async checkStream(query: Query, target: StreamTarget): Promise<void> {
    await (await this.#cluster()).checkStream(query, target);
  }

  setCached(query: Query, cached: boolean): void {
    if (this.#engine.catalog.isStreaming(query)) return;
    // The action that follows waits on the same promise, so it comes after this, and reports any failure to load.
    this.#cluster().then(
      (cluster) => cluster.setCached(query, cached),
      () => {},
    );
  }

  async close(): Promise<void> {
    await this.#engine.local.close();
    const reason = new MillraceError("SESSION_CLOSED", "The session was closed while the action ran.");
    await (await this.#loading)?.close(reason);
  }

  /** gRPC is loaded only by a session that comes to use it. */
  async #cluster(): Promise<SparkCluster> {
    const { catalog, local, settings, kafka, logger } = this.#engine;
    this.#engine.checkOpen();
    this.#loading ??= import("../../spark/cluster.ts").then(
      ({ SparkCluster }) =>
        new SparkCluster(this.#address, {
          settings,
          kafka,
          logger,
          findTable: (name) => catalog.findTable(name),
          findFunction: (name) => catalog.findFunction(name),
          execute: (query) => local.execute(query),
        }),
    );
    return this.#loading;
  }
}
