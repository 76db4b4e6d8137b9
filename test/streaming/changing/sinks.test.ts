import { describe, expect, it, onTestFinished, vi } from "vitest";
import { type DataFrame, type Session, t } from "../../../entry/index.ts";
import { StreamTest } from "../../../entry/testing.ts";
import { defineViews, program, start } from "./harness.ts";

describe("a sink that passes changes on", () => {
  async function feed(sql: string, options: Record<string, string> = {}) {
    const rows = (session: Session) => {
      defineViews(session);
      return session.sql(sql);
    };
    const test = await StreamTest.start(rows, { topics: { a: 1, b: 1 }, outputMode: "changes", options });
    onTestFinished(() => test.stop());
    return async (...changes: object[]) => {
      test.addData("a", changes);
      return (await test.takeBatches()).flat().map((row) => Object.values(row).join(" "));
    };
  }

  it("says what happened to each row, deletes first, and nothing of one that ends as it began", async () => {
    const apply = await feed("SELECT id, v FROM t");
    expect(await apply({ id: 1, v: 1 }, { id: 2, v: 2 }, { id: 3, v: 3 })).toEqual([
      "1 1 insert",
      "2 2 insert",
      "3 3 insert",
    ]);
    const changes = [
      { id: 1, v: 5 },
      { id: 2, gone: true },
      { id: 3, v: 0 },
      { id: 3, v: 3 },
      { id: 4, v: 4 },
    ];
    expect(await apply(...changes)).toEqual([
      "2 2 delete",
      "1 1 update_preimage",
      "1 5 update_postimage",
      "4 4 insert",
    ]);
    expect(await apply({ id: 1, v: 5, s: "unseen" })).toEqual([]);
  });

  it("has only inserts and deletes where rows have no key, unless one is named", async () => {
    const [plain, keyed] = [
      await feed("SELECT id + 0 AS k, v FROM t"),
      await feed("SELECT id + 0 AS k, v FROM t", { key: "k" }),
    ];
    for (const apply of [plain, keyed]) await apply({ id: 1, v: 1 });
    expect(await plain({ id: 1, v: 2 })).toEqual(["1 1 delete", "1 2 insert"]);
    expect(await keyed({ id: 1, v: 2 })).toEqual(["1 1 update_preimage", "1 2 update_postimage"]);
  });

  it.each([
    ["SELECT id, v FROM t JOIN (SELECT id AS g FROM u) USING (g)", "[id]"],
    ["SELECT g, max(v) FROM t GROUP BY g", "[g]"],
    ["SELECT g, v FROM a QUALIFY row_number() OVER (PARTITION BY g ORDER BY v) = 1", "[g]"],
    ["SELECT g, row_number() OVER (PARTITION BY g ORDER BY v) place FROM a QUALIFY place < 4", "[g, place]"],
    ["SELECT t.id AS one, u.id AS other FROM t LEFT JOIN u ON t.g = u.g", "[one, other]"],
  ])("finds the key of %s", async (sql, key) => {
    const test = await start(sql);
    expect(test.queries[0].explainString()).toContain(`NetChanges (adds and removes rows, by key ${key};`);
  });

  it("gives foreachBatch typed columns with the change", async () => {
    const seen: [bigint, string][] = [];
    const totals = (session: Session) =>
      session
        .table("t")
        .select("g")
        .as(t.struct({ g: t.int() }))
        .groupBy("g")
        .count();
    const test = await StreamTest.start(
      (session) => {
        defineViews(session);
        const writer = totals(session).writeStream.outputMode("changes");
        return {
          out: writer.foreachBatch(async (batch) => {
            for (const row of await batch.collect()) seen.push([row.count, row._change_type]);
          }),
        };
      },
      { topics: { a: 1, b: 1 } },
    );
    onTestFinished(() => test.stop());
    test.addData("a", [{ id: 1, g: 1 }]);
    await test.processAllAvailable();
    expect(seen).toEqual([[1n, "insert"]]);
  });

  it("is also memory, and the console, which needs no mode", async () => {
    const printed = vi.spyOn(console, "log").mockImplementation(() => {});
    onTestFinished(() => printed.mockRestore());
    const memory = await start("SELECT id FROM t", (writer) => writer.outputMode("changes").format("memory"));
    const shown = await start("SELECT id FROM t", (writer) => writer.format("console"));
    for (const change of [{ id: 1 }, { id: 1, gone: true }]) {
      for (const test of [memory, shown]) {
        test.addData("a", [change]);
        await test.processAllAvailable();
      }
    }
    expect(await memory.rows()).toEqual(["1 delete", "1 insert"]);
    expect(printed.mock.calls.join()).toMatch(/_change_type.*1\|\s+insert.*1\|\s+delete/s);
  });
});

describe("a live table", () => {
  it("needs no mode and no key, and holds equal rows as often as they are there", async () => {
    const test = await start("SELECT v FROM t", (writer) => writer);
    expect(await test.apply([1, 2, 3].map((id) => ({ id, v: 7 })))).toEqual(["7", "7", "7"]);
    await test.restart();
    expect(
      await test.apply([
        { id: 1, gone: true },
        { id: 3, v: 8 },
      ]),
    ).toEqual(["7", "8"]);
  });

  it.each(["update", "complete"] as const)("takes changes where %s mode refuses the plan", async (mode) => {
    const test = await start("SELECT g, count(*) FROM t GROUP BY g", (writer) => writer.outputMode(mode));
    await test.apply([
      { id: 1, g: 1 },
      { id: 2, g: 2 },
    ]);
    expect(await test.apply([{ id: 1, g: 2 }])).toEqual(["2 2"]);
  });

  it("stops at two rows with one key, shows both, and keeps the table as it was", async () => {
    const test = await start("SELECT id, g FROM t", (writer) => writer.option("key", "g"));
    await test.apply([
      { id: 1, g: 1 },
      { id: 2, g: 2 },
    ]);
    // Swapping keys within a batch is no clash.
    expect(
      await test.apply([
        { id: 1, g: 2 },
        { id: 2, g: 1 },
      ]),
    ).toEqual(["1 2", "2 1"]);
    await test.restart();
    await expect(test.apply([{ id: 3, g: 1 }])).rejects.toThrow('same key (g): {"id":2,"g":1} and {"id":3,"g":1}');
    expect(await test.session.table("out").count()).toEqual(2);
  });

  it("lets a retention and a delete take the same row", async () => {
    const test = await start("SELECT v FROM t", (writer) => writer.options({ retention: "1 minute", key: "v" }));
    await test.apply([
      { id: 1, v: 1 },
      { id: 2, v: 2 },
    ]);
    await test.advanceTime("2 minutes");
    expect(
      await test.apply([
        { id: 1, gone: true },
        { id: 3, v: 3 },
      ]),
    ).toEqual(["3"]);
    expect(await test.apply([{ id: 2, gone: true }])).toEqual(["3"]);
  });
});

describe("a live table in update mode", () => {
  const updating = (key?: string) => (writer: DataFrame["writeStream"]) =>
    writer.outputMode("update").options(key ? { key } : {});

  it("drops a row that stops passing HAVING", async () => {
    const test = await start("SELECT g, sum(v) FROM a GROUP BY g HAVING sum(v) < 0", updating());
    expect(test.queries[0].explainString()).toContain("live out update");
    expect(
      await test.apply([
        { g: 1, v: -5 },
        { g: 2, v: -1 },
      ]),
    ).toEqual(["1 -5", "2 -1"]);
    await test.restart();
    expect(
      await test.apply([
        { g: 1, v: 50 },
        { g: 2, v: -1 },
      ]),
    ).toEqual(["2 -2"]);
  });

  const PENDING = [
    { id: 1, s: "pending" },
    { id: 2, s: "pending" },
  ];
  const PAID_AND_DELETED = [
    { id: 1, s: "paid" },
    { id: 2, gone: true },
  ];
  const Order = t.struct({ id: t.int(), s: t.string().nullable() });
  const lastByHand = (session: Session) =>
    session
      .table("a")
      .as(Order)
      .groupByKey((order) => order.id, t.int())
      .mapGroupsWithState((_, orders) => [...orders].at(-1) as never, t.int(), Order)
      .filter((order) => order.s === "pending");

  it.each([
    ["an aggregate", "SELECT * FROM (SELECT id, last(s) s FROM a GROUP BY id) WHERE s = 'pending'", undefined],
    ["a named key", "SELECT string(id) k, s FROM (SELECT id, last(s) s FROM a GROUP BY id) WHERE s = 'pending'", "k"],
    ["a join", "SELECT id, s FROM (SELECT id, last(s) s FROM a GROUP BY id) JOIN (SELECT 'pending' s) USING (s)", "id"],
    ["applyChanges", "SELECT id, s FROM t WHERE s = 'pending'", undefined],
    ["typed state", lastByHand, "id"],
  ])("has no pending order once one is paid and one deleted, by %s", async (_, query, key) => {
    const test = await start(query, updating(key));
    expect(await test.apply(PENDING)).toEqual(["1 pending", "2 pending"]);
    expect(await test.apply(PAID_AND_DELETED)).toEqual([]);
  });

  it("drops it by its key, whatever the filter once was, and computes nothing that the filter guards", async () => {
    const ratios = (least: number) =>
      `SELECT g, 6 / total FROM (SELECT g, sum(v) total FROM a GROUP BY g) WHERE total > ${least}`;
    const test = await start(ratios(0), updating());
    expect(await test.apply([{ g: 1, v: 2 }])).toEqual(["1 3"]);
    await test.restart(program(ratios(5), updating()));
    expect(await test.apply([{ g: 1, v: -2 }])).toEqual([]);
  });

  it("counts distinct values", async () => {
    const test = await start("SELECT g, count(DISTINCT v) FROM a GROUP BY g", updating());
    await test.apply([
      { g: 1, v: 1 },
      { g: 1, v: 1 },
    ]);
    await test.restart();
    expect(test.queries[0].explainString()).toContain("live out update");
    expect(
      await test.apply([
        { g: 1, v: 1 },
        { g: 1, v: 2 },
      ]),
    ).toEqual(["1 2"]);
  });
});
