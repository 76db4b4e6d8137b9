import avro from "avsc";
import protobuf from "protobufjs";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { framingPrefix } from "../../../engine/formats/registry-framing.ts";
import { type DataFrame, t } from "../../../entry/index.ts";
import { RegistryStandIn } from "../../../scripts/parts/registry-stand-in.ts";
import { customers, mirror, record, UNAVAILABLE } from "./debezium-topic.ts";

let registry: RegistryStandIn;
beforeAll(async () => {
  registry = await RegistryStandIn.start();
});
afterAll(() => registry.stop());

/** A type of Connect, as each converter describes it. */
interface Described {
  readonly json: object;
  readonly avro: unknown;
  readonly jsonSchema: object;
  readonly proto: string;
}

const plain = (type: string, avroType: string, name?: string): Described => ({
  json: { type, name },
  avro: name ? { type: avroType, "connect.name": name } : avroType,
  jsonSchema: { type: type === "string" ? type : "integer", title: name },
  proto: `optional ${type}`,
});
const [INT, LONG, TEXT] = [plain("int32", "int"), plain("int64", "long"), plain("string", "string")];
const DECIMAL_NAME = "org.apache.kafka.connect.data.Decimal";
const DECIMAL: Described = {
  json: { type: "bytes", name: DECIMAL_NAME, parameters: { scale: "2" } },
  avro: { type: "bytes", logicalType: "decimal", precision: 64, scale: 2, "connect.name": DECIMAL_NAME },
  jsonSchema: { type: "number", title: DECIMAL_NAME, "connect.type": "bytes", "connect.parameters": { scale: "2" } },
  proto: "confluent.type.Decimal",
};

type Fields = Readonly<Record<string, Described>>;
interface Struct extends Described {
  readonly name: string;
  readonly messages: readonly string[];
}

function structOf(name: string, fields: Fields): Struct {
  const entries = Object.entries(fields);
  // Avro defines a record once, and names it after that.
  const avroOf = (type: Described, i: number) =>
    "name" in type && entries.findIndex(([, each]) => each === type) < i ? type.name : type.avro;
  const members = entries.map(([field, type], i) => `${type.proto} ${field} = ${i + 1};`);
  const inner = entries.flatMap(([, type]) => (type as Struct).messages ?? []);
  const properties = entries.map(([field, type]) => [field, { oneOf: [{ type: "null" }, type.jsonSchema] }]);
  return {
    name,
    json: { type: "struct", fields: entries.map(([field, type]) => ({ field, ...type.json })) },
    avro: {
      type: "record",
      name,
      fields: entries.map(([field, type], i) => ({ name: field, type: ["null", avroOf(type, i)], default: null })),
    },
    jsonSchema: { type: "object", properties: Object.fromEntries(properties) },
    proto: name,
    messages: [`message ${name} { ${members.join(" ")} }`, ...new Set(inner)],
  };
}

const COLUMNS: Fields = {
  id: INT,
  note: TEXT,
  price: DECIMAL,
  day: plain("int32", "int", "io.debezium.time.Date"),
  local: plain("int64", "long", "io.debezium.time.MicroTimestamp"),
  zoned: plain("string", "string", "io.debezium.time.ZonedTimestamp"),
};
const KEY = structOf("Key", { id: INT });
const VALUE = structOf("Value", COLUMNS);
const ENVELOPE = structOf("Envelope", {
  before: VALUE,
  after: VALUE,
  source: structOf("Source", { lsn: LONG }),
  op: TEXT,
});
const FLAT = structOf("Flat", { ...COLUMNS, __deleted: TEXT, __op: TEXT, __source_lsn: LONG });

/** `data` with its decimals, which are Buffers, in a converter's own form. */
function withDecimals(data: unknown, convert: (bytes: Buffer) => unknown): unknown {
  if (Buffer.isBuffer(data)) return convert(data);
  if (typeof data !== "object" || data === null) return data;
  return Object.fromEntries(Object.entries(data).map(([name, each]) => [name, withDecimals(each, convert)]));
}
const asJson = (data: unknown) => withDecimals(data, (bytes) => bytes.toString("base64"));

function framed(schemaType: string, schema: string, payload: Uint8Array): Buffer {
  const { id } = registry.register("db", { schemaType, schema });
  return Buffer.concat([framingPrefix(id, schemaType === "PROTOBUF" ? [0] : undefined), payload]);
}

const CONVERTERS: Readonly<Record<string, (type: Struct, data: object) => unknown>> = {
  JSON: (_, data) => asJson(data),
  "JSON with its schema": (type, data) => ({ schema: type.json, payload: asJson(data) }),
  Avro: (type, data) =>
    framed("AVRO", JSON.stringify(type.avro), avro.Type.forSchema(type.avro as avro.Schema).toBuffer(data)),
  "JSON Schema": (type, data) =>
    framed("JSON", JSON.stringify(type.jsonSchema), Buffer.from(JSON.stringify(asJson(data)))),
  Protobuf(type, data) {
    const text = `syntax = "proto3"; ${type.messages.join(" ")}`;
    const { root } = protobuf.parse(text, { keepCase: true });
    protobuf.parse(
      'syntax = "proto3"; package confluent.type; message Decimal { bytes value = 1; int32 scale = 3; }',
      root,
    );
    const message = withDecimals(data, (value) => ({ value, scale: 2 })) as object;
    return framed("PROTOBUF", text, root.lookupType(type.name).encode(message).finish());
  },
};

const Order = t.struct({
  id: t.int(),
  note: t.string(),
  price: t.decimal(9, 2),
  day: t.date(),
  local: t.timestampNtz(),
  zoned: t.timestamp(),
});

describe.each(Object.entries(CONVERTERS))("in %s", (format, convert) => {
  // Small enough to pass for milliseconds, unless the schema or the option says otherwise.
  const local = 86_400_000_001;
  const order = (id: number, note: string) => ({
    id,
    note,
    price: Buffer.from([0xfb, 0x2e]),
    day: 19_000,
    local,
    zoned: "2024-05-06T07:08:09.123456+02:00",
  });
  const timestampUnit = format === "JSON" || format === "Protobuf" ? "micros" : undefined;
  const program = (records: DataFrame) =>
    records.applyDebezium(Order, { keys: ["id"], sequenceBy: "source.lsn", timestampUnit });
  const shapes = {
    envelopes: (op: string, row: object | null, lsn: number) =>
      convert(ENVELOPE, { op, [op === "d" ? "before" : "after"]: row, source: { lsn } }),
    "flattened events": (op: string, row: object | null, lsn: number) =>
      convert(FLAT, { ...row, __op: op, __deleted: String(op === "d"), __source_lsn: lsn }),
  };

  it.each(Object.entries(shapes))("%s give the table", async (_, shape) => {
    const key = (id: number) => convert(KEY, { id });
    const batches = [
      [record(key(9), shape("r", order(9, "x"), 1)), record(null, shape("t", null, 2))],
      [1, 2, 3, 4].map((id) => record(key(id), shape("c", order(id, "long"), 9))),
      [
        record(key(1), shape("u", order(1, UNAVAILABLE), 10)),
        record(key(1), shape("u", order(1, "stale"), 9)),
        record(key(2), shape("d", { id: 2 }, 11)),
        record(key(3), shape("d", null, 12)),
        record(key(4), null),
      ],
    ];
    expect(await mirror(program, batches, { session: { schemaRegistry: registry.url, timeZone: "UTC" } })).toEqual({
      rows: ["1 long -12.34 2022-01-08 1970-01-02 00:00:00.000001 2024-05-06 05:08:09.123456"],
      bad: [],
      warnings: [],
    });
  });
});

it("reads formats that are mixed in a topic, and a schema that is named in a header", async () => {
  const type = structOf("Row", { id: INT, name: TEXT });
  const named = CONVERTERS.Avro(type, { id: 3, name: "header" }) as Buffer;
  const records = [
    record(null, { id: 1, name: "json" }),
    record(null, CONVERTERS.Avro(type, { id: 2, name: "avro" })),
    record(null, named.subarray(5), { headers: [{ key: "__value_schema_id", value: named.subarray(0, 5) }] }),
    record(null, named.subarray(0, 8)),
    record(null, Buffer.concat([framingPrefix(404), named.subarray(5)])),
  ];
  const { rows, bad } = await mirror(customers(), [records], { session: { schemaRegistry: registry.url } });
  expect(rows).toEqual(["1 json null", "2 avro null", "3 header null"]);
  expect(bad).toEqual([expect.stringContaining("MALFORMED"), expect.stringContaining("SCHEMA_NOT_FOUND")]);
});

it("does not take a flattened row's own `op` or `payload` for an envelope's", async () => {
  const Job = t.struct({ id: t.int(), op: t.string().nullable(), payload: t.string().nullable() });
  const rows = [record(null, { id: 1, op: "d" }), record(null, { id: 2, payload: "p" })];
  const outcome = await mirror((records) => records.applyDebezium(Job, { keys: ["id"] }), [rows]);
  expect([outcome.rows, outcome.bad]).toEqual([["1 d null", "2 null p"], []]);
});

it("reads a key that is the bare value of its one column", async () => {
  const rows = ["a", "b", "1.50", "kept"].map((name) => record(null, { name }));
  const program = (records: DataFrame) => records.applyDebezium(t.struct({ name: t.string() }), { keys: ["name"] });
  const tombstones = ["a", '"b"', "1.50"].map((key) => record(key, null));
  expect(await mirror(program, [rows, tombstones])).toMatchObject({ rows: ["kept"], bad: [] });
  const byNumber = [record(null, { id: 1, name: "a" }), record("1", null)];
  expect(await mirror(customers(), byNumber)).toMatchObject({ rows: [], bad: [] });
});

it.each([
  [undefined, "BNI=", ["1 1234"]],
  [undefined, { scale: 1, value: "BNI=" }, ["1 123"]],
  [undefined, "1500", []],
  ["string", "1500", ["1 1500"]],
  ["precise", "1500", ["1 -2646732"]],
] as const)(
  "with decimalHandlingMode %s and no schema, reads the decimal %j",
  async (decimalHandlingMode, price, rows) => {
    const Priced = t.struct({ id: t.int(), price: t.decimal(12, 0) });
    const program = (records: DataFrame) => records.applyDebezium(Priced, { keys: ["id"], decimalHandlingMode });
    const outcome = await mirror(program, [record(null, { id: 1, price })]);
    expect([outcome.rows, outcome.bad.length]).toEqual([rows, 1 - rows.length]);
  },
);

it("takes digits for base64 where the decimal has a scale, since as text it would have a point", async () => {
  const program = (records: DataFrame) =>
    records.applyDebezium(t.struct({ id: t.int(), price: t.decimal(12, 2) }), { keys: ["id"] });
  expect(await mirror(program, [record(null, { id: 1, price: "1500" })])).toMatchObject({
    rows: ["1 -26467.32"],
    bad: [],
  });
});

it("reads a described decimal as a double, a date as a timestamp, and entries as a map", async () => {
  const Wide = t.struct({ id: t.int(), price: t.double(), day: t.timestampNtz(), tags: t.map(t.string(), t.int()) });
  const payload = { id: 1, price: "BNI=", day: 1, tags: [{ key: "k", value: 2 }] };
  const program = (records: DataFrame) => records.applyDebezium(Wide, { keys: ["id"] });
  const { rows } = await mirror(program, [record(null, { schema: VALUE.json, payload })]);
  expect(rows).toEqual(["1 12.34 1970-01-02 00:00:00 {k -> 2}"]);
});
