import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { type Batch, batchOf } from "../../engine/columns/batch.ts";
import { kafkaConnector } from "../../engine/connectors/kafka/connector.ts";
import { EmbeddedLog } from "../../engine/connectors/kafka/embedded/embedded-log.ts";
import { type Log, OPEN_LOG } from "../../engine/connectors/kafka/log.ts";
import { COMPRESSIONS } from "../../engine/connectors/kafka/records/compression.ts";
import { openSideOutput } from "../../engine/connectors/kafka/sink/side-output.ts";
import { kafkaSink, writeToKafka } from "../../engine/connectors/kafka/sink/sink.ts";
import type { Plan } from "../../engine/plan/logical/plan.ts";
import type { BatchInfo, Sink } from "../../engine/streaming/commit/sink.ts";
import { MillraceError } from "../../platform/error.ts";
import { parseSchema } from "../../schemas/ddl.ts";
import type { Value } from "../../schemas/value.ts";
import { createTopic } from "../../scripts/parts/kafka-admin.ts";
import { hasKafka, sharedKafka, uniqueName } from "../support/kafka.ts";
import { type Backend, describeOnBothLogs, newTopic } from "./backends.ts";
import { bytes, contextOf, never, numbered, readRows, readValues, text } from "./records.ts";

type HasKafka = Pick<Backend, "kafka">;
type Options = Record<string, string>;

const info = (batchId: number): BatchInfo => ({ batchId, positions: [], nowMicros: 0, signal: never });

async function* rowsOf(ddl: string, rows: Value[][]): AsyncIterable<Batch> {
  const types = parseSchema(ddl).fields.map(({ type }) => type);
  if (rows.length > 0) yield batchOf(types, rows);
}

const valueRows = (values: string[]) =>
  rowsOf(
    "value STRING",
    values.map((value) => [value]),
  );

function write(backend: HasKafka, options: Options, ddl: string, rows: Value[][]): Promise<void> {
  const request = { schema: parseSchema(ddl), options, partitionBy: [], mode: "append", signal: never } as const;
  return writeToKafka(rowsOf(ddl, rows), request, contextOf(backend));
}

async function openSink(backend: HasKafka, topic: string, queryId: string, warnings?: string[]): Promise<Sink> {
  const request = {
    schema: parseSchema("value STRING"),
    options: { topic },
    partitionBy: [],
    outputMode: "append",
  } as const;
  const provider = await kafkaSink(request, contextOf(backend, warnings));
  const sink = await provider.open({ queryId });
  onTestFinished(() => sink.close());
  return sink;
}

/** The same log, with some of its methods replaced. */
function altered({ kafka }: HasKafka, changes: Partial<Log>): HasKafka {
  const provider = { [OPEN_LOG]: () => Object.assign((kafka as EmbeddedLog)[OPEN_LOG](), changes) };
  return { kafka: provider as EmbeddedLog };
}

describeOnBothLogs("the sink", (backend) => {
  test("writes the topic, partition, key, value and headers of each row, and ignores other columns", async () => {
    const [a, b] = [await newTopic(backend(), 2), await newTopic(backend())];
    const ddl =
      "other INT, topic STRING, partition INT, key STRING, value BINARY, headers ARRAY<STRUCT<key: STRING, value: BINARY>>";
    const headers = [
      ["h", bytes("1")],
      ["h", null],
    ];
    await write(backend(), {}, ddl, [
      [7, a, 1, "é", null, headers],
      [7, b, null, null, bytes(""), null],
      [7, a, 1, "", bytes("v"), []],
    ]);
    const read = (subscribe: string) =>
      readRows(backend(), { subscribe, includeHeaders: "true" }, ["partition", "key", "value", "headers"]);
    expect(await read(a)).toEqual([
      [1, bytes("é"), null, headers],
      [1, bytes(""), bytes("v"), null],
    ]);
    expect(await read(b)).toEqual([[0, null, bytes(""), null]]);
  });

  test.each(COMPRESSIONS)(
    "splits more than a broker takes at once, keeping order, with compression %s",
    async (compression) => {
      const topic = await newTopic(backend());
      const values = numbered(1500, "x".repeat(1000));
      await write(
        backend(),
        { topic, "kafka.compression.type": compression },
        "value STRING",
        values.map((value) => [value]),
      );
      expect(await readValues(backend(), { subscribe: topic })).toEqual(values);
    },
  );

  test("names a record that it cannot write", async () => {
    const topic = await newTopic(backend());
    const large = write(backend(), { topic, "kafka.max.request.size": "999" }, "value STRING", [["x".repeat(999)]]);
    await expect(large).rejects.toMatchObject({
      code: "KAFKA_RECORD_TOO_LARGE",
      message: expect.stringContaining(topic),
    });
    await expect(write(backend(), { topic }, "partition INT, value STRING", [[3, "v"]])).rejects.toThrow(
      "no partition 3",
    );
    await expect(write(backend(), {}, "topic STRING, value STRING", [[null, "v"]])).rejects.toThrow("null `topic`");
  });

  test("commits each batch with its id, and shows nothing of one that fails", async () => {
    const [topic, queryId] = [await newTopic(backend()), uniqueName("query")];
    const sink = await openSink(backend(), topic, queryId);
    expect(sink.committedBatchId).toBeUndefined();
    await sink.write(valueRows(["a"]), info(0));
    await sink.write(valueRows([]), info(1));
    await sink.write(valueRows(["b"]), info(2));
    async function* failing(): AsyncIterable<Batch> {
      yield* valueRows(numbered(3, "x".repeat(600_000)));
      throw new Error("a lambda threw");
    }
    await expect(sink.write(failing(), info(3))).rejects.toThrow("a lambda threw");
    const reopened = await openSink(backend(), topic, queryId);
    expect(reopened.committedBatchId).toBe(2);
    await reopened.write(valueRows(["c"]), info(3));
    expect((await openSink(backend(), topic, queryId)).committedBatchId).toBe(3);
    expect(await readValues(backend(), { subscribe: topic })).toEqual(["a", "b", "c"]);
    await expect(reopened.write(valueRows(["zombie"]), info(4))).rejects.toMatchObject({
      code: "KAFKA_PRODUCER_FENCED",
    });
  });

  test("sends dead letters to the source's cluster, with a batch id of their own", async () => {
    const [topic, queryId, { kafka }] = [uniqueName("dlq"), uniqueName("query"), backend()];
    const isEmbedded = kafka instanceof EmbeddedLog;
    const options = { subscribe: "in", ...(!isEmbedded && { "kafka.bootstrap.servers": String(kafka.brokers) }) };
    const context = contextOf({ kafka: isEmbedded ? kafka : {} });
    const table = await kafkaConnector.readStream?.({ format: "kafka", streaming: true, paths: [], options }, context);
    const plan = { kind: "scan", inputs: [], table, output: [], columns: [], filters: [] } as Plan;
    const open = async () => {
      const output = await openSideOutput({ queryId, topics: [topic] }, plan, context);
      onTestFinished(() => output.close());
      return output;
    };
    const headers = [{ key: "cause", value: bytes("bad") }];
    const oversize = "{".repeat(2 ** 21);
    await (await open()).write([{ topic, key: null, value: bytes(oversize), headers }], info(5));
    expect((await open()).committedBatchId).toBe(5);
    expect((await openSink(backend(), topic, queryId)).committedBatchId).toBeUndefined();
    const rows = await readRows(backend(), { subscribe: topic, includeHeaders: "true" }, ["value", "headers"]);
    expect(rows.map(([value, all]) => [text(value), all])).toEqual([[oversize, [["cause", bytes("bad")]]]]);
  });
});

describe("the sink's batch id", () => {
  test("outlives the group's offsets", async () => {
    const backend = { kafka: new EmbeddedLog() };
    const sink = await openSink(backend, "out", "query");
    for (const batchId of [0, 1]) await sink.write(valueRows(["a"]), info(batchId));
    await (await openSink(backend, "out", "another")).write(valueRows(["a"]), info(9));
    const expired = altered(backend, { committedOffsets: async () => [] });
    expect((await openSink(expired, "out", "query")).committedBatchId).toBe(1);
  });

  test("rests on the group alone, with a warning, where topics may not be created", async () => {
    const refuse = () => Promise.reject(new MillraceError("KAFKA_AUTHORIZATION_FAILED", "no"));
    const backend = altered({ kafka: new EmbeddedLog() }, { createCompactedTopic: refuse });
    const warnings: string[] = [];
    await (await openSink(backend, "out", "query", warnings)).write(valueRows(["a"]), info(4));
    expect(warnings).toEqual([expect.stringContaining("offsets.retention.minutes")]);
    expect((await openSink(backend, "out", "query")).committedBatchId).toBe(4);
  });
});

test.each([
  ["id INT", { topic: "t" }, "needs a column `value`, but the rows have id"],
  ["value INT", { topic: "t" }, "`value` must be string or binary, not int"],
  ["value STRING, partition BIGINT", { topic: "t" }, "`partition` must be int, not bigint"],
  ["value STRING", {}, "needs the option `topic`"],
  ["value STRING", { topic: "a b" }, "cannot be a topic's name"],
  ["value STRING", { topic: "t", "kafka.acks": "1" }, "`kafka.acks`"],
])("the sink refuses %s with %o", async (ddl, options, message) => {
  await expect(write({ kafka: new EmbeddedLog() }, options, ddl, [])).rejects.toThrow(message);
});

describe.runIf(hasKafka)("the sink, under a topic's own rules", () => {
  let brokers: string;
  beforeAll(async () => {
    ({ brokers } = await sharedKafka());
  });

  test("keeps its batches within max.message.bytes", async () => {
    const [backend, topic] = [{ kafka: { brokers } }, uniqueName("small")];
    await createTopic(brokers, topic, 1, { "max.message.bytes": "2000" });
    await write(
      backend,
      { topic },
      "value STRING",
      numbered(1000).map((value) => [value]),
    );
    expect(await readValues(backend, { subscribe: topic })).toEqual(numbered(1000));
  });

  test("passes on the broker's reason for refusing a record", async () => {
    const topic = uniqueName("compacted");
    await createTopic(brokers, topic, 1, { "cleanup.policy": "compact" });
    await expect(write({ kafka: { brokers } }, { topic }, "value STRING", [["v"]])).rejects.toThrow("without key");
  });
});
