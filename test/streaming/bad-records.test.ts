import { describe, expect, it } from "vitest";
import { col, from_json } from "../../entry/functions.ts";
import { type DataFrame, type Session, t } from "../../entry/index.ts";
import { type LogRecord, ManualClock } from "../../entry/testing.ts";
import { OutageError } from "../../platform/error.ts";
import { add, bench, type Line, recordingLogger, rowsOf, streamTest } from "./harness.ts";

const raw = (session: Session) =>
  session.readStream.format("kafka").options({ subscribe: "a", startingOffsets: "earliest" }).load();
const ids = (session: Session) =>
  raw(session)
    .select(from_json(col("value").cast("string"), "id INT").as("e"))
    .select("e.id");
const headersOf = ({ headers }: LogRecord) => headers.map(({ key, value }) => `${key}=${value}`);
const options = { deadLetterTopic: "dead" };

describe("with deadLetterTopic", () => {
  it("a record that cannot be decoded goes there whole, and the rest go on", async () => {
    const test = await streamTest((_, session) => ids(session), { options });
    const headers = [
      { key: "trace", value: "7" },
      { key: "none", value: null },
    ];
    test.log.append("a", [{ value: '{"id":1}' }, { key: "k", value: '"{\\"id\\":2}"', headers }, { value: null }]);
    await test.expectRows([{ id: 1 }, { id: null }]);
    const [dead] = test.log.read("dead");
    expect([String(dead.key), String(dead.value)]).toEqual(["k", '"{\\"id\\":2}"']);
    expect(headersOf(dead)).toEqual([
      "trace=7",
      "none=null",
      "millrace.topic=a",
      "millrace.partition=0",
      "millrace.offset=1",
      expect.stringMatching(/^millrace.code=MALFORMED/),
      expect.stringMatching(/^millrace.cause=./),
      "millrace.query=test",
    ]);
    await test.expectSql("SELECT query, offset, hint RLIKE 'twice' hinted, dead_lettered FROM system.bad_records", [
      { query: "test", offset: 1n, hinted: true, dead_lettered: true },
    ]);
  });

  const fussy = (v: unknown) => {
    if (v === 0) throw new Error("no zeros");
    return Number(v);
  };
  it.each<[string, (a: DataFrame, session: Session) => DataFrame]>([
    ["a cast", (a) => a.selectExpr("CAST(k AS INT) v")],
    ["a lambda", (a) => a.map(({ v }) => ({ v: fussy(v) }), t.struct({ v: t.int() })).toDF()],
    [
      "a UDF",
      (a, session) => {
        session.udf.register("fussy", fussy, t.int());
        return a.selectExpr("fussy(v) v");
      },
    ],
    [
      "one row of an explode",
      (a) =>
        a
          .selectExpr("explode(array(1, v)) e")
          .selectExpr("CAST(2 / e AS INT) v")
          .where("v = 2")
          .limit(1)
          .selectExpr("1 v"),
    ],
    ["an aggregate's argument", (a) => a.withWatermark("ts", "1 hour").selectExpr("CAST(sum(1 / v) AS INT) v")],
    [
      "both sides of a self-join",
      (a) => a.selectExpr("CAST(k AS INT) v").join(a.selectExpr("CAST(k AS INT) v"), ["v"]),
    ],
  ])("a record that makes %s throw goes there once", async (_, program) => {
    const test = await streamTest(program, { options, outputMode: "update" });
    add(test, [
      ["zero", 0, 1],
      ["1", 1, 1],
    ]);
    await test.expectRows([{ v: 1 }]);
    expect(test.log.read("dead").map(({ value }) => JSON.parse(String(value)).k)).toEqual(["zero"]);
    expect(test.queries[0].lastProgress).toMatchObject({
      numFailedRecords: 1,
      numDeadLetters: 1,
      numInputRows: expect.any(Number),
    });
  });

  it("output and dead letters together are exactly the input", async () => {
    const { log, session } = bench();
    const isBad = (id: number) => id % 100 === 7;
    log.append(
      "a",
      Array.from({ length: 20_000 }, (_, id) => ({ value: isBad(id) ? `{"id":${id}` : `{"id":${id}}` })),
    );
    const query = await ids(session).writeStream.format("live").queryName("out").options(options).start();
    await query.processAllAvailable();
    const good = (await session.table("out").collect()).map(({ id }) => Number(id));
    const dead = log.read("dead").map(({ value }) => Number(String(value).slice(6)));
    expect(dead.every(isBad) && !good.some(isBad)).toBe(true);
    expect([...good, ...dead].sort((a, b) => a - b)).toEqual(Array.from({ length: 20_000 }, (_, id) => id));
    expect(await rowsOf(session, "SELECT count(*), max(offset) FROM system.bad_records")).toEqual(["100 19907"]);
  });

  it("the topic cannot be one that the query reads", async () => {
    const refused = { code: "SIDE_TOPIC_IS_INPUT" };
    for (const option of ["deadLetterTopic", "lateRecordsTopic"]) {
      await expect(streamTest((_, session) => ids(session), { options: { [option]: "a" } })).rejects.toMatchObject(
        refused,
      );
    }
    const everything = (_: unknown, session: Session) =>
      session.readStream.format("kafka").option("subscribePattern", "a.*").load();
    await expect(streamTest(everything, { options: { deadLetterTopic: "a.dead" } })).rejects.toMatchObject(refused);
    await streamTest(everything, { options: { deadLetterTopic: "dead.a" } });
  });
});

it.each([
  ["size(sequence(1, v))", "COLLECTION_SIZE_LIMIT_EXCEEDED.FUNCTION"],
  ["explode(sequence(1, least(v, 9000000)))", "TOO_MANY_GENERATED_ROWS"],
])("a record that makes %s too large is a bad record", async (expression, code) => {
  const test = await streamTest((a) => a.selectExpr(`${expression} n`), { options });
  add(test, [
    ["x", 2_000_000_000, 1],
    ["y", 1, 1],
  ]);
  await test.expectRows([{ n: 1 }]);
  expect(test.log.read("dead").map(headersOf)).toEqual([expect.arrayContaining([`millrace.code=${code}`])]);
});

describe("without deadLetterTopic", () => {
  it("a malformed record gets its lenient result, a count and a log line, up to a rate", async () => {
    const lines: Line[] = [];
    const test = await streamTest((_, session) => ids(session), { session: { logger: recordingLogger(lines) } });
    test.addData("a", new Array(25).fill("{"));
    await test.expectRows(new Array(25).fill({ id: null }));
    expect(test.queries[0].lastProgress).toMatchObject({ numMalformedRecords: 25, numDeadLetters: 0 });
    expect(lines).toHaveLength(10);
    expect(lines[3]).toMatchObject({ topic: "a", partition: 0, offset: 3, cause: expect.any(String) });
    await test.advanceTime("10 seconds");
    test.addData("a", ["{"]);
    await test.processAllAvailable();
    expect(lines[10]).toMatchObject({ offset: 25, notLogged: 15 });
  });

  it("a throw stops that query alone, and names the record", async () => {
    const { log, session } = bench();
    const start = (name: string, sql: string) => session.sql(sql).writeStream.format("memory").queryName(name).start();
    const [failing, other] = [await start("failing", "SELECT 1 / v FROM a"), await start("other", "SELECT v FROM a")];
    add({ log }, [
      ["x", 1, 0],
      ["x", 0, 0],
    ]);
    await expect(failing.awaitTermination()).rejects.toMatchObject({
      code: "DIVIDE_BY_ZERO",
      message: expect.stringMatching(/topic a, partition 0, offset 1.*deadLetterTopic/s),
    });
    await other.processAllAvailable();
    expect(session.streams.active).toEqual([other]);
    expect(await rowsOf(session, "SELECT * FROM failing")).toEqual([]);
    expect(await rowsOf(session, "SELECT query, offset, code FROM system.bad_records")).toEqual([
      "failing 1 DIVIDE_BY_ZERO",
    ]);
  });
});

describe("an outage", () => {
  async function startFlaky(failures: number, more: Record<string, string> = {}) {
    const clock = new ManualClock();
    const lines: Line[] = [];
    const sleep = async (ms: number) => clock.advance(ms);
    const waits = () => lines.map(({ retryInMs }) => retryInMs);
    const { log, session } = bench({ clock: { nowMs: () => clock.nowMs(), sleep }, logger: recordingLogger(lines) });
    const lookUp = (v: number) => {
      if (v === 2 && waits().length < failures)
        throw new OutageError("REGISTRY_UNAVAILABLE", "The registry answered 503.");
      return v;
    };
    session.udf.register("look_up", lookUp, t.int());
    const sums = session.sql("SELECT sum(look_up(v)) total FROM a").writeStream.outputMode("update");
    const query = await sums
      .format("live")
      .queryName("out")
      .options({ ...options, ...more })
      .start();
    add({ log }, [["x", 10, 0]]);
    await query.processAllAvailable();
    add({ log }, [
      ["x", 1, 0],
      ["x", 2, 0],
    ]);
    return { log, session, query, waits };
  }

  it("is retried with backoff, and blamed on no record", async () => {
    const { log, session, query, waits } = await startFlaky(3);
    await query.processAllAvailable();
    expect(waits()).toEqual([100, 200, 400]);
    expect(await rowsOf(session, "SELECT * FROM out")).toEqual(["13"]);
    expect(log.read("dead")).toEqual([]);
    expect(query.status.outage).toBeUndefined();
  });

  it("stops the query after outageTimeout, without advancing", async () => {
    const { session, query } = await startFlaky(Number.POSITIVE_INFINITY, { outageTimeout: "1 second" });
    await expect(query.processAllAvailable()).rejects.toThrow(/503.*gave up after \d attempts/);
    expect(await rowsOf(session, "SELECT * FROM out")).toEqual(["10"]);
  });
});
