import { expect, it, onTestFinished } from "vitest";
import { col } from "../../../entry/functions.ts";
import { Session, t } from "../../../entry/index.ts";
import { Dice } from "../../../scripts/spark/random/dice.ts";
import { rowsOf } from "../harness.ts";
import { type Change, defineViews, start } from "./harness.ts";

const versioned = (session: Session) =>
  session
    .table("a")
    .applyChanges({ keys: ["id"], sequenceBy: "n", deleteWhen: col("gone") })
    .select("id", "v");

it("keeps the last row of each key, and none after a delete", async () => {
  const test = await start("SELECT id, v FROM t");
  const first = [
    { id: 1, v: 1 },
    { id: 2, v: 2 },
    { id: 1, v: 3 },
  ];
  expect(await test.apply(first)).toEqual(["1 3", "2 2"]);
  await test.restart();
  expect(
    await test.apply([
      { id: 2, gone: true },
      { id: 9, gone: true },
    ]),
  ).toEqual(["1 3"]);
  expect(
    await test.apply([
      { id: 1, gone: true },
      { id: 1, v: 4 },
      { id: 2, v: 5 },
    ]),
  ).toEqual(["1 4", "2 5"]);
});

it("ignores an older change that arrives later, after a delete and a restart too", async () => {
  const test = await start(versioned);
  expect(
    await test.apply([
      { id: 1, v: 2, n: 2 },
      { id: 1, v: 1, n: 1 },
      { id: 2, gone: true, n: 5 },
    ]),
  ).toEqual(["1 2"]);
  await test.restart();
  expect(
    await test.apply([
      { id: 2, v: 4, n: 4 },
      { id: 1, gone: true, n: 1 },
    ]),
  ).toEqual(["1 2"]);
  expect(
    await test.apply([
      { id: 2, v: 6, n: 6 },
      { id: 1, v: 3, n: 2 },
    ]),
  ).toEqual(["1 3", "2 6"]);
});

it("takes a delete with no sequence in its order of arrival, and remembers the sequence before it", async () => {
  const test = await start(versioned);
  expect(
    await test.apply([
      { id: 1, v: 1, n: 3 },
      { id: 1, gone: true },
      { id: 1, v: 2, n: 2 },
    ]),
  ).toEqual([]);
});

it.each([false, true])("agrees with a plain map, on a stream and in batch (sequenceBy: %s)", async (isSequenced) => {
  const dice = new Dice(`apply ${isSequenced}`);
  const query = isSequenced ? versioned : (session: Session) => session.sql("SELECT id, v FROM t");
  const test = await start(query);
  const batch = new Session({ kafka: test.log });
  onTestFinished(() => batch.close());
  defineViews(batch, false);
  query(batch).createOrReplaceTempView("answer");
  const latest = new Map<number, Required<Pick<Change, "id" | "v" | "n" | "gone">>>();
  for (let round = 0; round < 12; round++) {
    const changes = dice.several(1, 900, () => ({
      id: dice.below(400),
      v: dice.below(9),
      n: round + dice.below(6),
      gone: dice.chance(30),
    }));
    for (const change of changes)
      if (!isSequenced || change.n >= (latest.get(change.id)?.n ?? 0)) latest.set(change.id, change);
    const expected = [...latest.values()].flatMap(({ id, v, gone }) => (gone ? [] : `${id} ${v}`)).sort();
    expect(await test.apply(changes)).toEqual(expected);
    expect(await rowsOf(batch, "SELECT * FROM answer")).toEqual(expected);
    if (round % 4 === 3) await test.restart();
  }
});

it("makes a bad record of a change with no key or no sequence, and goes on", async () => {
  const test = await start(versioned);
  expect(
    await test.apply([
      { v: 1, n: 1 },
      { id: null, gone: true },
      { id: 1, v: 2 },
      { id: 2, v: 3, n: 1 },
    ]),
  ).toEqual(["2 3"]);
  expect(await test.rows("SELECT offset, code, cause FROM system.bad_records")).toEqual([
    "0 NULL_CHANGE_KEY The change has no value for its key id, so it is not applied.",
    "1 NULL_CHANGE_KEY The change has no value for its key id, so it is not applied.",
    "2 NULL_CHANGE_SEQUENCE The change has no value for n, which orders changes, so it is not applied.",
  ]);
});

it("sends such a record to the dead letters", async () => {
  const test = await start("SELECT id FROM t", (writer) => writer.option("deadLetterTopic", "dead"));
  expect(await test.apply([{ v: 1 }, { id: 1 }])).toEqual(["1"]);
  expect(test.log.read("dead").map(({ value }) => String(value))).toEqual(['{"v":1}']);
});

it("keeps the row's type, and takes several keys, a name with a space, or SQL", async () => {
  const session = new Session();
  onTestFinished(() => session.close());
  const Price = t.struct({ shop: t.string(), sku: t.int(), "price version": t.int(), op: t.string() });
  const price = (shop: string, version: number, op = "set") => ({ shop, sku: 1, "price version": version, op });
  const changes = session.createDataset([price("a", 2), price("b", 1), price("a", 1), price("b", 2, "drop")], Price);
  const table = changes.applyChanges({ keys: ["shop", "sku"], sequenceBy: "price version", deleteWhen: "op = 'drop'" });
  expect(await table.map((row) => row["price version"]).collect()).toEqual([2]);
});

it.each<[object, RegExp]>([
  [{}, /`keys` of `applyChanges`/],
  [{ keys: [] }, /`keys` of `applyChanges`/],
  [{ keys: ["idd"] }, /`idd`.*`id`/],
  [{ keys: ["id"], sequenceby: "n" }, /keys, sequenceBy or deleteWhen/],
  [{ keys: ["id"], deleteWhen: "n" }, /BOOLEAN|boolean/],
  [{ keys: ["id"], sequenceBy: "map(1, 2)" }, /sequenceBy cannot compare/],
  [{ keys: ["id"], sequenceBy: "max(n)" }, /applyChanges/],
])("refuses the options %j", async (options, reason) => {
  const refused = start((session) => session.table("a").applyChanges(options as never));
  await expect(refused).rejects.toThrow(reason);
});
