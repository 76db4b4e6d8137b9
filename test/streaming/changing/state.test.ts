import { describe, expect, it } from "vitest";
import type { Session } from "../../../entry/index.ts";
import { type Line, recordingLogger } from "../harness.ts";
import { start } from "./harness.ts";
import { OPERATOR_QUERIES } from "./operators.ts";

const ROWS = Array.from({ length: 300 }, (_, id) => ({
  id,
  g: id % 2 === 0 ? 0 : id % 7,
  v: (id * 37) % 11,
  at: 3 * id,
}));

it.each(Object.entries(OPERATOR_QUERIES))("keeps nothing for %s once every row is deleted", async (_, sql) => {
  const test = await start(sql);
  expect(await test.apply(ROWS)).not.toEqual([]);
  await test.apply(ROWS.slice(100).map((row) => ({ ...row, v: row.v + 1 })));
  await test.restart();
  expect(await test.apply(ROWS.map(({ id }) => ({ id, gone: true })))).toEqual([]);
  expect(test.stateRows()).toBe(0);
});

it("keeps only the sequences of deleted keys under sequenceBy", async () => {
  const test = await start((session) =>
    session
      .table("a")
      .applyChanges({ keys: ["id"], sequenceBy: "n", deleteWhen: "gone" })
      .groupBy("g")
      .count(),
  );
  await test.apply(ROWS.map((row) => ({ ...row, n: 1 })));
  await test.apply(ROWS.map(({ id }) => ({ id, n: 2, gone: true })));
  expect(test.queries[0].lastProgress?.stateOperators.map(({ numRowsTotal }) => numRowsTotal)).toEqual([
    ROWS.length,
    0,
    0,
  ]);
});

it("keeps only the top where rows only come", async () => {
  const test = await start("SELECT g, v FROM a QUALIFY row_number() OVER (PARTITION BY g ORDER BY v DESC) <= 2");
  expect(await test.apply(ROWS)).toHaveLength(14);
  expect(test.stateRows()).toBe(14);
});

const timed = (sql: string) => (session: Session) => {
  for (const view of "abt")
    session.table(view).withWatermark("ts", "5 seconds").createOrReplaceTempView(`timed_${view}`);
  return session.sql(sql);
};

describe("the watermark", () => {
  const WINDOWS = "SELECT window, g, count(DISTINCT v) n FROM timed_a GROUP BY window(ts, '10 seconds'), g";

  it.each([
    WINDOWS,
    `SELECT window, max(n) FROM (${WINDOWS}) GROUP BY window`,
    `SELECT window, twice(int(n)) FROM (${WINDOWS})`,
    `SELECT * FROM (${WINDOWS}) QUALIFY rank() OVER (PARTITION BY window ORDER BY n DESC) = 1`,
    `SELECT *, lag(n) OVER (PARTITION BY window ORDER BY g) FROM (${WINDOWS})`,
    "SELECT count(*) FROM timed_a GROUP BY g, session_window(ts, '4 seconds')",
    "SELECT l.id, r.id FROM timed_a l LEFT JOIN timed_a r ON l.g = r.g AND r.ts BETWEEN l.ts AND l.ts + INTERVAL 7 SECONDS",
  ])("frees state and leaves the rows in the table: %s", async (sql) => {
    const test = await start(timed(sql));
    const rows = await test.apply(ROWS);
    expect(rows.length).toBeGreaterThan(50);
    expect(test.stateRows()).toBeLessThan(30);
    expect(await test.apply([{ ...ROWS[0], v: 99 }])).toEqual(rows);
    expect(test.lateRecords()).toBe(1);
  });

  it("closes a window over a changing table, so that a change to it is late", async () => {
    const test = await start(
      timed("SELECT unix_seconds(window.start), sum(v) FROM timed_t GROUP BY window(ts, '10 seconds')"),
    );
    await test.apply([
      { id: 1, v: 1, at: 1 },
      { id: 2, v: 2, at: 21 },
    ]);
    expect(
      await test.apply([
        { id: 1, gone: true },
        { id: 2, v: 3, at: 21 },
      ]),
    ).toEqual(["0 1", "20 3"]);
    expect(test.lateRecords()).toBe(1);
  });

  it("closes no window from which a later row may still take one back", async () => {
    const latest = "SELECT ts FROM timed_a QUALIFY row_number() OVER (PARTITION BY id ORDER BY ts DESC) = 1";
    const test = await start(
      timed(`SELECT unix_seconds(window.start), count(*) FROM (${latest}) GROUP BY window(ts, '10 seconds')`),
    );
    await test.apply([
      { id: 1, at: 1 },
      { id: 2, at: 100 },
    ]);
    expect(await test.apply([{ id: 1, at: 101 }])).toEqual(["100 2"]);
  });

  it("waits for every partition of a changing table that is caught up on", async () => {
    const byMinute = (session: Session) =>
      session.readStream
        .format("kafka")
        .options({ subscribe: "a", startingOffsets: "earliest", maxOffsetsPerTrigger: 20 })
        .load()
        .selectExpr("int(string(value)) id")
        .applyChanges({ keys: ["id"] })
        .selectExpr("timestamp_seconds(id) ts")
        .withWatermark("ts", "0 seconds")
        .selectExpr("window(ts, '1 minute')")
        .groupBy("window")
        .count();
    const test = await start(byMinute, undefined, { topics: { a: 2, b: 1 } });
    test.addData(
      "a",
      ROWS.map(({ id }) => id),
    );
    test.addData(
      "a",
      ROWS.map(({ id }) => 1000 + id),
      { partition: 1 },
    );
    expect(await test.rows("SELECT sum(count) FROM out")).toEqual(["600"]);
  });
});

describe("what a step keeps", () => {
  async function planOf(sql: string): Promise<[plan: string, warnings: string[]]> {
    const lines: Line[] = [];
    const test = await start(timed(sql), undefined, { session: { logger: recordingLogger(lines) } });
    return [test.queries[0].explainString(), lines.map(({ message }) => message)];
  }

  it("is in the plan, with what frees it", async () => {
    const [plan, warnings] = await planOf("SELECT g, max(v) FROM t GROUP BY g");
    expect(plan).toContain(
      "StreamingAggregate [g] [max(v)] (adds and removes rows, by key [g]; keeps one row for each group, and each row's arguments, freed by deletes)",
    );
    expect(plan).toContain("keeps the latest row of each key, freed by deletes)");
    expect(warnings).toEqual([]);
  });

  it("is warned of at the start if it only grows", async () => {
    const [plan, warnings] = await planOf("SELECT a.id FROM a JOIN b USING (g)");
    expect(plan).toContain("(only adds rows; keeps the rows of both sides, never freed)");
    expect(warnings).toEqual([
      expect.stringMatching(/^The state of StreamJoin .* only grows: it keeps the rows of both sides/),
    ]);
  });

  it.each([
    "SELECT count(*) FROM a",
    "SELECT * FROM a ORDER BY v LIMIT 3",
    "SELECT count(*) FROM timed_a GROUP BY window(ts, '1 hour')",
  ])("needs no warning in %s", async (sql) => expect((await planOf(sql))[1]).toEqual([]));
});
