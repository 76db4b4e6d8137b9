import { expect, test } from "vitest";
import { readTopic } from "./topics.ts";

const ROW = "price DECIMAL(9,3), day DATE, at TIMESTAMP_NTZ";
const read = (records: readonly unknown[], options = "") =>
  readTopic(
    records.map((each) => JSON.stringify(each)),
    `from_debezium(value, '${ROW}', map(${options})).after`,
  );

function withSchema(scale: number, unit: string, after: object): object {
  const fields = [
    {
      field: "price",
      type: "bytes",
      name: "org.apache.kafka.connect.data.Decimal",
      parameters: { scale: String(scale) },
    },
    { field: "at", type: "int64", name: `io.debezium.time.${unit}` },
  ];
  return {
    schema: { type: "struct", fields: [{ field: "after", type: "struct", fields }] },
    payload: { op: "c", after },
  };
}

test("reads the whole envelope", async () => {
  const event = {
    before: { id: 1 },
    after: null,
    source: { table: "t", lsn: 5, txId: null },
    op: "d",
    ts_ms: 17,
    transaction: null,
  };
  const source = new Map(Object.entries({ table: "t", lsn: "5", txId: null }));
  const reading = await readTopic(
    [JSON.stringify(event), '{"schema":null,"payload":null}'],
    "from_debezium(value, 'id INT')",
  );
  expect(reading).toEqual({
    values: [{ before: { id: 1 }, after: null, source, op: "d", ts_ms: 17n }, null],
    logged: [],
  });
});

test("takes scales and units from each record's own schema", async () => {
  const after = { price: "BNI=", day: -1, at: 1_000_000_000 };
  const { values, logged } = await read([
    withSchema(2, "Timestamp", after),
    withSchema(2, "Timestamp", after),
    withSchema(1, "MicroTimestamp", after),
    withSchema(3, "NanoTimestamp", after),
  ]);
  const first = { price: "12.340", day: "1969-12-31", at: "1970-01-12T13:46:40" };
  expect(values).toEqual([
    first,
    first,
    { ...first, price: "123.400", at: "1970-01-01T00:16:40" },
    { ...first, price: "1.234", at: "1970-01-01T00:00:01" },
  ]);
  expect(logged).toEqual([]);
});

test("without a schema, follows the options, and warns when it has to guess a unit", async () => {
  const event = (after: object) => ({ op: "u", after });
  const stated = await read(
    [event({ price: "1234", at: 1_000_000 })],
    "'decimalHandlingMode', 'string', 'timestampUnit', 'micros'",
  );
  expect(stated).toEqual({ values: [{ price: "1234.000", day: null, at: "1970-01-01T00:00:01" }], logged: [] });
  const guessed = await read([
    event({ price: { scale: 1, value: "BNI=" }, at: 1.7e12 }),
    event({ price: 123.4, at: 1.7e15 }),
    event({ price: 123.4, at: "2023-11-14T23:13:20+01:00" }),
  ]);
  const row = { price: "123.400", day: null, at: "2023-11-14T22:13:20" };
  expect(guessed).toEqual({ values: [row, row, row], logged: [expect.stringContaining("timestampUnit")] });
});

test.each([
  [{ op: "c", after: { price: "12.34" } }, /`after.price`.*decimalHandlingMode/],
  [{ id: 1 }, /not a Debezium change event/],
])("flags %j", async (record, cause) => {
  expect((await read([record])).logged).toEqual([expect.stringMatching(cause)]);
  await expect(read([record], "'mode', 'FAILFAST'")).rejects.toThrow(cause);
});

test.each([
  ["STRING", "__debezium_unavailable_value"],
  ["BINARY", "X19kZWJleml1bV91bmF2YWlsYWJsZV92YWx1ZQ=="],
])("warns of the stand-in for a long %s that did not change", async (type, note) => {
  const events = [JSON.stringify({ op: "u", after: { id: 1, note } })];
  const { logged } = await readTopic(events, `from_debezium(value, 'id INT, note ${type}').after`);
  expect(logged).toEqual([expect.stringMatching(/`after.note`.*REPLICA IDENTITY/)]);
});
