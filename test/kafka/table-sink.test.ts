import { expect, it, onTestFinished } from "vitest";
import { Session } from "../../entry/index.ts";
import { program, start } from "../streaming/changing/harness.ts";
import { rowsOf } from "../streaming/harness.ts";
import { temporaryFolder } from "../support/folders.ts";
import { uniqueName } from "../support/kafka.ts";
import { describeOnBothLogs, logOf, newTopic } from "./backends.ts";
import { bytes, produce } from "./records.ts";

async function toTopic(sql: string, options = {}) {
  const write = (writer) => writer.format("kafka").options({ topic: "table", ...options });
  const test = await start(sql, write, { topics: { a: 1, b: 1, table: 2, dead: 1 } });
  return async (...changes: object[]) => {
    const seen = new Set(test.log.read("table").map(({ partition, offset }) => `${partition} ${offset}`));
    test.addData("a", changes);
    await test.processAllAvailable();
    const written = test.log.read("table").filter(({ partition, offset }) => !seen.has(`${partition} ${offset}`));
    return written.map(({ key, value }) => `${key}=${value}`).sort();
  };
}

it("writes one record for an update, a tombstone for a delete, and nothing for no change", async () => {
  const apply = await toTopic("SELECT string(g) key, string(sum(v)) value FROM t GROUP BY g");
  expect(await apply({ id: 1, g: 1, v: 1 }, { id: 2, g: 2, v: 2 }, { id: 3, g: 3, v: 3 })).toEqual([
    "1=1",
    "2=2",
    "3=3",
  ]);
  expect(await apply({ id: 1, g: 2, v: 1 }, { id: 4, g: 3, v: 0 })).toEqual(["1=null", "2=3"]);
});

it("leaves a tombstone in the partition that a row has left", async () => {
  const apply = await toTopic("SELECT string(id) key, s value, g partition FROM t");
  await apply({ id: 1, g: 0, s: "a" });
  expect(await apply({ id: 1, g: 1, s: "a" })).toEqual(["1=a", "1=null"]);
});

it("stops at two rows with one key", async () => {
  const apply = await toTopic("SELECT string(g) key, s value FROM t");
  await expect(apply({ id: 1, g: 1, s: "a" }, { id: 2, g: 1, s: "b" })).rejects.toMatchObject({
    code: "DUPLICATE_KEY",
  });
});

it("sets aside a row with no key or too large a value", async () => {
  const options = { deadLetterTopic: "dead", "kafka.max.request.size": 500 };
  const apply = await toTopic("SELECT string(g) key, s value FROM t", options);
  expect(await apply({ id: 1, g: 1, s: "a" }, { id: 2, s: "keyless" })).toEqual(["1=a"]);
  expect(await apply({ id: 1, g: 1, s: "x".repeat(600) }, { id: 2, gone: true })).toEqual([]);
  expect(await apply({ id: 1, gone: true })).toEqual(["1=null"]);
});

it("refuses to go on in another topic, which would lack the earlier rows", async () => {
  const sql = "SELECT string(id) key, s value FROM t";
  const to = (topic: string) => (writer) => writer.format("kafka").option("topic", topic);
  const test = await start(sql, to("one"));
  test.addData("a", [{ id: 1, s: "a" }]);
  await test.processAllAvailable();
  await expect(test.restart(program(sql, to("two")))).rejects.toThrow(/kafka one.*kafka two|kafka two.*kafka one/);
});

describeOnBothLogs("a table in a topic", (backend) => {
  it("is compacted, and another query reads it back", async () => {
    const [input, table] = [await newTopic(backend()), uniqueName("table")];
    const session = new Session({ kafka: backend().kafka });
    onTestFinished(() => session.close());
    const tableIn = (topic: string) =>
      session.readStream
        .format("kafka")
        .options({ subscribe: topic, startingOffsets: "earliest" })
        .load()
        .selectExpr("string(key) AS key", "string(value) AS value")
        .applyChanges({ keys: ["key"], deleteWhen: "value IS NULL" });
    const counts = tableIn(input).groupBy("value").count().selectExpr("value AS key", "string(count) AS value");
    const writer = await counts.writeStream
      .format("kafka")
      .options({ topic: table, checkpointLocation: temporaryFolder() })
      .start();
    const reader = await tableIn(table).writeStream.format("live").queryName("copy").start();
    const after = async (...records: [string, string | null][]) => {
      await produce(
        backend(),
        input,
        0,
        records.map(([key, value]) => ({ key: bytes(key), value: value === null ? null : bytes(value) })),
      );
      for (const query of [writer, reader]) await query.processAllAvailable();
      return rowsOf(session, "SELECT * FROM copy");
    };
    expect(await after(["1", "a"], ["2", "a"], ["3", "b"])).toEqual(["a 2", "b 1"]);
    expect(await after(["3", null], ["2", "c"])).toEqual(["a 1", "c 1"]);
    const [found] = await (await logOf(backend())).prepareTopics([table]);
    if ("brokers" in backend().kafka) expect(found).toMatchObject({ config: { compacts: true, deletes: false } });
  });
});
