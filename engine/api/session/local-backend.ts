import { MillraceError } from "../../../platform/error.ts";
import type { StructType } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { type Batch, rowsOf } from "../../columns/batch.ts";
import type { Connector } from "../../connectors/connector.ts";
import { loadConnector } from "../../connectors/registry.ts";
import { evaluateConstant } from "../../execution/constant.ts";
import { closeOperator } from "../../execution/operator.ts";
import { planOperator } from "../../execution/planner.ts";
import { analyze } from "../../plan/analyzer/analyze.ts";
import { schemaOf } from "../../plan/logical/output.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import { isStreaming } from "../../plan/logical/traverse.ts";
import { optimize } from "../../plan/optimizer/optimize.ts";
import type { Query, ReadRequest } from "../../plan/syntax/query.ts";
import type { StreamTable, Table } from "../../plan/table.ts";
import { FaultLog } from "../../streaming/faults/fault-log.ts";
import type { StreamingQuery } from "../../streaming/query/streaming-query.ts";
import type { StartRequest } from "../../streaming/start/request.ts";
import type { Backend, BatchTarget, ExplainMode, Result, RunOptions, StreamTarget } from "../backend.ts";
import { actionFaults } from "./action-faults.ts";
import { DeclaredQueries } from "./declared-queries.ts";
import type { Engine } from "./engine.ts";
import { explainBatch, explainStream, likelyRun } from "./explain.ts";
import { RowCache } from "./row-cache.ts";

const DIRECTIONS = {
  read: "read",
  readStream: "read as a stream",
  write: "written",
  writeStream: "written as a stream",
};

/** One direction of a format's connector, or an error that says which directions it has. */
async function connectorFor<Direction extends keyof typeof DIRECTIONS>(
  format: string,
  direction: Direction,
  given?: Connector,
): Promise<Connector & Required<Pick<Connector, Direction>>> {
  const connector = given ?? (await loadConnector(format));
  if (connector[direction] !== undefined) return connector as Connector & Required<Pick<Connector, Direction>>;
  const others = Object.keys(DIRECTIONS).filter((each) => each in connector);
  throw new MillraceError(
    "UNSUPPORTED_DATA_SOURCE_OPERATION",
    `The format \`${format}\` cannot be ${DIRECTIONS[direction]}. It works with ${others.join(" and ")}.`,
  );
}

/** Runs queries in this process. */
export class LocalBackend implements Backend {
  readonly declared: DeclaredQueries;
  readonly #engine: Engine;
  readonly #optimizes: boolean;
  readonly #cache: RowCache;
  readonly #running = new Set<AbortController>();

  constructor(engine: Engine, optimizes: boolean) {
    this.declared = new DeclaredQueries(engine);
    this.#engine = engine;
    this.#optimizes = optimizes;
    this.#cache = new RowCache(engine.newBudget(), (plan) => this.#run(plan, {}));
  }

  async schema(query: Query, options: RunOptions = {}): Promise<StructType> {
    return schemaOf(await this.analyze(query, options));
  }

  async execute(query: Query, options: RunOptions = {}): Promise<Result> {
    const plan = await this.analyze(query, options);
    return { schema: schemaOf(plan), batches: this.#run(plan, options) };
  }

  async explain(query: Query, mode: ExplainMode, options: RunOptions = {}): Promise<string> {
    const analyzed = await this.analyze(query, options);
    return isStreaming(analyzed)
      ? explainStream(analyzed, likelyRun(analyzed), mode)
      : explainBatch(analyzed, this.#optimized(analyzed), mode);
  }

  async write(query: Query, { format, ...target }: BatchTarget): Promise<void> {
    const connector = await connectorFor(format, "write");
    const plan = await this.analyze(query, {});
    if (this.#engine.catalog.isStreaming(query)) {
      throw new MillraceError(
        "CALL_ON_STREAMING_DATASET_UNSUPPORTED",
        "A stream is written with writeStream, not write.",
      );
    }
    const control = this.#track();
    try {
      const { signal } = control;
      await connector.write(this.#run(plan, { signal }), { ...target, schema: schemaOf(plan), signal }, this.#engine);
    } finally {
      this.#running.delete(control);
    }
  }

  async start(query: Query, target: StreamTarget): Promise<StreamingQuery> {
    return this.#engine.streams.start(await this.startRequest(query, target));
  }

  setCached(query: Query, cached: boolean): void {
    if (cached) this.#cache.add(query);
    else this.#cache.remove(query);
  }

  async close(): Promise<void> {
    const reason = new MillraceError("SESSION_CLOSED", "The session was closed while the action ran.");
    for (const control of this.#running) control.abort(reason);
    await this.#engine.streams.stopAll();
    this.#cache.clear();
  }

  /** What streaming needs to start a writer. A service may add to it. */
  async startRequest(query: Query, target: StreamTarget): Promise<StartRequest> {
    const { format, name, outputMode, trigger, options, partitionBy } = target;
    const connector = await connectorFor(format, "writeStream", target.connector);
    this.#engine.checkOpen();
    return {
      name,
      outputMode,
      trigger,
      options,
      timeZone: this.#engine.settings.timeZone,
      analyze: (pins) => this.analyze(query, {}, pins),
      changesInPlaceOf: connector.changesInPlaceOf,
      createSink: (request) => connector.writeStream({ ...request, partitionBy }, this.#engine),
      openSideOutput: async (request, plan) => {
        const { openSideOutput } = await import("../../connectors/kafka/sink/side-output.ts");
        return openSideOutput(request, plan, this.#engine);
      },
      openPartitionedSideOutput: async (request, plan) => {
        const { openPartitionedSideOutput } = await import("../../connectors/kafka/sink/side-output.ts");
        return openPartitionedSideOutput(request, plan, this.#engine);
      },
    };
  }

  async analyze(query: Query, options: RunOptions, pins?: Map<string, string>): Promise<Plan> {
    const { catalog, settings } = this.#engine;
    this.#engine.checkOpen();
    const opened = new Map<ReadRequest, Promise<Table | StreamTable>>();
    return analyze(query, {
      settings: pins === undefined ? settings : { ...settings, pins },
      findTable: (name) => (catalog.isStreaming(query) ? this.declared.findForStream(name) : catalog.findTable(name)),
      tableNames: async () => (await catalog.listTables()).map((table) => table.name),
      findFunction: (name) => catalog.findFunction(name),
      functionNames: () => catalog.functionNames(),
      openRead: (request) => {
        const table = opened.get(request) ?? this.#open(request, options);
        opened.set(request, table);
        return table;
      },
      evaluate: evaluateConstant,
      collect: (plan) => this.#collect(plan, options),
      reuse: (node, plan) => this.#cache.reuse(node, plan),
    });
  }

  async #open(request: ReadRequest, { restricted }: RunOptions): Promise<Table | StreamTable> {
    if (restricted && !this.#engine.catalog.isReadByView(request)) {
      throw new MillraceError(
        "ACCESS_DENIED",
        "This SQL can read only registered tables and views, not files or topics.",
      );
    }
    if (request.streaming) return (await connectorFor(request.format, "readStream")).readStream(request, this.#engine);
    return (await connectorFor(request.format, "read")).read(request, this.#engine);
  }

  async #collect(plan: Plan, options: RunOptions): Promise<Value[][]> {
    const rows: Value[][] = [];
    for await (const batch of this.#run(plan, options)) for (const row of rowsOf(batch)) rows.push(row);
    return rows;
  }

  #optimized(plan: Plan): Plan {
    return this.#optimizes ? optimize(plan, { evaluate: evaluateConstant }) : plan;
  }

  /** A signal that closing the session aborts. */
  #track(): AbortController {
    this.#engine.checkOpen();
    const control = new AbortController();
    this.#running.add(control);
    return control;
  }

  async *#run(plan: Plan, options: RunOptions): AsyncIterable<Batch> {
    const { clock, logger } = this.#engine;
    options.signal?.throwIfAborted();
    const operator = planOperator(this.#optimized(plan));
    const control = this.#track();
    const abort = () => control.abort(options.signal?.reason);
    options.signal?.addEventListener("abort", abort);
    try {
      yield* operator.execute({
        signal: control.signal,
        nowMicros: Math.round(clock.nowMs() * 1000),
        faults: actionFaults(new FaultLog(logger, clock)),
        memory: options.memory ?? this.#engine.newBudget(),
      });
    } finally {
      options.signal?.removeEventListener("abort", abort);
      this.#running.delete(control);
      // A consumer that leaves early must also end what was started for it, such as a prefetch.
      control.abort();
      await closeOperator(operator);
    }
  }
}
