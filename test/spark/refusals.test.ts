import { type DataFrame, Session, type SessionOptions, t } from "millrace";
import { col, expr, from_csv, from_debezium, from_registry } from "millrace/functions";
import { EmbeddedLog } from "millrace/testing";
import { expect, onTestFinished, test } from "vitest";
import { parseAddress } from "../../engine/spark/client/address.ts";
import { clusterPath } from "../../engine/spark/translate/options.ts";
import { failure } from "../api/flights.ts";
import { startService } from "../services/service.ts";
import { temporaryFolder } from "../support/folders.ts";
import { startStandIn } from "./stand-in.ts";

type Attempt = (session: Session, records: DataFrame) => Promise<unknown>;

/** The error, having checked that the server heard nothing. */
async function refusal(attempt: Attempt, options: SessionOptions = {}): Promise<string> {
  const { port, calls } = await startStandIn({});
  const session = new Session({ remote: `sc://127.0.0.1:${port}`, kafka: { brokers: "127.0.0.1:1" }, ...options });
  onTestFinished(() => session.close());
  const records = session.readStream.format("kafka").option("subscribe", "flights").load();
  const message = await failure(() => attempt(session, records));
  expect(calls).toEqual([]);
  return message;
}

const print = (rows: Pick<DataFrame, "writeStream">) => rows.writeStream.format("console").start();

test.each<[string, Attempt]>([
  [
    "step `map`",
    (session) =>
      session
        .range(3)
        .map((id) => id + 1n)
        .collect(),
  ],
  [
    "step `filter`",
    (session) =>
      session
        .range(3)
        .filter((id) => id > 0n)
        .map(String, t.string())
        .count(),
  ],
  [
    "step `flatMap`",
    (session) =>
      session
        .range(3)
        .flatMap((id) => [id], t.long())
        .write.parquet("/out"),
  ],
  [
    "step `mapGroups`",
    (session) =>
      session
        .range(3)
        .groupByKey(String)
        .mapGroups((key) => key)
        .show(),
  ],
  [
    "step `mapPartitions`",
    (session) => {
      session
        .range(3)
        .mapPartitions((ids) => ids, t.long())
        .createTempView("ids");
      session.sql("CREATE TEMP VIEW later AS SELECT * FROM ids");
      return session.sql("SELECT (SELECT count(*) FROM later)").collect();
    },
  ],
  [
    "function `km`",
    (session) => {
      session.udf.register("km", (miles: number) => miles * 1.609, t.double());
      session.sql("CREATE TEMPORARY FUNCTION metres(miles DOUBLE) RETURN 1000 * km(miles)");
      return session.sql("SELECT metres(1)").collect();
    },
  ],
  [
    "function `decode`",
    (session, records) =>
      print(
        records.select(
          session.udf.registerDeserializer("decode", (_, bytes) => bytes.length, t.int())("topic", "value"),
        ),
      ),
  ],
  ["sink `foreachBatch`", (_, records) => records.writeStream.foreachBatch(() => {}).start()],
  ["`live` sink", (_, records) => records.writeStream.format("live").start()],
  ["function `from_registry`", (_, records) => print(records.select(from_registry("value", "flights-value")))],
  ["function `from_debezium`", (_, records) => print(records.select(from_debezium("value", "id INT")))],
  ["step `applyChanges`", (_, records) => print(records.applyChanges({ keys: ["key"] }))],
  ['output mode "changes"', (_, records) => records.writeStream.outputMode("changes").format("console").start()],
  ["step `applyDebezium`", (_, records) => print(records.applyDebezium(t.struct({ id: t.int() }), { keys: ["id"] }))],
  [
    "option `idleTimeout`",
    (_, records) => print(records.withWatermark("timestamp", "1 minute", { idleTimeout: "1 minute" })),
  ],
  [
    "option `DeadLetterTopic`",
    (_, records) => records.writeStream.format("console").option("DeadLetterTopic", "dlq").start(),
  ],
  ["option `skipRows`", (session) => session.read.option("skipRows", 1).csv("/in").count()],
  [
    "option `skipBlankRows`",
    (_, records) => print(records.select(from_csv("topic", "a INT", { skipBlankRows: true }))),
  ],
])("the %s is named, with the split that works", async (step, attempt) => {
  const message = await refusal(attempt);
  expect(message).toMatch(/^UNSUPPORTED_ON_SPARK: .*Split the pipeline.*examples\/spark-split/);
  expect(message).toContain(step);
});

test("the Kafka sink needs consent to be at least once", async () => {
  const toKafka = (consent?: string) => (_: Session, records: DataFrame) =>
    records.writeStream.format("kafka").option("topic", "out").option("allowAtLeastOnce", consent).start();
  expect(await refusal(toKafka())).toMatch(/^WEAKER_GUARANTEE_ON_SPARK.*allowAtLeastOnce/);
  expect(await refusal(toKafka("false"))).toMatch(/^WEAKER_GUARANTEE_ON_SPARK/);
  expect(await refusal(toKafka("yes"))).toMatch(/^INVALID_OPTION/);
  expect(await refusal((session) => session.range(1).write.format("kafka").save())).toMatch(/^WEAKER_GUARANTEE/);
});

test("what Spark cannot use of the session's Kafka is never dropped in silence", async () => {
  const read: Attempt = (_, records) => print(records);
  expect(await refusal(read, { kafka: new EmbeddedLog() })).toMatch(/EmbeddedLog lives in this process/);
  expect(await refusal(read, { kafka: { brokers: "127.0.0.1:1", ssl: true } })).toMatch(/kafka.security.protocol/);
  expect(await refusal(read, { kafka: undefined })).toMatch(/^MISSING_OPTION/);
});

test("a .proto file, and a SQL function that hides a built-in one, are refused", async () => {
  expect(await refusal((_, records) => print(records.select(expr("from_protobuf(value, 'A', 'a.proto')"))))).toMatch(
    /descriptor set/,
  );
  const hide: Attempt = (session) => {
    session.sql("CREATE TEMPORARY FUNCTION abs(x INT) RETURN 0");
    return session.sql("SELECT abs(1)").collect();
  };
  expect(await refusal(hide)).toMatch(/cannot hide the built-in/);
});

test("a query that doubles at every level is an error, not a hang", async () => {
  const doubled = Array.from({ length: 40 }).reduce(
    (sum: ReturnType<typeof expr>) => sum.plus(sum) as never,
    col("id") as never,
  );
  expect(await refusal((session) => session.range(1).toDF().filter(doubled).count())).toMatch(/^QUERY_TOO_COMPLEX/);
});

test("the service starts nothing of a pipeline that Spark cannot run", async () => {
  const { port, calls } = await startStandIn({});
  const pipeline = { file: "examples/spark-split/decode.ts", brokers: "127.0.0.1:1", remote: `sc://127.0.0.1:${port}` };
  expect(await failure(() => startService({ pipeline, ingest: { dataDir: temporaryFolder(), workers: 1 } }))).toMatch(
    /^UNSUPPORTED_ON_SPARK: decoded: The function `decode_reading` runs JavaScript/,
  );
  expect(calls).toEqual([]);
});

test("a relative path means our folder only to a server on this machine", async () => {
  expect(clusterPath("out", parseAddress("sc://localhost"))).toBe(`${process.cwd()}/out`);
  expect(clusterPath("s3a://bucket/out", parseAddress("sc://spark"))).toBe("s3a://bucket/out");
  expect(await failure(() => clusterPath("out", parseAddress("sc://spark")))).toMatch(/relative to this machine/);
});
