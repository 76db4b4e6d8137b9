import { expect, it } from "vitest";
import { start } from "./harness.ts";

it("takes a row back when the clock leaves it behind, with no record to start the batch", async () => {
  const test = await start("SELECT count(*) FROM a WHERE ts > now() - INTERVAL 5 MINUTES");
  expect(await test.apply([{ at: -400 }, { at: -100 }, { at: 0 }, { at: 0 }])).toEqual(["3"]);
  await test.advanceTime(199_999);
  expect([await test.rows(), test.queries[0].lastProgress?.batchId]).toEqual([["3"], 0]);
  await test.restart();
  await test.advanceTime(1);
  expect(await test.rows()).toEqual(["2"]);
  await test.advanceTime("100 seconds");
  expect([await test.rows(), test.queries[0].lastProgress?.stateOperators[0].numRowsTotal]).toEqual([["0"], 0]);
});

it("lets a row in when its time comes, unless it is deleted first", async () => {
  const test = await start("SELECT id FROM t WHERE s = 'open' AND ts + INTERVAL 1 HOUR < now()");
  expect(await test.apply([1, 2].map((id) => ({ id, s: "open", at: 0 })))).toEqual([]);
  await test.apply([{ id: 1, s: "paid", at: 0 }]);
  await test.advanceTime("61 minutes");
  expect(await test.rows()).toEqual(["2"]);
  expect(await test.apply([{ id: 2, gone: true }])).toEqual([]);
});

it.each(["date(ts) = current_date()", "datediff(current_date(), ts) < 1", "ts >= date_trunc('day', now())"])(
  "turns at midnight in the session's time zone: %s",
  async (condition) => {
    const test = await start(`SELECT id FROM a WHERE ${condition}`, undefined, {
      session: { timeZone: "Asia/Kolkata" },
    });
    await test.apply([{ id: 1, at: 0 }]);
    await test.advanceTime(18.5 * 3_600_000 - 1);
    expect(await test.rows()).toEqual(["1"]);
    await test.advanceTime(1);
    expect(await test.rows()).toEqual([]);
  },
);

it.each([
  "SELECT t.id FROM t JOIN u ON t.g = u.g AND greatest(t.ts, u.ts) > now() - INTERVAL 1 MINUTE",
  "SELECT u.id FROM t LEFT JOIN u ON t.g = u.g AND u.ts > now() - INTERVAL 1 MINUTE WHERE u.id IS NOT NULL",
  "SELECT id FROM t WHERE EXISTS (SELECT 1 FROM u WHERE u.g = t.g AND u.ts > now() - INTERVAL 1 MINUTE)",
  "SELECT id FROM a JOIN (SELECT 1 AS g, timestamp_seconds(60) AS until) USING (g) WHERE until > now()",
])("follows the clock in %s", async (sql) => {
  const test = await start(sql);
  expect(await test.apply([{ id: 1, g: 1, at: 0 }], [{ id: 1, g: 1, at: 0 }])).toEqual(["1"]);
  await test.advanceTime("1 minute");
  expect(await test.rows()).toEqual([]);
});

it("judges a row once in append mode", async () => {
  const test = await start("SELECT id FROM a WHERE ts > now() - INTERVAL 5 MINUTES", (writer) => writer);
  await test.apply([{ id: 1, at: 0 }]);
  await test.advanceTime("1 hour");
  expect(await test.rows()).toEqual(["1"]);
});
