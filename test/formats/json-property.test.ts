import assert from "node:assert/strict";
import fc from "fast-check";
import { expect, test } from "vitest";
import { JsonObject } from "../../engine/formats/json/node.ts";
import { jsonReadOptions } from "../../engine/formats/json/options.ts";
import { JsonParser } from "../../engine/formats/json/parser.ts";
import { prunedType } from "../../engine/functions/formats/decoding.ts";
import type { DataType } from "../../schemas/data-type.ts";
import type { Value } from "../../schemas/value.ts";
import { mutated, Random } from "../../scripts/fuzz/random.ts";
import { decodeAll, jsonDecoder } from "./decoding.ts";
import { Producer, randomStruct, randomUsage } from "./json-producer.ts";
import { readPlainly, Unchecked } from "./json-reference.ts";

const STANDARD = { allowSingleQuotes: "false", allowNonNumericNumbers: "false" };

function projected(value: Value, type: DataType, kept: DataType): Value {
  if (value === null || type.kind !== "struct" || kept.kind !== "struct") return value;
  return kept.fields.map((each) => {
    const index = type.fields.findIndex(({ name }) => name === each.name);
    return projected((value as Value[])[index], type.fields[index].type, each.type);
  });
}

test("in the most lenient dialect, the generated decoder accepts exactly what the parser does", () => {
  const names = Object.keys(jsonReadOptions).filter((name) => name.startsWith("allow"));
  const parser = new JsonParser(Object.fromEntries(names.map((name) => [name, true])));
  const insertions = ["/* } */", "// ]\n", " ", "'", "0", "\\", "/"];
  const random = new Random(21);
  let accepted = 0;
  for (let run = 0; run < 40; run++) {
    const type = randomStruct(random, 2);
    const producer = new Producer(random);
    const loosened = (mark: string) =>
      random.oneIn(12) ? random.pick([mark + random.pick(insertions), random.pick(insertions) + mark]) : mark;
    const records = Array.from({ length: 50 }, () => {
      const text = producer
        .value(type)
        .replace(/"([a-z]*)"/g, (whole, word) => random.pick([whole, whole, `'${word}'`]));
      return Buffer.from(text.replace(/[[\]{},:]/g, loosened));
    });
    const { faults } = decodeAll(jsonDecoder(type, Object.fromEntries(names.map((name) => [name, "true"]))), records);
    for (const [row, record] of records.entries()) {
      const isObject = parser.open(record).value() instanceof JsonObject;
      expect(faults.get(row)?.message.startsWith("The record") ?? false, String(record)).toBe(!isObject);
      accepted += Number(isObject);
    }
  }
  expect(accepted).toBeGreaterThan(500);
});

test("the generated decoder agrees with a plain reading, pruned or not, on good and broken records", () => {
  const tally = { clean: 0, faulty: 0, unchecked: 0 };
  const property = fc.property(fc.noShrink(fc.noBias(fc.integer())), (seed) => {
    const random = new Random(seed);
    const type = randomStruct(random, 2);
    const producer = new Producer(random);
    const records = Array.from({ length: 60 }, () => {
      const record = Buffer.from(producer.value(type));
      return random.oneIn(4) ? mutated(record, random) : record;
    });
    const whole = decodeAll(jsonDecoder(type, STANDARD), records);
    for (const [row, record] of records.entries()) {
      try {
        const expected = readPlainly(record, type);
        const actual = { value: whole.values[row], isFaulty: whole.faults.has(row) };
        assert.deepEqual(actual, expected, `${record} as ${type}`);
        tally[expected.isFaulty ? "faulty" : "clean"]++;
      } catch (error) {
        if (!(error instanceof Unchecked)) throw error;
        tally.unchecked++;
      }
    }
    const kept = prunedType(type, randomUsage(type, random));
    const pruned = decodeAll(jsonDecoder(type, STANDARD, kept), records);
    assert.deepEqual(
      pruned.values,
      whole.values.map((value) => projected(value, type, kept)),
    );
    assert.deepEqual(pruned.faults, whole.faults);
  });
  fc.assert(property, { seed: 20, numRuns: 100 });
  expect(Math.min(tally.clean, tally.faulty)).toBeGreaterThan(10 * tally.unchecked);
});
