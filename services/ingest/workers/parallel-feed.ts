import { setImmediate } from "node:timers/promises";
import type { Engine } from "../../../engine/api/session/engine.ts";
import { untilAborted } from "../../../engine/api/udf/waiting.ts";
import { BATCH_ROWS, type Batch } from "../../../engine/columns/batch.ts";
import { partitionKey } from "../../../engine/connectors/kafka/log.ts";
import { batchOfRun } from "../../../engine/connectors/kafka/records/record-columns.ts";
import type { RecordSlice } from "../../../engine/connectors/kafka/records/record-slice.ts";
import { walkRecords } from "../../../engine/connectors/kafka/records/record-walk.ts";
import type { KafkaSource, UncountedSlice } from "../../../engine/connectors/kafka/source/stream-source.ts";
import type { Run } from "../../../engine/execution/operator.ts";
import type { Expression } from "../../../engine/plan/logical/expression.ts";
import { typesOf } from "../../../engine/plan/logical/output.ts";
import type { Plan } from "../../../engine/plan/logical/plan.ts";
import { expressionsOf, nodesOf, someExpression } from "../../../engine/plan/logical/traverse.ts";
import type { SourceRange } from "../../../engine/plan/table.ts";
import { CompiledPrefix } from "../../../engine/streaming/dataflow/compiled-prefix.ts";
import { type Feed, openLocalFeed, type Shortcut } from "../../../engine/streaming/dataflow/feed.ts";
import { partialTypesOf } from "../../../engine/streaming/operators/partial-aggregator.ts";
import { splitOptions } from "../../../engine/streaming/start/options.ts";
import type { StartRequest } from "../../../engine/streaming/start/request.ts";
import { containsType, type DataType } from "../../../schemas/data-type.ts";
import { type SharedPrefix, TASKS_PER_THREAD, type WorkerPool, type WorkerThread } from "./pool.ts";
import { fromPortableResult } from "./portable-result.ts";
import { fingerprintOf, replayFaults, runTask, type TaskResult } from "./task.ts";
import type { PrefixRequest } from "./worker-main.ts";

/** A smaller micro-batch is done on the main thread before the others could be asked. */
const LEAST_SHARED_RECORDS = BATCH_ROWS;

/** Partial results with more than a group for every this many records save nothing. */
const LEAST_RECORDS_PER_GROUP = 2;
/** After a slice that was not worth adding up, this many go as rows. */
const SLICES_BETWEEN_TRIES = 16;

interface Task extends UncountedSlice {
  readonly result: Promise<TaskResult>;
  isSettled: boolean;
}

/** A shortcut as threads need it. */
interface SharedShortcut extends Shortcut {
  readonly fingerprint: string;
  readonly types: readonly DataType[];
}

/**
 * Objects cannot cross threads, a seeded random function would depend on who ran it, and an async UDF's limit on
 * concurrency is meant for the whole process. A prefix with nothing to decode is not worth the copy.
 */
function canShare(prefix: Plan, { udf }: Engine): boolean {
  const isUdf = (name: string) => udf.list().some((each) => each.name === name);
  const staysHere = (each: Expression) =>
    (each.kind === "call" && each.binding.varies === "random") ||
    (each.kind === "batchCall" && each.binding.async === true && isUdf(each.name));
  const expressions = nodesOf(prefix).flatMap(expressionsOf);
  return (
    expressions.some((each) => each.args.length > 0) &&
    !expressions.some((root) => someExpression(root, staysHere)) &&
    !typesOf(prefix).some((type) => containsType(type, ({ kind }) => kind === "object"))
  );
}

/**
 * Deals the fetched bytes out to whichever thread is free, the main one included. That thread checks, decompresses and
 * decodes them, runs the stateless steps, and adds the rows up if it can. Results and faults are taken in the source's
 * order, so nothing after this can tell how many threads there were.
 */
class ParallelFeed implements Feed {
  readonly table: Feed["table"];
  readonly steps: Feed["steps"];
  readonly source: KafkaSource;
  recordsRead = 0;
  readonly #compiled: CompiledPrefix;
  readonly #prefix: SharedPrefix;
  readonly #types: readonly DataType[];
  readonly #pool: WorkerPool;
  #shortcut: SharedShortcut | undefined;
  #slicesUntilTry = 0;

  constructor(plan: Plan, compiled: CompiledPrefix, source: KafkaSource, request: PrefixRequest, pool: WorkerPool) {
    this.table = compiled.scan.table;
    this.steps = compiled.operator;
    this.source = source;
    this.#compiled = compiled;
    this.#prefix = { request, isRefused: false };
    this.#types = typesOf(plan);
    this.#pool = pool;
  }

  async *read({ from, to }: SourceRange, run: Run, shortcut?: Shortcut): AsyncIterable<Batch> {
    this.#shortcut ??= shortcut && {
      ...shortcut,
      fingerprint: fingerprintOf(shortcut.plan.aggregate),
      types: partialTypesOf(shortcut.plan),
    };
    const offsets = Object.entries(to.offsets).reduce((sum, [key, end]) => sum + end - (from.offsets[key] ?? 0), 0);
    const mostTasks = TASKS_PER_THREAD * (this.#pool.size + 1);
    const tasks: Task[] = [];
    for await (const each of this.source.slices(from, to, run.signal)) {
      const thread = offsets < LEAST_SHARED_RECORDS ? undefined : this.#pool.threadFor(this.#prefix);
      if (thread !== undefined) tasks.push(taskOf(each, this.#runOn(thread, each.slice, run)));
      else if (tasks.length === 0) yield* this.#runInTurn(each, run);
      else {
        const result = runTask(this.#compiled, each.slice, run, this.#prefix.request.deadLetters);
        tasks.push(taskOf(each, result));
        // Replies arrive only between turns of the event loop. A failure waits for its place in the order.
        await Promise.allSettled([result, setImmediate()]);
      }
      while (tasks[0]?.isSettled || tasks.length >= mostTasks) yield* this.#finish(tasks.shift() as Task, run);
    }
    for (const task of tasks) yield* this.#finish(task, run);
  }

  async close(): Promise<void> {
    this.#pool.close(this.#prefix);
    await this.#compiled.close().finally(() => this.source.close());
  }

  async *#runInTurn({ slice, count }: UncountedSlice, run: Run): AsyncIterable<Batch> {
    for (const records of walkRecords(slice)) {
      this.recordsRead += records.length;
      count(records.bytes);
      yield* this.#compiled.run(batchOfRun(records, this.#compiled.scan.columns), run);
    }
  }

  async #runOn(thread: WorkerThread, slice: RecordSlice, run: Run): Promise<TaskResult> {
    const shortcut = this.#slicesUntilTry-- > 0 ? undefined : this.#shortcut;
    const request = shortcut && { fingerprint: shortcut.fingerprint, limits: shortcut.limits() };
    const result = await thread.run(this.#prefix, slice, run.nowMicros, request);
    const groups = result.partial?.groups.length ?? result.recordCount;
    if (request && groups * LEAST_RECORDS_PER_GROUP > result.recordCount) this.#slicesUntilTry = SLICES_BETWEEN_TRIES;
    return fromPortableResult(result, slice, { rows: this.#types, groups: shortcut?.types ?? [] });
  }

  async *#finish({ slice, count, result, isSettled }: Task, run: Run): AsyncIterable<Batch> {
    const { recordCount, bytes, runs, partial } = await (isSettled ? result : untilAborted(run.signal, () => result));
    this.recordsRead += recordCount;
    count(bytes);
    for (const each of runs) {
      replayFaults(each, run.faults);
      yield* each.batches;
    }
    if (partial !== undefined) await this.#shortcut?.merge(partitionKey(slice.place), partial, run);
  }
}

function taskOf(slice: UncountedSlice, result: Promise<TaskResult>): Task {
  const task = { ...slice, result, isSettled: false };
  const settle = () => {
    task.isSettled = true;
  };
  result.then(settle, settle);
  return task;
}

let prefixesShared = 0;

/** The same request, with its stateless steps spread over the pool's threads where they can be. */
export function withWorkers(
  request: StartRequest & { readonly name: string },
  pool: WorkerPool,
  engine: Engine,
): StartRequest {
  const deadLetters = splitOptions(request.options)[0].deadLetterTopic !== undefined;
  let pins = new Map<string, string>();
  return {
    ...request,
    analyze(given) {
      pins = given;
      return request.analyze(given);
    },
    async openFeed(prefix, query, mode) {
      if (!canShare(prefix, engine)) return openLocalFeed(prefix, query, mode);
      const compiled = new CompiledPrefix(prefix);
      // Kafka and the embedded log are the only streams.
      const source = (await compiled.scan.table.open({ ...query, columns: compiled.scan.columns })) as KafkaSource;
      const shared = {
        id: prefixesShared++,
        query: request.name,
        fingerprint: fingerprintOf(prefix),
        pins,
        deadLetters,
        mode,
      };
      return new ParallelFeed(prefix, compiled, source, shared, pool);
    },
  };
}
