import { randomUUID } from "node:crypto";
import { messageOf } from "../../../platform/error.ts";
import type { Logger } from "../../../platform/logger.ts";
import type { Table } from "../../plan/table.ts";
import { QueryDriver } from "../batch/local-driver.ts";
import type { QueryHome } from "../recover/recovery.ts";
import type { QueryDefinition } from "../start/definition.ts";
import type { BatchReport, PlanStep, StreamingQueryProgress, StreamingQueryStatus } from "./progress.ts";

/** What runs the batches behind a `StreamingQuery`, in this process or elsewhere. */
export interface QueryExecution {
  readonly id: string;
  readonly runId: string;
  readonly name: string | undefined;
  readonly logger: Logger;
  readonly status: StreamingQueryStatus;
  /** From the sink down. */
  readonly plan: PlanStep;
  /** What the sink lets SQL read. */
  readonly table?: Table;
  /** Whether it reads only its share of the partitions, when it has one. */
  readonly isShared?: boolean;
  /** The batches of this run from before this process knew of it. */
  readonly earlierProgress?: readonly StreamingQueryProgress[];
  /** Settles when the query has ended and holds nothing open. */
  run(report: (progress: StreamingQueryProgress) => void): Promise<void>;
  /** Resolves once all that the sources hold now is committed. If the query ends first, it may never settle. */
  catchUp(): Promise<void>;
  stop(): void;
  /** Ends `run` at once, when `stop` takes too long. */
  abort(): void;
  /** Ends `run`, and leaves the query to go on without this process. */
  detach?(): void;
}

/** Recovers a query in this process, which may throw. */
export async function localExecution(definition: QueryDefinition, home: QueryHome): Promise<QueryExecution> {
  const { name, logger, sink, outputMode } = definition;
  const identity = { id: home.queryId, runId: randomUUID(), name };
  let report: (progress: StreamingQueryProgress) => void = () => {};
  let lastReportAt = performance.now();
  const driver = new QueryDriver(definition, home, (batch: BatchReport) => {
    const inputRowsPerSecond = (1000 * batch.numInputRows) / (performance.now() - lastReportAt);
    lastReportAt = performance.now();
    report({ ...identity, ...batch, inputRowsPerSecond });
  });
  await driver.prepare();
  return {
    ...identity,
    logger,
    isShared: home.openSharedOutputs !== undefined,
    get status() {
      return driver.status;
    },
    get plan() {
      return { label: `WriteStream ${sink.name} ${outputMode}`, inputs: [driver.steps] };
    },
    get table() {
      return sink.table;
    },
    async run(listener) {
      report = listener;
      try {
        await driver.run();
      } finally {
        await home.checkpoint.close().catch((error) => {
          logger.warn(
            { cause: messageOf(error) },
            "The checkpoint was not released. The next start will take it over.",
          );
        });
      }
    },
    catchUp: () => driver.catchUp(),
    stop: () => driver.stop(),
    abort: () => driver.abort(),
  };
}
