import assert from "node:assert/strict";
import { expect, test } from "vitest";
import { createBuilder } from "../../engine/columns/builder.ts";
import { takeColumn } from "../../engine/columns/take.ts";
import { Fallback } from "../../engine/formats/json/fallback.ts";
import { DEFAULT_JSON_READ_OPTIONS } from "../../engine/formats/json/options.ts";
import { SimdReader } from "../../engine/formats/json/simd/reader.ts";
import { prunedType } from "../../engine/functions/formats/decoding.ts";
import * as types from "../../schemas/data-type.ts";
import { parseDataType } from "../../schemas/ddl.ts";
import { timeZoneOf } from "../../schemas/values/time-zone.ts";
import { mutated, Random } from "../../scripts/fuzz/random.ts";
import { decodeAll, Findings, type Input, jsonDecoder, recordsColumn, valuesOf } from "./decoding.ts";
import { Producer, randomStruct, randomUsage, SCALARS } from "./json-producer.ts";

const ZONE = "America/Los_Angeles";
const REFUSED = Symbol("refused");

/** What the module alone makes of each record. */
function readWithSimd(type: types.DataType, kept: types.DataType, records: readonly Input[], filler?: Uint8Array) {
  const reader = SimdReader.open(type, kept, new Fallback(DEFAULT_JSON_READ_OPTIONS, timeZoneOf(ZONE), false));
  assert.ok(reader);
  const input = recordsColumn(records, filler);
  const builder = createBuilder(kept);
  const refused = new Set<number>();
  while (builder.length < records.length) {
    const before = builder.length;
    reader.read(input, builder);
    if (builder.length > before) continue;
    refused.add(before);
    builder.appendNull();
  }
  return valuesOf(builder.finish()).map((value, row) => (refused.has(row) ? REFUSED : value));
}

/** One record at a time, which the module is never used for. */
function readWithout(type: types.DataType, kept: types.DataType, records: readonly Input[]) {
  const decoder = jsonDecoder(type, { timeZone: ZONE }, kept);
  return records.map((record) => {
    const { values, faults } = decodeAll(decoder, [record]);
    return faults.size > 0 ? REFUSED : values[0];
  });
}

test("whatever it takes is free of faults, and has the value that the generated reader gives", () => {
  const scalars = [...SCALARS, types.BYTE, types.FLOAT, types.DATE, types.TIMESTAMP_NTZ];
  const tally = { taken: 0, good: 0 };
  for (let seed = 0; seed < 200; seed++) {
    const random = new Random(seed);
    const type = randomStruct(random, 2, scalars);
    const kept = random.oneIn(2) ? type : prunedType(type, randomUsage(type, random));
    const producer = new Producer(random);
    const records = Array.from({ length: 60 }, () => {
      const record = Buffer.from(producer.value(type));
      return random.oneIn(30) ? null : random.oneIn(4) ? mutated(record, random) : record;
    });
    const expected = readWithout(type, kept, records);
    const actual = readWithSimd(type, kept, records, random.pick([undefined, Buffer.alloc(0)]));
    for (const [row, value] of actual.entries()) {
      if (value !== REFUSED) assert.deepEqual(value, expected[row], `Seed ${seed}: ${records[row]} as ${type}`);
      tally.taken += Number(value !== REFUSED);
      tally.good += Number(expected[row] !== REFUSED);
    }
  }
  expect(tally.taken).toBeGreaterThan(0.4 * tally.good);
});

test.each([
  ["TINYINT", "127 -127 0 -0"],
  ["INT", "2147483647 -2147483647 12345678 123456789 null"],
  ["BIGINT", "9223372036854775807 -9223372036854775807 9007199254740993 1234567890123456"],
  ["DOUBLE", "0.1 -0 -0.0 1e400 0.30000000000000004 12345678901234567890.5 4.9E-324"],
  ["FLOAT", "0.1 16777216 3.4e38"],
  ["DECIMAL(18,2)", '9999999999999999.99 -0.5 "12.30" 7'],
  ["DATE", '"2024-02-29" "0001-01-01" "9999-12-31" "1900-03-01"'],
  ["TIMESTAMP", '"2024-03-10T02:30:00" "1969-12-31T23:59:59.999999999Z" "2024-01-01T00:00:00.5+05:30" 1700000000'],
  ["STRING", `"" "é€😀" "\\ud83d\\ude00\\u0000\\n\\/" "${"x".repeat(16)}" "${"long,text".repeat(50)}"`],
  ["MAP<STRING, ARRAY<BOOLEAN>>", '{} {"a":[true,null,false],"":null,"a":[]}'],
])("it takes the usual forms of %s", (ddl, texts) => {
  const type = parseDataType(`STRUCT<v: ${ddl}>`);
  const records = texts.split(" ").flatMap((text) => [`{"v":${text}}`, ` { "x" : [{}] , "v" :  ${text} }\n`]);
  const actual = readWithSimd(type, type, records);
  expect(actual).not.toContain(REFUSED);
  expect(actual).toEqual(readWithout(type, type, records));
});

test("it gives fields in the order in which they are asked for", () => {
  const [type, kept] = ["a INT, b INT, c INT", "c INT, a INT"].map((ddl) => parseDataType(ddl));
  expect(readWithSimd(type, kept, ['{"a":1,"b":2,"c":3}'])).toEqual([[3, 1]]);
});

test("more unknown keys than it remembers do not confuse one struct's keys with another's", () => {
  const type = parseDataType("a INT, s STRUCT<b: INT, a: STRING>");
  const records = Array.from({ length: 3000 }, (_, i) => `{"k${i}":0,"a":${i},"s":{"k${i}":0,"a":"${i}"}}`);
  expect(readWithSimd(type, type, records)).toEqual(records.map((_, i) => [i, [null, String(i)]]));
});

test("what has no room in the module is read all the same", () => {
  const type = parseDataType("n ARRAY<INT>, s STRING");
  const rows = Array.from({ length: 200 }, (_, i) => ({
    n: Array.from({ length: i === 50 ? 20_000 : 300 }, (_, j) => i + j),
    s: "x".repeat(i === 70 ? 400_000 : i),
    deep: i === 90 ? JSON.parse(`${"[".repeat(100)}${"]".repeat(100)}`) : 0,
  }));
  const input = recordsColumn(rows.map((row) => JSON.stringify(row)));
  const decode = (order: number[]) => {
    const column = takeColumn(input, Int32Array.from(order)) as typeof input;
    return valuesOf(jsonDecoder(type).decode(column, new Findings()));
  };
  const expected = rows.map(({ n, s }) => [n, s]);
  assert.deepEqual(decode([...rows.keys()]), expected);
  assert.deepEqual(decode([...rows.keys()].reverse()), expected.reverse());
});

test("it warns of a key that is nearly a field's name", () => {
  const { warnings } = decodeAll(jsonDecoder("userId INT"), new Array(100).fill('{"user_id":1}'));
  expect(warnings).toEqual([expect.stringContaining("user_id")]);
});
