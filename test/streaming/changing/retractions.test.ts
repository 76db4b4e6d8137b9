import { expect, it, onTestFinished } from "vitest";
import { Aggregator, type Session, t } from "../../../entry/index.ts";
import { StreamTest } from "../../../entry/testing.ts";
import { defineViews, program, start } from "./harness.ts";

const ids = (count: number) => Array.from({ length: count }, (_, id) => ({ id, g: id % 2, v: id }));
const deletes = (count: number) => ids(count).map(({ id }) => ({ id, gone: true }));

it.each([
  "SELECT sum(r), count(DISTINCT u) FROM (SELECT g, rand() r, uuid() u FROM t) GROUP BY g",
  "SELECT count(*) FROM t WHERE rand() < 0.9 GROUP BY g",
  "SELECT max(now()) FROM t GROUP BY unix_millis(now())",
  "SELECT id FROM t ORDER BY rand() LIMIT 3",
  "SELECT a.id FROM t a JOIN t b ON a.g = b.g AND fickle(a.v) > 0",
  "SELECT a.id FROM t a LEFT JOIN t b ON fickle(a.g) = b.g",
  "SELECT sum(later(v)) FROM t GROUP BY g",
])("takes back what was really sent: %s", async (sql) => {
  let calls = 0;
  const test = await start((session) => {
    session.udf.register("fickle", () => calls++ % 3, t.int());
    session.udf.register("later", async () => calls++, t.int());
    return session.sql(sql);
  });
  expect(await test.apply(ids(20))).not.toEqual([]);
  await test.advanceTime("1 hour");
  await test.restart();
  const callsBefore = calls;
  expect(await test.apply(deletes(20))).toEqual([]);
  expect([test.stateRows(), calls]).toEqual([0, callsBefore]);
});

it("takes back a share of the rows that a sample has kept, though they all look alike", async () => {
  const test = await start((session) => session.table("t").sample(0.5, 1).groupBy().count());
  await test.apply(ids(2000));
  expect(Number((await test.apply(deletes(1000)))[0])).toBeCloseTo(500, -2.3);
});

const Row = t.struct({ g: t.int(), v: t.int() });

class Total extends Aggregator<{ v: number }, number, number> {
  bufferEncoder = t.int();
  outputEncoder = t.int();
  readonly factor: number;
  constructor(factor: number) {
    super();
    this.factor = factor;
  }
  zero = () => 0;
  reduce = (sum: number, { v }: { v: number }) => sum + v;
  merge = (a: number, b: number) => a + b;
  finish = (sum: number) => this.factor * sum;
}

const grouped = (session: Session, table: string) =>
  session
    .table(table)
    .as(Row)
    .groupByKey((row) => row.g, t.int());

it.each<[string, (factor: number) => (session: Session) => ReturnType<Session["sql"]>, string]>([
  [
    "a lambda",
    (factor) => (session) =>
      session
        .table("t")
        .as(Row)
        .map((row) => factor * row.v, t.int())
        .toDF("v"),
    "21",
  ],
  [
    "an aggregator",
    (factor) => (session) => grouped(session, "t").agg(new Total(factor).toColumn()).toDF("g", "v"),
    "30",
  ],
  [
    "one over appends",
    (factor) => (session) => grouped(session, "a").agg(new Total(factor).toColumn()).toDF("g", "v"),
    "40",
  ],
  [
    "mapGroups",
    (factor) => (session) =>
      grouped(session, "t")
        .mapGroups((_, rows) => factor * [...rows].reduce((sum, { v }) => sum + v, 0), t.int())
        .toDF("v"),
    "30",
  ],
])("takes back what %s gave before it was redeployed", async (_, rows, after) => {
  const total = (factor: number) => (session: Session) => rows(factor)(session).selectExpr("sum(v)");
  const test = await start(total(1));
  expect(
    await test.apply([
      { id: 1, g: 1, v: 1 },
      { id: 2, g: 1, v: 1 },
    ]),
  ).toEqual(["2"]);
  await test.restart(program(total(10)));
  expect(await test.apply([{ id: 2, g: 1, v: 2 }])).toEqual([after]);
});

it("hands cogroup both sides of each key that has changed, and class instances whole", async () => {
  class Line {
    g = 0;
    v = 0;
    doubled() {
      return 2 * this.v;
    }
  }
  const side = (session: Session, table: string) =>
    session
      .table(table)
      .as(t.bean(Line, { g: t.int(), v: t.int() }))
      .groupByKey((line) => line.g, t.int());
  const text = (lines: Iterable<Line>) => [...lines].map((line) => line.doubled()).join("+");
  const test = await start((session) =>
    side(session, "t").cogroup(
      side(session, "u"),
      (g, left, right) => [`${g}: ${text(left)} | ${text(right)}`],
      t.string(),
    ),
  );
  await test.apply(
    [
      { id: 1, g: 1, v: 1 },
      { id: 2, g: 1, v: 2 },
    ],
    [{ id: 1, g: 2, v: 3 }],
  );
  await test.restart();
  expect(await test.apply([], [{ id: 1, g: 1, v: 3 }])).toEqual(["1: 2+4 | 6"]);
});

it("takes back what a lookup in another query's table found then", async () => {
  const test = await start("SELECT 1 FROM a");
  await test.restart((session) => {
    defineViews(session);
    const sql = "SELECT s, count(*) FROM (SELECT g FROM t) JOIN (SELECT id AS g, s FROM names) USING (g) GROUP BY s";
    return {
      joined: session.sql(sql).writeStream.format("live"),
      names: session.table("u").writeStream.format("live"),
    };
  });
  test.addData("b", [{ id: 1, s: "old" }]);
  test.addData("a", [
    { id: 1, g: 1 },
    { id: 2, g: 1 },
  ]);
  expect(await test.rows("SELECT * FROM joined")).toEqual(["old 2"]);
  test.addData("b", [{ id: 1, s: "new" }]);
  test.addData("a", [
    { id: 1, gone: true },
    { id: 3, g: 1, v: 1 },
    { id: 4, g: 1 },
  ]);
  expect(await test.rows("SELECT * FROM joined")).toEqual(["new 2", "old 1"]);
});

it("leaves a floating sum intact when a huge value, an infinity or a NaN is taken back", async () => {
  const test = await start("SELECT sum(x), avg(x), var_pop(x) FROM t");
  await test.apply([
    { id: 1, x: 0.25 },
    { id: 2, x: 0.75 },
  ]);
  for (const xs of [
    [1e20],
    [1e20, 1e-20, 1e300],
    [1.7e308, 1.7e308],
    ["Infinity"],
    ["NaN"],
    ["Infinity", "-Infinity"],
  ]) {
    expect(await test.apply(xs.map((x, index) => ({ id: 3 + index, x })))).not.toEqual(["1 0.5 0.0625"]);
    await test.restart();
    expect(await test.apply(xs.map((_, index) => ({ id: 3 + index, gone: true })))).toEqual(["1 0.5 0.0625"]);
  }
});

it.each([
  "SELECT 10 / count(*) FROM t",
  "SELECT 10 / v FROM t",
  "SELECT 10 / (t.v - u.v) FROM t JOIN u USING (g)",
  "SELECT 10 / coalesce(u.v, 0) FROM t LEFT JOIN u USING (g)",
  "SELECT (SELECT v FROM u WHERE u.g = t.g) FROM t",
])("raises no error for a row that is there only within a batch: %s", async (sql) => {
  const test = await start(sql);
  await test.apply([{ id: 1, g: 1, v: 1 }], [{ id: 1, g: 1, v: 2 }]);
  const left = [
    { id: 1, gone: true },
    { id: 2, g: 1, v: 0 },
    { id: 2, g: 1, v: 2 },
  ];
  expect(
    await test.apply(left, [
      { id: 2, g: 1, v: 1 },
      { id: 1, gone: true },
    ]),
  ).toHaveLength(1);
});

it("raises the error that the batch answer has", async () => {
  const test = await start("SELECT (SELECT v FROM u WHERE u.g = t.g) FROM t");
  await test.apply([{ id: 1, g: 1 }], [{ id: 1, g: 1, v: 1 }]);
  await expect(test.apply([], [{ id: 2, g: 1, v: 2 }])).rejects.toThrow(/more than one row/);
});

it("refuses to resume once a step through which rows are taken back has changed", async () => {
  const test = await start("SELECT g, sum(v) FROM t WHERE v > 1 GROUP BY g");
  await test.apply([{ id: 1, g: 1, v: 2 }]);
  await expect(test.restart(program("SELECT g, sum(v) FROM t WHERE v > 5 GROUP BY g"))).rejects.toThrow(
    "step 1 of the result was filter [(v > 1)] and is now filter [(v > 5)]",
  );
});

it("refuses another cast or another time zone in such a step", async () => {
  const sql = (type: string) => `SELECT string(${type}(x)), hour(ts), count(*) FROM t GROUP BY ALL`;
  for (const [type, timeZone, difference] of [
    ["float", "UTC", /as string,int.* is now .*as string,float/],
    ["int", "Asia/Tokyo", /time zone of the result was UTC and is now Asia\/Tokyo/],
  ] as const) {
    const session = { timeZone: "UTC" };
    const test = await start(sql("int"), undefined, { session });
    await test.apply([{ id: 1, x: 1.5, at: 0 }]);
    session.timeZone = timeZone;
    await expect(test.restart(program(sql(type)))).rejects.toThrow(difference);
  }
});

it("goes on with its state when a step is given its try_ form", async () => {
  const test = await start("SELECT g, 6 / sum(v) AS share FROM t GROUP BY g");
  await test.apply([{ id: 1, g: 1, v: 2 }]);
  await test.restart(program("SELECT g, try_divide(6, sum(v)) AS share FROM t GROUP BY g"));
  expect(await test.apply([{ id: 2, g: 2, v: 0 }])).toEqual(["1 3", "2 "]);
});

it("asks a user's aggregator for no result when a group loses its last row", async () => {
  const Row = t.struct({ id: t.int(), g: t.int() });
  const test = await start((session) =>
    session
      .sql("SELECT id, g FROM t")
      .as(Row)
      .groupByKey((row) => row.g, t.int())
      .reduceGroups((a) => a)
      .select("key"),
  );
  expect(await test.apply([{ id: 1, g: 1 }])).toEqual(["1"]);
  expect(await test.apply([{ id: 1, g: 2 }])).toEqual(["2"]);
  expect(await test.apply([{ id: 1, gone: true }])).toEqual([]);
});

it("follows another query's table whose own rows are in the result, with no record of its own", async () => {
  const test = await StreamTest.start(
    (session) => {
      defineViews(session);
      return {
        other: session.table("u").writeStream.format("live"),
        out: session.sql("SELECT t.id, other.v FROM t FULL JOIN other ON t.id = other.id").writeStream.format("live"),
      };
    },
    { topics: { a: 1, b: 1 } },
  );
  onTestFinished(() => test.stop());
  test.addData("a", [{ id: 1 }]);
  for (const v of [1, 2]) {
    test.addData("b", [{ id: 1, v }]);
    await test.advanceTime("1 second");
    await test.expectSql("SELECT * FROM out", [{ id: 1, v }]);
  }
});
