import { randomBytes } from "node:crypto";
import { cpSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, it } from "vitest";
import type { DataFrame } from "../../entry/index.ts";
import { EmbeddedLog } from "../../entry/testing.ts";
import { openStorage } from "../../platform/storage/open.ts";
import { createTopic } from "../../scripts/parts/kafka-admin.ts";
import { copying, type Run } from "../streaming/copying.ts";
import { temporaryFolder } from "../support/folders.ts";
import { hasKafka, sharedKafka, uniqueName } from "../support/kafka.ts";
import { produce, readRows, readValues, type TestRecord, text } from "./records.ts";

type Config = Record<string, string>;

describe.runIf(hasKafka)("on Kafka", () => {
  let brokers: string;
  beforeAll(async () => {
    ({ brokers } = await sharedKafka());
  });

  async function setUp(records: (TestRecord | string)[], configs: { out?: Config; dead?: Config } = {}) {
    const [input, out, dead] = ["in", "out", "dead"].map(uniqueName);
    const backend = { kafka: { brokers } };
    await Promise.all([
      createTopic(brokers, input),
      createTopic(brokers, out, 1, configs.out),
      createTopic(brokers, dead, 1, configs.dead),
    ]);
    for (const record of records) await produce(backend, input, 0, [record]);
    async function deadLetters() {
      const rows = await readRows(backend, { subscribe: dead, includeHeaders: "true" }, ["key", "value", "headers"]);
      return rows.map(([key, value, headers]) => {
        const named = (headers as [string, Uint8Array][]).map(([name, bytes]) => [
          name.replace("millrace.", ""),
          text(bytes),
        ]);
        return { key: key as Uint8Array | null, value: value as Uint8Array, ...Object.fromEntries(named) };
      });
    }
    const written = () => readValues(backend, { subscribe: out });
    return { input, out, dead, deadLetters, written, ...copying(backend.kafka, input, "kafka", {}) };
  }

  const numbers = (rows: DataFrame) => rows.selectExpr("string(int(value)) value");

  it.each([false, true])("a dead letter too large for its topic is cut to fit (shared: %s)", async (isShared) => {
    const value = randomBytes(1_048_400);
    const { input, out, dead, drain, written, deadLetters } = await setUp(["1", { value }, "2"]);
    await drain({ isShared, steps: numbers, options: { topic: out, deadLetterTopic: dead } });
    expect(await written()).toEqual(["1", "2"]);
    const [letter, ...others] = await deadLetters();
    expect([letter, ...others]).toMatchObject([{ topic: input, partition: "0", offset: "1" }]);
    expect(JSON.parse(letter.truncated)).toEqual({ keyBytes: 0, valueBytes: value.length, headers: 0 });
    expect(letter.value.length).toBeGreaterThan(1_040_000);
    expect(value.subarray(0, letter.value.length).equals(letter.value)).toBe(true);
  });

  it("a small, compacted topic takes dead letters with a huge key, huge headers or no key", async () => {
    const [large, bad] = [randomBytes(9000), Buffer.from("x")];
    const records = [{ key: large, value: bad }, { value: bad, headers: [{ key: "h", value: large }] }, { value: bad }];
    const world = await setUp(records, { dead: { "max.message.bytes": "1500", "cleanup.policy": "compact" } });
    await world.drain({ steps: numbers, options: { topic: world.out, deadLetterTopic: world.dead } });
    expect((await world.deadLetters()).map(({ offset, truncated, h }) => [offset, truncated, h])).toEqual([
      ["0", '{"keyBytes":9000,"valueBytes":1,"headers":0}', undefined],
      ["1", '{"keyBytes":0,"valueBytes":1,"headers":1}', undefined],
      ["2", undefined, undefined],
    ]);
  });

  const on = (bad: string, good: string) => `CASE WHEN value = 'bad' THEN ${bad} ELSE ${good} END`;
  it.each([
    ["too large", [`${on("repeat('x', 3000)", "value")} value`], "KAFKA_RECORD_TOO_LARGE"],
    ["without the key that compaction needs", ["value", `${on("NULL", "value")} key`], "KAFKA_INVALID_RECORD"],
    ["for a partition that is not there", ["value", `${on("7", "0")} partition`], "KAFKA_UNKNOWN_PARTITION"],
    ["with no topic", ["value", `${on("NULL", "'OUT'")} topic`], "KAFKA_INVALID_RECORD"],
    ["for the brokers' own topic", ["value", `${on("'__consumer_offsets'", "'OUT'")} topic`], "KAFKA_INVALID_RECORD"],
    ["for the commits topic", ["value", `${on("'__millrace_commits'", "'OUT'")} topic`], "KAFKA_INVALID_RECORD"],
    ["with no name for a topic", ["value", `${on("'a b'", "'OUT'")} topic`], "KAFKA_INVALID_TOPIC"],
    [
      "with a null header",
      ["value", `array(struct(${on("NULL", "'h'")} key, X'00' value)) headers`],
      "KAFKA_INVALID_RECORD",
    ],
  ])("a row that is %s stops the query until there is a deadLetterTopic", async (_, columns, code) => {
    const config = { "max.message.bytes": "2000", "cleanup.policy": "compact" };
    const { input, out, dead, drain, written, deadLetters } = await setUp(["a", "bad", "b"], { out: config });
    const names = columns.map((column) => column.split(" ").at(-1));
    const all = [...columns, ...(names.includes("key") ? [] : ["value key"])].map((column) =>
      column.replace("OUT", out),
    );
    const run: Run = {
      steps: (rows) => rows.selectExpr(...all),
      options: names.includes("topic") ? {} : { topic: out },
    };
    const message = expect.stringMatching(new RegExp(`${input}, partition 0, offset 1 .*deadLetterTopic`, "s"));
    await expect(drain(run)).rejects.toMatchObject({ code, message });
    const query = await drain({ ...run, options: { ...run.options, deadLetterTopic: dead } });
    expect(await written()).toEqual(["a", "b"]);
    expect(await deadLetters()).toMatchObject([{ code, offset: "1" }]);
    expect(query.lastProgress).toMatchObject({ numDeadLetters: 1, sink: { numOutputRows: 2 } });
  });
});

describe("a row that the sink cannot take", () => {
  function setUp(format: string, options: Run["options"], ...values: string[]) {
    const log = new EmbeddedLog();
    log.createTopic("in");
    log.append(
      "in",
      values.map((value) => ({ value })),
    );
    const valuesOf = (topic: string) => log.read(topic).map(({ value }) => String(value));
    return { valuesOf, ...copying(log, "in", format, { ...options, deadLetterTopic: "dead" }) };
  }
  const SMALL = { topic: "out", "kafka.max.request.size": 200 };
  const long = "x".repeat(300);

  it("takes the other rows of its record with it", async () => {
    const { drain, valuesOf } = setUp("kafka", SMALL, "a b", `c ${long} d`, "e");
    await drain({ steps: (rows) => rows.selectExpr("explode(split(value, ' ')) value") });
    expect([valuesOf("out"), valuesOf("dead")]).toEqual([["a", "b", "e"], [`c ${long} d`]]);
  });

  it.each([
    ["an aggregation", { outputMode: "update", steps: (rows) => rows.groupBy("value").count().select("value") }],
    [
      "a join, when shared",
      { isShared: true, steps: (rows, session) => rows.crossJoin(session.range(1)).select("value") },
    ],
  ] satisfies [string, Run][])("goes to the dead letters by itself after %s", async (_, run) => {
    const { drain, valuesOf } = setUp("kafka", SMALL, "a", long);
    await drain(run);
    expect(valuesOf("out")).toEqual(["a"]);
    expect(valuesOf("dead")).toEqual([expect.stringContaining(long)]);
  });

  it("is one that breaks a Delta table's NOT NULL, or names too long a folder", async () => {
    const path = temporaryFolder();
    cpSync(fileURLToPath(new URL("../delta/fixtures/deltalake-1.7", import.meta.url)), path, { recursive: true });
    const { drain, valuesOf } = setUp("delta", { path }, "7 here", "none here", `8 ${long}`);
    const columns = ["try_cast(split(value, ' ')[0] AS BIGINT) id", "split(value, ' ')[1] place", "now() `at`"];
    const session = { openStorage: (location: string) => openStorage(location === path ? path : temporaryFolder()) };
    const query = await drain({ session, steps: (rows) => rows.selectExpr(...columns) });
    expect(query.lastProgress?.sink.numOutputRows).toBe(1);
    expect(valuesOf("dead").sort()).toEqual([`8 ${long}`, "none here"]);
  });
});
