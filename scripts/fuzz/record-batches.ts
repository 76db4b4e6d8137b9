import { strict as assert } from "node:assert";
import { rowsOf } from "../../engine/columns/batch.ts";
import type { SourceRecord } from "../../engine/columns/origin.ts";
import { BatchEncoder, RecordFields } from "../../engine/connectors/kafka/records/batch-encoder.ts";
import {
  AT,
  checksumOf,
  NO_PRODUCER,
  sealBatch,
  writeInt64,
} from "../../engine/connectors/kafka/records/batch-header.ts";
import { scanBatches } from "../../engine/connectors/kafka/records/batch-scan.ts";
import { COMPRESSIONS } from "../../engine/connectors/kafka/records/compression.ts";
import { batchOfRun } from "../../engine/connectors/kafka/records/record-columns.ts";
import { walkRecords } from "../../engine/connectors/kafka/records/record-walk.ts";
import { MillraceError } from "../../platform/error.ts";
import { mutated, Random } from "./random.ts";

const PLACE = { topic: "fuzz", partition: 0, offset: 0 };
const ALL_COLUMNS = [0, 1, 2, 3, 4, 5, 6, 7];

function validBatch(random: Random): Buffer {
  const bytes = () => (random.oneIn(5) ? null : Uint8Array.from(random.several(40, () => 97 + random.below(2))));
  const encoder = new BatchEncoder();
  for (let left = 1 + random.below(5); left > 0; left--) {
    const headers = random.several(2, () => ({ key: "h", value: bytes() }));
    encoder.add(new RecordFields().set({ key: bytes(), value: bytes(), headers }), random.below(2 ** 31));
  }
  return sealBatch(encoder.finish(random.oneIn(2) ? "none" : random.pick(COMPRESSIONS)), NO_PRODUCER);
}

/** Everything that a reader can see of the first batch, or undefined if it is refused. `filler` follows it in memory. */
function readAll(batch: Buffer, filler: number): { records: SourceRecord[]; rows: unknown[] } | undefined {
  const bytes = Buffer.concat([batch, Buffer.alloc(16, filler)]).subarray(0, batch.length);
  const follower = Buffer.from(bytes.buffer, bytes.byteOffset, batch.length + 16);
  try {
    const { batches } = scanBatches({ bytes, aborted: [{ producerId: -1n, firstOffset: 0 }] }, PLACE);
    const runs = [...walkRecords({ place: PLACE, bytes: follower, batches, fromOffset: 0, toOffset: Infinity })];
    return {
      records: runs.flatMap((run) => Array.from({ length: run.length }, (_, index) => run.record(index))),
      rows: runs.flatMap((run) => rowsOf(batchOfRun(run, ALL_COLUMNS))),
    };
  } catch (error) {
    if (error instanceof MillraceError && error.code === "KAFKA_UNREADABLE_BATCH") return undefined;
    throw error;
  }
}

/**
 * Mutates valid record batches. Most get their length and checksum mended, so that the damage reaches the record walk.
 * Each must be read or refused, and what lies after it in memory must make no difference.
 */
export function fuzzRecordBatches(seed: number, inputs: number): { read: number; refused: number } {
  const random = new Random(seed);
  const totals = { read: 0, refused: 0 };
  let original = validBatch(random);
  for (let input = 0; input < inputs; input++) {
    if (input % 20 === 0) original = validBatch(random);
    const keptBytes = random.oneIn(2) ? AT.records : 0;
    const batch = Buffer.concat([original.subarray(0, keptBytes), mutated(original.subarray(keptBytes), random)]);
    const isMended = batch.length >= AT.records && !random.oneIn(8);
    if (isMended) {
      writeInt64(batch, 0, AT.baseOffset);
      batch.writeInt32BE(batch.length - AT.leaderEpoch, AT.length);
      batch.writeUInt32BE(checksumOf(batch), AT.crc);
    }
    try {
      const outcome = readAll(batch, 0x00);
      assert.deepEqual(readAll(batch, 0xff), outcome);
      const values = (records: SourceRecord[] = []) => records.map(({ value }) => value);
      if (!isMended && outcome?.records.length)
        assert.deepEqual(values(outcome.records), values(readAll(original, 0)?.records));
      totals[outcome === undefined ? "refused" : "read"]++;
    } catch (cause) {
      throw new Error(`Seed ${seed}, input ${input}: ${batch.toString("hex")}`, { cause });
    }
  }
  return totals;
}
