import { describe, expect, it, onTestFinished } from "vitest";
import { col, struct } from "../../../entry/functions.ts";
import { type DataFrame, Session, t } from "../../../entry/index.ts";
import { EmbeddedLog, StreamTest } from "../../../entry/testing.ts";
import { Random } from "../../../scripts/fuzz/random.ts";
import { Customer, customers, mirror, record, type TopicRecord, UNAVAILABLE } from "./debezium-topic.ts";

type Values = Readonly<Record<string, unknown>> | null;

const row = (id: number, name: string, note: string | null = null) => ({ id, name, note });
const postgres = (lsn: number, ts_ms = 1000) => ({ connector: "postgresql", lsn, ts_ms });

function event(op: string, before: Values, after: Values, source: object = {}, rest?: Partial<TopicRecord>) {
  const id = (after ?? before)?.id;
  return record(id === undefined ? null : { id }, { before, after, source, op, ts_ms: 5000 }, rest);
}
const create = (after: Values, source?: object, rest?: Partial<TopicRecord>) => event("c", null, after, source, rest);
const update = (after: Values, source?: object, rest?: Partial<TopicRecord>) => event("u", null, after, source, rest);
const remove = (id: number, source?: object, rest?: Partial<TopicRecord>) =>
  event("d", { id, name: null, note: null }, null, source, rest);
const truncate = (source?: object) => event("t", null, null, source);
const tombstone = (id: number, rest?: Partial<TopicRecord>) => record({ id }, null, rest);
const clean = (...rows: string[]) => ({ rows, bad: [], warnings: [] });

describe("a table from Debezium's events", () => {
  it("follows snapshots, creates, updates, deletes and tombstones", async () => {
    const events = [
      ...[1, 2, 3, 4].map((id) => event("r", null, row(id, "old"))),
      create(row(5, "eve", "new")),
      event("u", row(1, "old"), row(1, "ann")),
      remove(2),
      tombstone(2),
      tombstone(3),
      record({ id: 4 }, { op: "d", before: null, after: null }),
      create(row(2, "back")),
      remove(99),
    ];
    for (const batches of [events, [events]]) {
      expect(await mirror(customers(), batches)).toEqual(clean("1 ann null", "2 back null", "5 eve new"));
    }
  });

  it("skips logical messages, heartbeats, transaction marks and changes of schema", async () => {
    const others = [
      record({ prefix: "p" }, { op: "m", source: {}, message: { prefix: "p", content: "eA==" } }),
      record({ serverName: "db" }, { ts_ms: 1 }),
      record({ id: "7:1" }, { status: "BEGIN", id: "7:1", event_count: null, data_collections: null, ts_ms: 1 }),
      record({ databaseName: "db" }, { source: {}, ddl: "ALTER TABLE", tableChanges: [] }),
    ];
    expect(await mirror(customers(), [[create(row(1, "ann")), ...others]])).toEqual(clean("1 ann null"));
  });

  it("takes a key of several columns, and gives instances of a bean", async () => {
    class Line {
      order = 0;
      item = "";
      count = 0;
    }
    const log = new EmbeddedLog();
    log.createTopic("db");
    const line = (order: number, item: string) =>
      record({ order, item }, { op: "c", after: { order, item, count: 2 } });
    log.append("db", [line(1, "a"), line(1, "b"), record({ item: "a", order: 1 }, null)]);
    const session = new Session({ kafka: log });
    onTestFinished(() => session.close());
    const encoder = t.bean(Line, { order: t.int(), item: t.string(), count: t.int() });
    const records = session.read.format("kafka").option("subscribe", "db").load();
    expect(await records.applyDebezium(encoder, { keys: ["order", "item"] }).collect()).toStrictEqual([
      Object.assign(new Line(), { order: 1, item: "b", count: 2 }),
    ]);
  });

  it("feeds an aggregate, and decodes only the columns that it uses", async () => {
    const counted = (records: DataFrame) => customers()(records).groupBy("name").count();
    const events = [create(row(1, "a")), create(row(2, "a")), create(row(3, "b")), update(row(2, "c")), remove(3)];
    expect(await mirror(counted, events)).toEqual(clean("a 1", "c 1"));
    const session = new Session();
    onTestFinished(() => session.close());
    const plan = await counted(session.sql("SELECT '{}' AS key, '{}' AS value")).explainString();
    expect(plan).toMatch(/debezium_change as .*name/);
    expect(plan).not.toMatch(/note|lsn/);
  });

  it("gives an ASOF JOIN no row from the time of a delete on", async () => {
    const Version = t.struct({ id: t.int(), name: t.string(), since: t.timestamp() });
    const version = (name: string, seconds: number) =>
      update({ id: 1, name, since: new Date(seconds * 1000).toISOString() });
    const test = await StreamTest.start(() => ({}), { topics: { db: 1 } });
    onTestFinished(() => test.stop());
    test.log.append("db", [version("a", 10), version("b", 20), remove(1, postgres(9, 30_000)), tombstone(1)]);
    const records = test.session.read.format("kafka").option("subscribe", "db").load();
    records.applyDebezium(Version, { keys: ["id"] }).createTempView("versions");
    await test.expectSql(
      `SELECT e.s, v.name FROM (SELECT 1 AS id, s, timestamp_seconds(s) AS at FROM VALUES 15, 25, 35 AS t(s)) e
       ASOF JOIN versions v MATCH_CONDITION (e.at >= v.since) ON e.id = v.id`,
      [
        { s: 15, name: "a" },
        { s: 25, name: "b" },
      ],
    );
  });
});

describe("a truncate", () => {
  it("empties the table, and keeps what its own transaction then inserts", async () => {
    const events = [create(row(1, "a"), postgres(9)), truncate(postgres(10)), create(row(2, "b"), postgres(11))];
    for (const batches of [events, [events]]) expect(await mirror(customers(), batches)).toEqual(clean("2 b null"));
  });

  it("goes by arrival when events do not say where they stand", async () => {
    const events = [create(row(1, "a")), truncate(), create(row(2, "b"))];
    expect(await mirror(customers(), events)).toEqual(clean("2 b null"));
  });

  it.each([
    ["PostgreSQL", (at: number) => postgres(at)],
    ["MySQL", (at: number) => ({ ts_ms: 1000, file: `bin.${999_990 + at}`, pos: 100 - at })],
    ["a restored database", (at: number) => postgres(100 - at, at)],
  ])("stands at its own place among other partitions' changes, on %s", async (_, source) => {
    const first = [create(row(1, "old"), source(1)), truncate(source(10)), create(row(3, "new"), source(12))];
    const second = [
      create(row(2, "old"), source(9), { partition: 1 }),
      create(row(4, "new"), source(11), { partition: 1 }),
    ];
    for (const batches of [[first, second], [second, first], [[...first, ...second]]]) {
      for (const sequenceBy of [undefined, "source.ts_ms"]) {
        expect(await mirror(customers(sequenceBy), batches)).toEqual(clean("3 new null", "4 new null"));
      }
    }
  });
});

describe("sequenceBy", () => {
  it.each([
    ["source.lsn", (at: number) => ({ lsn: at })],
    ["source.ts_ms", (at: number) => ({ ts_ms: at })],
    ["source.scn", (at: number) => ({ scn: String(at) })],
    ["source.change_lsn", (at: number) => ({ change_lsn: `00000027:${at.toString(16).padStart(8, "0")}:0005` })],
    ["source.sequence", (at: number) => ({ sequence: `[${at < 10 ? null : '"5"'},"${at}"]` })],
    ["struct(source.file, source.pos)", (at: number) => ({ file: `bin.${at < 10 ? 999_999 : 1_000_000}`, pos: at })],
  ])("ignores older and repeated changes by %s, as numbers", async (sequenceBy, source) => {
    const batches = [
      [update(row(1, "ten"), source(10)), update(row(1, "nine"), source(9))],
      [remove(2, source(100)), tombstone(2)],
      [create(row(2, "late"), source(20)), create(row(3, "again"), source(11)), create(row(4, "x"), source(12))],
      [remove(3, source(8)), tombstone(3)],
      [update(row(1, "ten"), source(10)), tombstone(4)],
    ];
    expect(await mirror(customers(sequenceBy), batches)).toEqual(clean("1 ten null", "3 again null"));
  });

  it("tells positions apart beyond 2^53", async () => {
    const at = (name: string, lsn: string) =>
      record({ id: 1 }, `{"op":"u","after":{"id":1,"name":"${name}"},"source":{"lsn":${lsn}}}`);
    const events = [at("new", "9007199254740993"), at("old", "9007199254740992")];
    expect(await mirror(customers("source.lsn"), [events])).toEqual(clean("1 new null"));
  });

  it("sees the record's timestamp, unless the row has a field of that name", async () => {
    const events = [
      update({ ...row(1, "a"), timestamp: 1 }, {}, { timestamp: 20 }),
      update({ ...row(1, "b"), timestamp: 2 }, {}, { timestamp: 10 }),
    ];
    expect(await mirror(customers("timestamp"), events)).toEqual(clean("1 a null"));
    expect(await mirror(customers("offset"), events)).toEqual(clean("1 b null"));
    const Stamped = t.struct({ id: t.int(), name: t.string(), timestamp: t.int() });
    const byField = (records: DataFrame) => records.applyDebezium(Stamped, { keys: ["id"], sequenceBy: "timestamp" });
    expect(await mirror(byField, events)).toEqual(clean("1 b 2"));
  });

  it.each([col("version"), struct(col("version"), col("id"))])(
    "does not take a delete's filler for a version",
    async (sequenceBy) => {
      const Versioned = t.struct({ id: t.int(), version: t.int() });
      const program = (records: DataFrame) => records.applyDebezium(Versioned, { keys: ["id"], sequenceBy });
      const gone = (id: number, version: number | null) => event("d", { id, version }, null, postgres(1));
      const batches = [
        [1, 2, 3, 4, 5].map((id) => update({ id, version: 5 })),
        [null, 0, 1, 4, 5].map((version, i) => gone(i + 1, version)),
      ];
      expect(await mirror(program, batches)).toEqual(clean("4 5"));
    },
  );

  it("flags a change that has no sequence", async () => {
    const { rows, bad } = await mirror(customers("source.lsn"), [create(row(1, "a"), { pos: 1 })]);
    expect([rows, bad]).toEqual([[], [expect.stringContaining("NULL_CHANGE_SEQUENCE")]]);
  });
});

describe("a long value that did not change", () => {
  const bytes = Buffer.from(UNAVAILABLE);

  it.each([
    ["text", t.string(), "long", UNAVAILABLE, "long"],
    ["bytes", t.binary(), "bG9uZw==", bytes.toString("base64"), "long"],
    ["an array of text", t.array(t.string()), ["a", "b"], [UNAVAILABLE], "[a, b]"],
    ["an array of bytes", t.array(t.binary()), ["YQ=="], [bytes.toString("base64")], "[a]"],
    ["an array of numbers", t.array(t.long()), [1, 2], [...bytes], "[1, 2]"],
    ["an array of UUIDs", t.array(t.string()), ["u"], ["b68a35a7-17ad-35b3-af2a-ae46edb4545a"], "[u]"],
    ["a map", t.map(t.string(), t.string()), { k: "v" }, { [UNAVAILABLE]: UNAVAILABLE }, "{k -> v}"],
    ["an hstore as text", t.string(), "{}", JSON.stringify({ [UNAVAILABLE]: UNAVAILABLE }), "{}"],
  ])("is kept, with no warning, in %s", async (_, note, value, standIn, shown) => {
    const program = (records: DataFrame) =>
      records.applyDebezium(t.struct({ id: t.int(), note, name: t.string() }), { keys: ["id"] });
    const events = [
      create({ id: 1, name: "a", note: value }),
      ...["b", "c"].map((name) => update({ id: 1, name, note: standIn })),
    ];
    for (const batches of [events, [events]]) expect(await mirror(program, batches)).toEqual(clean(`1 ${shown} c`));
  });

  it("is flagged when the table never had it", async () => {
    const { bad } = await mirror(customers(), [update(row(1, "a", UNAVAILABLE))]);
    expect(bad).toEqual([expect.stringMatching(/UNAVAILABLE_VALUE.*note/)]);
  });
});

describe("a changed key", () => {
  const header = (key: string, id: number) => ({
    headers: [{ key: `__debezium.${key}`, value: JSON.stringify({ id }) }],
  });
  const move = (from: number, to: number, note: string, partition = 0) => [
    remove(from, postgres(2), header("newkey", to)),
    tombstone(from, header("newkey", to)),
    create(row(to, "moved", note), postgres(2), { ...header("oldkey", from), partition }),
  ];
  const first = create(row(1, "a", "long"), postgres(1));

  it("is a delete and a create", async () => {
    expect(await mirror(customers(), [first, ...move(1, 2, "new", 1)])).toEqual(clean("2 moved new"));
  });

  it.each([undefined, "source.lsn"])("takes its long values along, also when it is repeated", async (sequenceBy) => {
    const inOneEvent = event("u", row(1, "a"), row(2, "moved", UNAVAILABLE), postgres(2));
    for (const change of [move(1, 2, UNAVAILABLE), inOneEvent]) {
      expect(await mirror(customers(sequenceBy), [first, change, change])).toEqual(clean("2 moved long"));
    }
  });

  it("is flagged when its long values are in another partition, and takes no other row's", async () => {
    const [, , stranger] = move(7, 8, UNAVAILABLE);
    const batches = [first, [...move(1, 2, UNAVAILABLE, 1), stranger]];
    const { rows, bad } = await mirror(customers(), batches, { options: { deadLetterTopic: "dead" } });
    expect([rows, bad]).toEqual([[], Array(2).fill(expect.stringContaining("UNAVAILABLE_VALUE"))]);
  });
});

describe("a bad record", () => {
  it.each([
    [record({ id: 1 }, "{broken"), /MALFORMED/],
    [record({ id: 1 }, ""), /MALFORMED/],
    [record({ id: 1 }, [1]), /it is an array/],
    [record({ id: 1 }, { other: 1 }), /none of the table's columns, but other/],
    [record({ id: 1 }, { op: "u", after: {} }), /none of the table's columns/],
    [record({ id: 1 }, { op: "u", after: null }), /`after` is null/],
    [event("x", null, row(1, "b")), /`op` is "x"/],
    [update({ id: "one", name: "b" }), /`id`/],
    [update({ id: 1, name: null }), /`name` is null or missing/],
    [record(null, null), /NULL_CHANGE_KEY/],
    [record({ other: 1 }, null), /NULL_CHANGE_KEY/],
    [record(null, { op: "c", after: { name: "b" } }), /NULL_CHANGE_KEY/],
    [record("Struct{id=1}", null), /key cannot be read/],
    [record({ id: 1 }, Buffer.from([0, 0, 0, 0, 1, 2])), /NO_SCHEMA_REGISTRY/],
  ])("changes nothing: %#", async (bad, cause) => {
    for (const options of [{}, { deadLetterTopic: "dead" }] as Record<string, string>[]) {
      const outcome = await mirror(customers(), [[create(row(1, "a")), bad]], { options });
      expect([outcome.rows, outcome.bad]).toEqual([["1 a null"], [expect.stringMatching(cause)]]);
    }
  });

  it("is a delete that has only a filler for a key that is not the table's own", async () => {
    const byName = (records: DataFrame) => records.applyDebezium(Customer, { keys: ["name"] });
    const { bad } = await mirror(byName, [[create(row(1, "a")), event("d", row(1, ""), null, postgres(1))]]);
    expect(bad).toEqual([expect.stringContaining("NULL_CHANGE_KEY")]);
  });

  it("fails the query under FAILFAST", async () => {
    const strict = (records: DataFrame) => records.applyDebezium(Customer, { keys: ["id"], mode: "FAILFAST" });
    await expect(mirror(strict, [record(null, "{")])).rejects.toThrow(/partition 0, offset 0/);
  });
});

it.each([
  [Customer, { keys: ["idd"] }, /no column `idd`. Did you mean `id`/],
  [Customer, { keys: [] }, /`keys` of `applyDebezium`/],
  [Customer, undefined, /`keys` of `applyDebezium`/],
  [Customer, { keys: ["id"], deleteWhen: "x" }, /one of keys, sequenceBy, mode.*deleteWhen/],
  [Customer, { keys: ["id"], timestampUnit: "days" }, /timestampUnit.*millis, micros, nanos/],
  [Customer, { keys: ["id"], sequenceBy: "source.lns" }, /lns/],
  [Customer, { keys: ["id"], sequenceBy: 3 }, /sequenceBy/],
  [t.int(), { keys: ["id"] }, /t.struct/],
  ["id INT", { keys: ["id"] }, /must be an encoder/],
])("applyDebezium refuses wrong arguments: %#", async (encoder, options, message) => {
  const session = new Session();
  onTestFinished(() => session.close());
  const records = session.sql("SELECT '{}' AS key, '{}' AS value");
  await expect(async () => records.applyDebezium(encoder as never, options as never).collect()).rejects.toThrow(
    message,
  );
});

it.each([
  ["'{}' AS value", "there is no `key`"],
  ["'{}' AS key, 1 AS value", "`value` is int"],
])("applyDebezium refuses the columns %s", async (columns, message) => {
  const session = new Session();
  onTestFinished(() => session.close());
  await expect(customers()(session.sql(`SELECT ${columns}`)).collect()).rejects.toThrow(message);
});

it.each([1, 2, 3, 4, 5, 6])(
  "a random history, read a partition at a time, gives the database's table: seed %i",
  async (seed) => {
    const random = new Random(seed);
    const table = new Map<number, ReturnType<typeof row>>();
    const partitions: TopicRecord[][] = [[], []];
    for (let lsn = 1; lsn <= 200; lsn++) {
      const id = random.below(12);
      const [partition, stored, roll] = [id % 2, table.get(id), random.below(40)];
      if (roll === 0) {
        table.clear();
        partitions[0].push(truncate(postgres(lsn)));
      } else if (stored !== undefined && roll < 10) {
        table.delete(id);
        partitions[partition].push(remove(id, postgres(lsn), { partition }), tombstone(id, { partition }));
      } else {
        const keeps = stored !== undefined && roll < 30;
        table.set(id, row(id, `n${lsn}`, keeps ? stored.note : `t${lsn}`));
        partitions[partition].push(
          update(row(id, `n${lsn}`, keeps ? UNAVAILABLE : `t${lsn}`), postgres(lsn), { partition }),
        );
      }
    }
    const batches: TopicRecord[][] = [];
    while (partitions.some(({ length }) => length > 0))
      batches.push(partitions[random.below(2)].splice(0, 1 + random.below(50)));
    const expected = [...table.values()].map((each) => Object.values(each).join(" ")).sort();
    expect(await mirror(customers(seed % 2 ? "source.lsn" : undefined), batches)).toEqual(clean(...expected));
  },
);

it("ignores the tombstone of a delete that came too late, wherever the batches are cut", async () => {
  const change = (op: string, lsn: number) =>
    record({ id: 1 }, { op, [op === "d" ? "before" : "after"]: { id: 1, name: "Ada" }, source: { lsn } });
  const stale = [change("c", 11), change("d", 8), record({ id: 1 }, null)];
  expect((await mirror(customers("source.lsn"), stale)).rows).toEqual(["1 Ada null"]);
  expect((await mirror(customers("source.lsn"), [...stale, change("u", 12), record({ id: 1 }, null)])).rows).toEqual(
    [],
  );
});
