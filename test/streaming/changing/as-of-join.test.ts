import { describe, expect, it, onTestFinished } from "vitest";
import { Session } from "../../../entry/index.ts";
import { rowsOf } from "../harness.ts";
import { defineViews, start } from "./harness.ts";

describe("in batch", () => {
  const TABLES = `WITH l(k, at) AS (VALUES ('a', 1), ('a', 5), ('a', 9), ('a', NULL), ('b', 5), (NULL, 5)),
    r(k, at, v) AS (VALUES ('a', 2, 'two'), ('a', 5, 'five'), ('a', 7, 'seven'), ('a', NULL, 'none'), (NULL, 1, 'null'))`;
  const run = (join: string) => {
    const session = new Session();
    onTestFinished(() => session.close());
    return rowsOf(session, `${TABLES} SELECT l.at, v FROM l ${join}`);
  };

  it.each([
    ["ASOF JOIN r MATCH_CONDITION (l.at >= r.at) ON l.k = r.k", ["5 five", "9 seven"]],
    ["INNER ASOF JOIN r MATCH_CONDITION (r.at < l.at) USING (k)", ["5 two", "9 seven"]],
    ["ASOF JOIN r MATCH_CONDITION (l.at <= r.at) USING (k)", ["1 two", "5 five"]],
    ["ASOF JOIN r MATCH_CONDITION (l.at < r.at) USING (k)", ["1 two", "5 seven"]],
    ["LEFT ASOF JOIN r MATCH_CONDITION (l.at >= r.at) USING (k)", [" ", "1 ", "5 ", "5 ", "5 five", "9 seven"]],
    ["ASOF JOIN r MATCH_CONDITION (l.at > r.at)", ["5 two", "5 two", "5 two", "9 seven"]],
    ["ASOF JOIN r MATCH_CONDITION (l.at >= r.at) ON l.k = r.k AND v <> 'five' AND l.at < 9", ["5 two"]],
    ["ASOF JOIN r MATCH_CONDITION (l.at >= r.at) ON l.k = r.k AND l.at - r.at > 2", ["5 two", "9 five"]],
    ["ASOF JOIN r MATCH_CONDITION (l.at >= r.at) ON l.k <=> r.k", ["5 five", "5 null", "9 seven"]],
    ["ASOF JOIN r MATCH_CONDITION ((l.at, 'a') >= (r.at, r.v)) ON l.k = r.k AND r.at > 0", ["5 two", "9 seven"]],
  ])("%s", async (join, rows) => expect(await run(join)).toEqual(rows));

  it.each([
    ["ASOF JOIN r ON l.k = r.k", /MATCH_CONDITION/],
    ["ASOF JOIN r MATCH_CONDITION (l.at = r.at)", /one comparison with/],
    ["ASOF JOIN r MATCH_CONDITION (l.at >= 5)", /over the left table's columns with one over the right's/],
    ["FULL ASOF JOIN r MATCH_CONDITION (l.at >= r.at)", /INNER or LEFT/],
  ])("refuses %s", (join, reason) => expect(run(join)).rejects.toThrow(reason));

  it("leaves `asof` free as a name", async () => {
    expect(await run("CROSS JOIN (SELECT 'x' AS v) asof WHERE l.at = 1")).toEqual(["1 x"]);
  });
});

describe("on streams", () => {
  const priced = (versions: string) => (session: Session) => {
    session.table("a").withWatermark("ts", "2 seconds").createOrReplaceTempView("orders");
    session.table(versions).withWatermark("ts", "2 seconds").createOrReplaceTempView("prices");
    return session.sql(
      "SELECT o.id, p.v FROM orders o LEFT ASOF JOIN prices p MATCH_CONDITION (o.ts >= p.ts) ON o.g = p.id",
    );
  };
  const tick = (at: number) => ({ id: 0, g: 0, at });

  it.each(["b", "u"])(
    "appends each event once both watermarks have passed it, with the version of %s then",
    async (versions) => {
      const test = await start(priced(versions), (writer) => writer.outputMode("append"));
      expect(await test.apply([{ id: 1, g: 1, at: 10 }, { id: 2, g: 1, at: 20 }, tick(90)])).toEqual([]);
      expect(
        await test.apply(
          [],
          [
            { id: 1, v: 100, at: 5 },
            { id: 1, v: 200, at: 15 },
          ],
        ),
      ).toEqual(["1 100"]);
      await test.restart();
      expect(
        await test.apply(
          [],
          [
            { id: 1, v: 300, at: 19 },
            { id: 1, v: 400, at: 30 },
          ],
        ),
      ).toEqual(["1 100", "2 300"]);
    },
  );

  it("keeps only the versions that can still match", async () => {
    const test = await start(priced("b"), (writer) => writer);
    const versions = Array.from({ length: 100 }, (_, at) => ({ id: 1, v: at, at }));
    await test.apply([tick(99)], versions);
    // The event at 99, and the versions from 97 on.
    expect(test.stateRows()).toBe(4);
    expect(await test.apply([{ id: 1, g: 1, at: 97.5 }, tick(200)], [tick(200)])).toContain("1 97");
  });

  it("applies a late version to the events that are not final, and drops a late event", async () => {
    const test = await start(priced("b"), (writer) => writer);
    await test.apply([tick(50)], [tick(50)]);
    await test.apply(
      [
        { id: 1, g: 1, at: 10 },
        { id: 2, g: 1, at: 60 },
      ],
      [{ id: 1, v: 7, at: 1 }],
    );
    expect(await test.apply([tick(99)], [tick(99)])).toEqual(["0 ", "2 7"]);
    expect(test.lateRecords()).toBe(1);
  });

  it("sees every version of a changing table, and none after a delete, as the same query does in batch", async () => {
    const test = await start(priced("u"));
    const orders = [5, 15, 25, 35].map((at, id) => ({ id, g: 1, at }));
    expect(await test.apply(orders, [{ id: 1, v: 100, at: 0 }])).toEqual(["0 100", "1 100", "2 100", "3 100"]);
    const changes = [
      { id: 1, v: 200, at: 10 },
      { id: 1, gone: true, at: 20 },
      { id: 1, v: 300, at: 30 },
    ];
    const expected = ["0 100", "1 200", "2 ", "3 300"];
    expect(await test.apply([], changes)).toEqual(expected);
    const batch = new Session({ kafka: test.log });
    onTestFinished(() => batch.close());
    defineViews(batch, false);
    priced("u")(batch).createOrReplaceTempView("answer");
    expect(await rowsOf(batch, "SELECT * FROM answer")).toEqual(expected);
  });

  it("ends a row at its record's timestamp if the delete has no time, and keeps its past", async () => {
    const test = await start(priced("u"));
    await test.apply(
      [5, 35].map((at, id) => ({ id, g: 1, at })),
      [{ id: 1, v: 100, at: 0 }],
    );
    await test.advanceTime("30 seconds");
    expect(await test.apply([], [{ id: 1, gone: true }])).toEqual(["0 100", "1 "]);
  });

  it("reports a delete that nothing places among numbered versions", async () => {
    const test = await start("SELECT a.id, u.v FROM a LEFT ASOF JOIN u MATCH_CONDITION (a.n >= u.n) ON a.g = u.id");
    await test.apply([{ id: 0, g: 1, n: 5 }], [{ id: 1, v: 100, n: 1 }]);
    expect(await test.apply([], [{ id: 1, gone: true }])).toEqual(["0 100"]);
    expect(await test.rows("SELECT code FROM system.bad_records")).toEqual(["DELETE_WITHOUT_TIME"]);
  });
});
