import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { BATCH_ROWS } from "../../engine/columns/batch.ts";
import type { BytesColumn } from "../../engine/columns/column.ts";
import { AT, NO_PRODUCER, sealBatch, writeInt64 } from "../../engine/connectors/kafka/records/batch-header.ts";
import { scanBatches } from "../../engine/connectors/kafka/records/batch-scan.ts";
import { COMPRESSIONS, codecFor, MAX_DECOMPRESSED_BYTES } from "../../engine/connectors/kafka/records/compression.ts";
import { batchOfRun } from "../../engine/connectors/kafka/records/record-columns.ts";
import type { RecordRun } from "../../engine/connectors/kafka/records/record-run.ts";
import { fromPortableSlice, slicesOf, toPortableSlice } from "../../engine/connectors/kafka/records/record-slice.ts";
import { walkRecords } from "../../engine/connectors/kafka/records/record-walk.ts";
import { fuzzRecordBatches } from "../../scripts/fuzz/record-batches.ts";
import { bytes, encodeBatch, numbered, text } from "./records.ts";

const PLACE = { topic: "t", partition: 3 };

/** The batches one after another, as a broker would hold them. */
function fetched(batches: Buffer[], baseOffset = 0): Buffer {
  let offset = baseOffset;
  for (const batch of batches) {
    writeInt64(sealBatch(batch, NO_PRODUCER), offset, AT.baseOffset);
    offset += batch.readInt32BE(AT.count);
  }
  return Buffer.concat(batches);
}

const scan = (data: Buffer, offset = 0) => scanBatches({ bytes: data, aborted: [] }, { ...PLACE, offset });
const runsOf = (data: Buffer, from = 0, to = Infinity) =>
  [...slicesOf(PLACE, scan(data, from), from, to)].flatMap((slice) => [...walkRecords(slice)]);
const recordsOf = (runs: RecordRun[]) =>
  runs.flatMap((run) => Array.from({ length: run.length }, (_, i) => run.record(i)));

describe("record batches", () => {
  test("give back any range of what was encoded, in any mix of codecs", () => {
    const payload = fc.option(
      fc.oneof(
        fc.uint8Array(),
        fc.nat(300).map((length) => new Uint8Array(length)),
      ),
    );
    const record = fc.record({
      key: payload,
      value: payload,
      timestampMs: fc.integer({ min: -1, max: 2 ** 45 }),
      headers: fc.array(fc.record({ key: fc.string({ unit: "grapheme" }), value: payload }), { maxLength: 3 }),
    });
    const batch = fc.tuple(fc.array(record, { minLength: 1 }), fc.constantFrom(...COMPRESSIONS));
    const property = fc.property(
      fc.array(batch),
      fc.nat(10),
      fc.nat(60),
      fc.constantFrom(0, 2 ** 40),
      (batches, from, to, base) => {
        const data = fetched(
          batches.map(([records, codec]) => encodeBatch(records, codec)),
          base,
        );
        const expected = batches
          .flatMap(([records]) => records)
          .map((each, i) => ({ ...PLACE, ...each, offset: base + i }));
        expect(recordsOf(runsOf(data, base + from, base + to))).toEqual(expected.slice(from, to));
      },
    );
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  test.each(["none", "lz4"] as const)("are gathered when small and split when large, with compression %s", (codec) => {
    const small = Array.from({ length: 100 }, () => encodeBatch(numbered(10, "xxxxxxxxxxxxxxxx"), codec));
    expect(runsOf(fetched(small)).map((run) => run.length)).toEqual([1000]);
    const large = runsOf(fetched([encodeBatch(numbered(2 * BATCH_ROWS), codec)]));
    expect(large.map((run) => run.length)).toEqual([BATCH_ROWS, BATCH_ROWS]);
  });

  test("give values as views into the fetch, tied to their place", () => {
    const data = fetched([encodeBatch(["a", "b"])], 16);
    const { columns, origin } = batchOfRun(runsOf(data, 16)[0], [1]);
    expect((columns[0] as BytesColumn).data).toBe(data);
    expect([origin?.records.partition, origin?.records.describe(1)]).toEqual([
      "t-3",
      "topic t, partition 3, offset 17",
    ]);
  });

  test("find the last header with a key", () => {
    const headers = [
      ["id", "1"],
      ["ix", null],
      ["id", "2"],
      ["other", "3"],
    ] as const;
    const record = { headers: headers.map(([key, value]) => ({ key, value: value && bytes(value) })) };
    const [run] = runsOf(fetched([encodeBatch([record, "bare"])]));
    const found = [
      run.header(0, bytes("id")),
      run.header(0, bytes("ix")),
      run.header(0, bytes("i")),
      run.header(1, bytes("id")),
    ];
    expect(found.map(text)).toEqual(["2", null, null, null]);
  });

  test("give an exact time up to TIMESTAMP's range, and null for one in nanoseconds", () => {
    const [micros, nanos] = [1_700_000_000_000_001, 1.7e18].map((timestampMs) => {
      const [run] = runsOf(fetched([encodeBatch([{ value: bytes("v"), timestampMs }])]));
      return batchOfRun(run, [5]).columns[0].get(0);
    });
    expect([micros, nanos]).toEqual([1_700_000_000_000_001_000n, null]);
  });

  test("leave a last batch that is cut short to the next fetch", () => {
    const data = fetched([encodeBatch(["a", "b"]), encodeBatch(["c"])]);
    for (let cut = 1; cut < AT.records + 8; cut++) expect(scan(data.subarray(0, -cut)).nextOffset).toBe(2);
  });

  test("are read up to a damaged one, which is then named", () => {
    const [good, damaged] = [encodeBatch(["a", "b"]), encodeBatch(["c"])];
    const data = fetched([good, damaged]);
    data[data.length - 2] ^= 1;
    expect(recordsOf(runsOf(data, 0, 2))).toHaveLength(2);
    expect(() => runsOf(data)).toThrow("topic t, partition 3, offset 2: its checksum");
  });

  test("lose no record in silence, whichever bit of a header is flipped", () => {
    const batches = [encodeBatch(["a", "b"]), encodeBatch(["c", "d"]), encodeBatch(["e"])];
    const whole = fetched(batches);
    for (let bit = 8 * AT.magic; bit < 8 * AT.records; bit++) {
      const data = Buffer.from(whole);
      data[batches[0].length + (bit >> 3)] ^= 1 << (bit & 7);
      const read = () => recordsOf(runsOf(data)).length + recordsOf(runsOf(data.subarray(batches[0].length), 2)).length;
      expect(read, `bit ${bit}`).toThrow("Cannot read the record batch at topic t, partition 3, offset 2");
    }
  });

  test("read the same from a slice that has moved to another thread, into memory that was used before", () => {
    const data = fetched(COMPRESSIONS.map((codec) => encodeBatch(numbered(5, codec), codec)));
    const [slice] = slicesOf(PLACE, scan(data), 7, 22);
    const moved = fromPortableSlice(structuredClone(toPortableSlice(slice, new Uint8Array(4096).fill(7).buffer)));
    expect(recordsOf([...walkRecords(moved)])).toEqual(recordsOf(runsOf(data)).slice(7, 22));
  });

  test("are read from LZ4 blocks that shrank a great deal, that did not shrink, and that are linked", () => {
    const { compress, decompress } = codecFor("lz4");
    const noise = Buffer.from(fc.sample(fc.nat(255), { seed: 1, numRuns: 3000, unbiased: true }));
    for (const original of [Buffer.alloc(300_000, "ab"), noise]) {
      expect(Buffer.concat(decompress(compress(original))).equals(original)).toBe(true);
    }
    // The second block begins by copying the four bytes of the first.
    const linked = Buffer.from(
      "04224d184040c0" + "0400008061626364" + "09000000000400506566676869" + "00000000",
      "hex",
    );
    expect(String(Buffer.concat(decompress(linked)))).toBe("abcdabcdefghi");
  });

  test("are refused in the formats from before Kafka 0.11", () => {
    const data = fetched([encodeBatch(["a"])]);
    data[AT.magic] = 1;
    expect(() => scan(data)).toThrow("message format 1");
  });

  test.each(COMPRESSIONS.slice(1))("are refused when %s would expand past the limit", (compression) => {
    const codec = codecFor(compression);
    const piece = codec.compress(Buffer.alloc(2 ** 20));
    const pieces = Array.from({ length: MAX_DECOMPRESSED_BYTES / 2 ** 20 + 1 }, () => piece);
    const size = Buffer.alloc(4);
    size.writeInt32BE(piece.length);
    const xerial = [Buffer.from("82534e41505059000000000100000001", "hex"), ...pieces.flatMap((each) => [size, each])];
    expect(() => codec.decompress(Buffer.concat(compression === "snappy" ? xerial : pieces))).toThrow(
      "limit of 128 MiB",
    );
  });

  test("are read or refused, whatever their bytes", () => {
    const { read, refused } = fuzzRecordBatches(1, 4000);
    expect(Math.min(read, refused)).toBeGreaterThan(200);
  });
});
