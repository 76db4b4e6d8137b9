import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { fromPortableSlice, type PortableSlice } from "../../../engine/connectors/kafka/records/record-slice.ts";
import type { Run } from "../../../engine/execution/operator.ts";
import { nodesOf } from "../../../engine/plan/logical/traverse.ts";
import type { OutputMode } from "../../../engine/streaming/commit/sink.ts";
import { CompiledPrefix } from "../../../engine/streaming/dataflow/compiled-prefix.ts";
import { PartialAggregator, type PartialLimits } from "../../../engine/streaming/operators/partial-aggregator.ts";
import { partialPlanOf } from "../../../engine/streaming/planning/partial-plan.ts";
import { cutPrefixes, optimizeStream } from "../../../engine/streaming/planning/stream-plan.ts";
import { Channel, moving } from "../../../platform/channel.ts";
import { createLogger } from "../../../platform/logger.ts";
import { asQuery, OwnerNote, UserCalls } from "../../../platform/user-code.ts";
import { stackOf } from "../guard/blame.ts";
import { allowInspection } from "../guard/inspection.ts";
import { catchUnhandledErrors, type UnhandledError } from "../guard/unhandled-errors.ts";
import { loadPipeline, type PipelineSpec } from "../pipeline.ts";
import { memoryOf, toPortableResult } from "./portable-result.ts";
import { fingerprintOf, runTask, type TaskResult } from "./task.ts";

export interface WorkerData {
  readonly pipeline: PipelineSpec;
  readonly note: SharedArrayBuffer;
}

/** How a thread finds the same steps in its own copy of the pipeline. */
export interface PrefixRequest {
  readonly mode: OutputMode;
  readonly id: number;
  readonly query: string;
  readonly fingerprint: string;
  readonly pins: Map<string, string>;
  readonly deadLetters: boolean;
}

/** Asks for the rows to be added up, if this thread's copy of the query has the same aggregation. */
export interface PartialRequest {
  readonly fingerprint: string;
  readonly limits: PartialLimits;
}

interface TaskRequest {
  readonly id: number;
  readonly slice: PortableSlice;
  readonly nowMicros: number;
  readonly partial: PartialRequest | undefined;
}

interface OpenPrefix {
  readonly query: string;
  readonly compiled: CompiledPrefix;
  readonly deadLetters: boolean;
  readonly partial: { readonly fingerprint: string; readonly aggregator: PartialAggregator } | undefined;
}

export type WorkerMethods = typeof methods;

const { pipeline, note } = workerData as WorkerData;
allowInspection(new OwnerNote(note));
const logger = createLogger("warn");
const loading = loadPipeline(pipeline, logger);
// `open` reports a failure to load.
loading.catch(() => {});
const opened = new Map<number, OpenPrefix>();
const { signal } = new AbortController();
let lastTask: Promise<unknown> = Promise.resolve();

async function resultOf(task: TaskRequest, prefix: OpenPrefix, run: Omit<Run, "faults">): Promise<TaskResult> {
  const result = await runTask(prefix.compiled, fromPortableSlice(task.slice), run, prefix.deadLetters);
  const rows = result.runs.flatMap(({ batches }) => batches);
  if (rows.length === 0 || task.partial === undefined || task.partial.fingerprint !== prefix.partial?.fingerprint) {
    return result;
  }
  const partial = await prefix.partial.aggregator.aggregate(rows, task.partial.limits, run);
  return partial ? { ...result, runs: result.runs.map((each) => ({ ...each, batches: [] })), partial } : result;
}

async function answer(task: TaskRequest) {
  const { engine } = (await loading).session;
  const prefix = opened.get(task.id);
  if (prefix === undefined) throw new Error("The query has stopped.");
  const run = { signal, nowMicros: task.nowMicros, memory: engine.newBudget() };
  const result = toPortableResult(await asQuery(prefix.query, new UserCalls(), () => resultOf(task, prefix, run)));
  const udfs = engine.udf.list().map(({ counters }) => ({ ...counters }));
  for (const { counters } of engine.udf.list()) Object.assign(counters, { calls: 0, errors: 0, seconds: 0 });
  const spare = task.slice.memory;
  return moving({ result, udfs, spare }, [spare, ...memoryOf(result)]);
}

const methods = {
  /** False if this thread's copy of the query does not have exactly one prefix like the one that is asked for. */
  async open({ id, query, fingerprint, pins, deadLetters, mode }: PrefixRequest): Promise<boolean> {
    const { session, writers } = await loading;
    const writer = writers.get(query);
    if (writer === undefined) return false;
    const plan = optimizeStream(await session.engine.local.analyze(writer.query, {}, pins), mode);
    const { prefixes, cuts, rest } = cutPrefixes(plan);
    const matching = prefixes.filter((prefix) => fingerprintOf(prefix) === fingerprint);
    if (matching.length !== 1) return false;
    const cut = cuts[prefixes.indexOf(matching[0])];
    const above = nodesOf(rest)
      .map(partialPlanOf)
      .find((each) => each?.scan.table === cut);
    const partial = above && { fingerprint: fingerprintOf(above.aggregate), aggregator: new PartialAggregator(above) };
    opened.set(id, { query, compiled: new CompiledPrefix(matching[0]), deadLetters, partial });
    return true;
  },

  /** Tasks run one after another, as a compiled prefix requires. */
  run(task: TaskRequest): ReturnType<typeof answer> {
    const result = lastTask.then(() => answer(task));
    lastTask = result.catch(() => {});
    return result;
  },

  async close(id: number): Promise<void> {
    await lastTask;
    await opened.get(id)?.compiled.close();
    opened.delete(id);
  },

  async stop(): Promise<void> {
    await (await loading).session.close();
  },
};

const channel = new Channel<{ unhandled(error: UnhandledError): void }>(parentPort as MessagePort, methods);
catchUnhandledErrors(
  (error) => void channel.call("unhandled", error),
  (thrown) => {
    logger.error(
      { code: "INTERNAL_ERROR", stack: stackOf(thrown) },
      "A worker thread met a fault in Millrace, and ends",
    );
    process.exit(1);
  },
);
