import { deepStrictEqual } from "node:assert";
import { inspect } from "node:util";
import { MillraceError } from "../../platform/error.ts";
import { MemoryStorage } from "../../platform/storage/memory.ts";
import { openStorage } from "../../platform/storage/open.ts";
import { subfolder } from "../../platform/storage/subfolder.ts";
import { Dataset } from "../api/dataset/dataset.ts";
import type { PipelineQueries } from "../api/pipeline.ts";
import type { SessionOptions } from "../api/session/options.ts";
import { Session } from "../api/session/session.ts";
import { EmbeddedLog } from "../connectors/kafka/embedded/embedded-log.ts";
import type { Duration } from "../plan/stateful-function.ts";
import type { OutputMode } from "../streaming/commit/sink.ts";
import type { StreamingQuery } from "../streaming/query/streaming-query.ts";
import { ManualClock } from "./manual-clock.ts";

const CHECKPOINTS = "stream-test:";

/** A stream whose rows the test is given, or a pipeline, whose writers keep their own sinks. */
export type Program<T> = (session: Session) => Dataset<T> | PipelineQueries | Promise<PipelineQueries>;

export interface StreamTestOptions {
  /** The topics to create, with the number of partitions of each. */
  readonly topics: Readonly<Record<string, number>>;
  /** For a program that returns a stream. By default, "append". */
  readonly outputMode?: OutputMode;
  /** Writer options for a program that returns a stream, such as `deadLetterTopic`. */
  readonly options?: Readonly<Record<string, string | number | boolean>>;
  readonly session?: Omit<SessionOptions, "kafka" | "clock">;
  /** Where the clock starts. By default, the real time. */
  readonly startTime?: Date | number;
}

/** Text and bytes go as they are, and anything else as JSON. */
function payloadOf(value: unknown): string | Uint8Array | null {
  if (value === null || typeof value === "string" || value instanceof Uint8Array) return value;
  return JSON.stringify(value);
}

function expectSameRows(actual: readonly unknown[], expected: readonly unknown[]): void {
  const textOf = (row: unknown) =>
    inspect(row, { depth: null, sorted: true, maxArrayLength: null, maxStringLength: null });
  const sorted = (rows: readonly unknown[]) =>
    rows
      .map((row) => ({ row, text: textOf(row) }))
      .sort((a, b) => (a.text < b.text ? -1 : 1))
      .map(({ row }) => row);
  deepStrictEqual(sorted(actual), sorted(expected));
}

/**
 * Runs a streaming program step by step, on an embedded log with a manual clock. Every step that looks at results first
 * waits for the queries to finish what they have, so a test never sleeps.
 *
 * @example
 * const test = await StreamTest.start(countByOrigin, { topics: { flights: 2 }, outputMode: "update" });
 * test.addData("flights", [{ origin: "SFO" }]);
 * await test.restart();
 * await test.expectRows([{ origin: "SFO", count: 1n }]);
 * await test.stop();
 */
export class StreamTest<T = unknown> {
  readonly log = new EmbeddedLog();
  readonly clock: ManualClock;
  readonly #options: StreamTestOptions;
  readonly #checkpoints = new MemoryStorage(CHECKPOINTS);
  #program: Program<T>;
  #session!: Session;
  #queries: StreamingQuery[] = [];
  #batches: T[][] = [];

  private constructor(program: Program<T>, options: StreamTestOptions) {
    this.clock = new ManualClock(options.startTime ?? Date.now());
    this.#program = program;
    this.#options = options;
  }

  static async start<T>(program: Program<T>, options: StreamTestOptions): Promise<StreamTest<T>> {
    const test = new StreamTest(program, options);
    for (const [topic, partitions] of Object.entries(options.topics)) test.log.createTopic(topic, { partitions });
    await test.#start();
    return test;
  }

  /** Each restart makes a new one. */
  get session(): Session {
    return this.#session;
  }

  get queries(): readonly StreamingQuery[] {
    return this.#queries;
  }

  /** Appends values to a topic. What is added with no `await` between lands in one batch. For keys, use `log.append`. */
  addData(topic: string, values: readonly unknown[], { partition = 0 }: { readonly partition?: number } = {}): void {
    const timestamp = Math.floor(this.clock.nowMs());
    this.log.append(
      topic,
      values.map((value) => ({ partition, value: payloadOf(value), timestamp })),
    );
  }

  /** Waits until the queries have nothing left to do, including what one writes for another to read. */
  async processAllAvailable(): Promise<void> {
    const progress = () => this.#queries.map((query) => query.lastProgress?.batchId).join();
    for (let before: string | undefined; before !== progress(); ) {
      before = progress();
      for (const query of this.#queries) await query.processAllAvailable();
    }
  }

  async advanceTime(duration: Duration): Promise<void> {
    await this.processAllAvailable();
    this.clock.advance(duration);
    await this.processAllAvailable();
  }

  /** Stops everything and resumes from the checkpoints in a new session, with a changed program if one is given. */
  async restart(program: Program<T> = this.#program): Promise<void> {
    await this.processAllAvailable();
    await this.stop();
    this.#program = program;
    await this.#start();
  }

  /** The rows of each micro-batch that gave any, since they were last taken. */
  async takeBatches(): Promise<T[][]> {
    await this.processAllAvailable();
    return this.#batches.splice(0);
  }

  /** Checks the rows that have come since they were last taken, in any order. */
  async expectRows(expected: readonly T[]): Promise<void> {
    const batches = await this.takeBatches();
    expectSameRows(this.#options.outputMode === "complete" ? (batches.at(-1) ?? []) : batches.flat(1), expected);
  }

  /** Checks the result of SQL over the tables of a pipeline's queries, in any order. */
  async expectSql(sql: string, expected: readonly unknown[]): Promise<void> {
    await this.processAllAvailable();
    expectSameRows(await this.#session.sql(sql).collect(), expected);
  }

  stop(): Promise<void> {
    return this.#session.close();
  }

  async #start(): Promise<void> {
    const open = (location: string) =>
      location.startsWith(CHECKPOINTS)
        ? subfolder(this.#checkpoints, location.slice(CHECKPOINTS.length))
        : openStorage(location);
    this.#session = new Session({ openStorage: open, ...this.#options.session, kafka: this.log, clock: this.clock });
    this.#queries = [];
    try {
      const writers = new Map(Object.entries(await this.#writers()));
      for (const [name, writer] of this.#session.engine.local.declared.declare(writers)) {
        this.#queries.push(
          await writer
            .queryName(name)
            .option("checkpointLocation", CHECKPOINTS + name)
            .start(),
        );
      }
    } catch (error) {
      await this.stop();
      throw error;
    }
  }

  async #writers(): Promise<PipelineQueries> {
    const { outputMode = "append", options = {} } = this.#options;
    const built = await this.#program(this.#session);
    if (typeof built !== "object" || built === null) {
      throw new MillraceError("INVALID_ARGUMENT", "The program must return a stream, or an object of writers.");
    }
    if (!(built instanceof Dataset)) return built;
    const writer = built.writeStream.outputMode(outputMode).options(options);
    writer.foreachBatch(async (batch) => {
      const rows = await batch.collect();
      if (rows.length > 0) this.#batches.push(rows);
    });
    return { test: writer };
  }
}
