import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { claimMemory } from "../../../engine/columns/memory-meter.ts";
import { fromPortableBatch, type PortableBatch } from "../../../engine/columns/portable.ts";
import { Channel, moving } from "../../../platform/channel.ts";
import { createLogger } from "../../../platform/logger.ts";
import { yieldToOtherThreads } from "../../../platform/thread.ts";
import type { TableInfo, TableScan } from "../../ingest/ingest.ts";
import { loadPipeline, type PipelineSpec } from "../../ingest/pipeline.ts";
import { answer, parseRequest, type SqlRequest } from "./answer.ts";
import type { SqlLimits } from "./limits.ts";
import { MemoryGauge } from "./memory-gauge.ts";
import { serveTables } from "./served-tables.ts";
import { errorToReport } from "./thread-errors.ts";
import { ThreadMemory } from "./thread-memory.ts";

export interface SqlThreadData {
  readonly pipeline: PipelineSpec;
  readonly limits: SqlLimits;
  readonly gaugeCells: Uint32Array;
}

export interface SqlThreadHost {
  scan(request: TableScan, signal: AbortSignal): AsyncIterable<PortableBatch>;
}

export type SqlThread = typeof methods;

/** The reply crosses in pieces, so that neither thread holds a second copy of a long one. */
const PIECE_BYTES = 2 ** 20;

const { pipeline, limits, gaugeCells }: SqlThreadData = workerData;
let memory: ThreadMemory;
let tables: readonly TableInfo[] = [];

const methods = {
  async ready(): Promise<void> {
    await opening;
    memory = new ThreadMemory(new MemoryGauge(limits.memoryBytes, gaugeCells));
    yieldToOtherThreads();
  },

  async *answer(
    job: { readonly request: SqlRequest; readonly tables: readonly TableInfo[] },
    signal: AbortSignal,
  ): AsyncIterable<Uint8Array> {
    const engine = await opening;
    memory.beginQuery();
    tables = job.tables;
    // A pipeline may give a view of its stream the name of the query's table, and it is the table that is asked for.
    for (const { name } of tables) engine.catalog.dropTempView(name);
    try {
      for await (const chunk of answer(engine, parseRequest(engine, job.request), job.request.format, limits, signal)) {
        for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
          const own = new Uint8Array(chunk.subarray(at, at + PIECE_BYTES));
          yield moving(own, [own.buffer]);
        }
      }
    } catch (error) {
      throw errorToReport(error);
    }
  },

  /** Gives whether the thread is fit for another query. */
  tidy: (): boolean => memory.endQuery(),
};

const host = new Channel<SqlThreadHost>(parentPort as MessagePort, methods);

const opening = loadPipeline(pipeline, createLogger("warn")).then(({ session: { engine } }) => {
  serveTables(engine, {
    tables: () => tables,
    async *scan(request, schema) {
      const types = request.columns.map((column) => schema.fields[column].type);
      for await (const batch of host.stream("scan", request)) {
        claimMemory(batch.memory.byteLength);
        yield fromPortableBatch(types, batch);
      }
    },
  });
  return engine;
});
// `ready` reports a failure to load.
opening.catch(() => {});
