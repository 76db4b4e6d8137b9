import { messageOf } from "../../../../platform/error.ts";
import { BATCH_ROWS } from "../../../columns/batch.ts";
import type { TopicPartition } from "../log.ts";
import { AT, CODEC_BITS, LOG_APPEND_TIME, readInt64, unreadableRecords } from "./batch-header.ts";
import { type DataBatch, verify } from "./batch-scan.ts";
import { COMPRESSIONS, codecFor } from "./compression.ts";
import { APPEND_TIME, NULL_KEY, NULL_VALUE, RecordRun } from "./record-run.ts";
import type { RecordSlice } from "./record-slice.ts";
import { VarintReader } from "./varint.ts";

/** How much is decompressed at a time, unless one batch is larger. */
const GROUP_BYTES = 2 * 2 ** 20;

/** Batches whose records lie in one buffer, so that a column can span them. */
interface BatchGroup {
  readonly data: Buffer;
  readonly members: readonly { readonly batch: DataBatch; readonly start: number; readonly end: number }[];
}

function decompress(place: TopicPartition, bytes: Buffer, batch: DataBatch): Buffer[] {
  const compression = COMPRESSIONS[batch.attributes & CODEC_BITS];
  if (compression === undefined) throw unreadableRecords(place, batch.baseOffset, "its compression type is unknown");
  const codec = codecFor(compression);
  try {
    return codec.decompress(bytes.subarray(batch.start + AT.records, batch.end));
  } catch (error) {
    throw unreadableRecords(place, batch.baseOffset, `${compression} cannot decompress it (${messageOf(error)})`);
  }
}

function* groupsOf(place: TopicPartition, bytes: Buffer, batches: readonly DataBatch[]): Generator<BatchGroup> {
  if (batches.every((batch) => (batch.attributes & CODEC_BITS) === 0)) {
    yield {
      data: bytes,
      members: batches.map((batch) => ({ batch, start: batch.start + AT.records, end: batch.end })),
    };
    return;
  }
  for (let next = 0; next < batches.length; ) {
    const parts: Buffer[] = [];
    const members: BatchGroup["members"][number][] = [];
    for (let size = 0; next < batches.length && size < GROUP_BYTES; next++) {
      const batch = batches[next];
      const start = size;
      for (const part of decompress(place, bytes, batch)) {
        parts.push(part);
        size += part.length;
      }
      members.push({ batch, start, end: size });
    }
    yield { data: parts.length === 1 ? parts[0] : Buffer.concat(parts), members };
  }
}

/** Whether exactly a list of headers lies between the reader and `end`. */
function skipHeaders(reader: VarintReader, end: number): boolean {
  let count = reader.int();
  for (; count > 0 && reader.at < end; count--) {
    const keyLength = reader.int();
    if (keyLength < 0 || keyLength > end - reader.at) return false;
    reader.at += keyLength;
    const valueLength = reader.int();
    if (valueLength > end - reader.at) return false;
    if (valueLength > 0) reader.at += valueLength;
  }
  return count === 0 && reader.at === end;
}

/** Walks the records of one batch, in as many steps as it takes runs to hold them. */
class BatchWalk {
  readonly #reader: VarintReader;
  readonly #batch: DataBatch;
  readonly #end: number;
  readonly #isAppendTime: boolean;
  readonly #baseTimestampMs: number;
  #lastDelta = -1;
  left: number;

  constructor(fetched: Buffer, data: Buffer, { batch, start, end }: BatchGroup["members"][number]) {
    this.#reader = new VarintReader(data, start);
    this.#batch = batch;
    this.#end = end;
    this.#isAppendTime = (batch.attributes & LOG_APPEND_TIME) !== 0;
    this.#baseTimestampMs = readInt64(fetched, batch.start + (this.#isAppendTime ? AT.maxTimestamp : AT.baseTimestamp));
    this.left = batch.count;
  }

  /** Adds the records between the two offsets, until the run is full. Returns false if the batch is malformed. */
  fill(run: RecordRun, fromOffset: number, toOffset: number): boolean {
    const reader = this.#reader;
    const batchEnd = this.#end;
    const { baseOffset, nextOffset } = this.#batch;
    const baseTimestampMs = this.#baseTimestampMs;
    const timeFlag = this.#isAppendTime ? APPEND_TIME : 0;
    const { offsets, timestampsMs, keyStarts, keyEnds, valueStarts, valueEnds, flags } = run;
    let { length: row, anyFlags, bytes } = run;
    let left = this.left;
    let lastDelta = this.#lastDelta;
    for (; left > 0 && row < flags.length; left--) {
      const size = reader.int();
      if (size < 0 || size > batchEnd - reader.at) return false;
      const end = reader.at + size;
      reader.at++;
      const timestampDelta = reader.long();
      const offsetDelta = reader.int();
      const keyLength = reader.int();
      const keyStart = reader.at;
      if (keyLength > end - keyStart || offsetDelta <= lastDelta) return false;
      const keyEnd = keyLength < 0 ? keyStart : keyStart + keyLength;
      reader.at = keyEnd;
      const valueLength = reader.int();
      const valueStart = reader.at;
      if (valueLength > end - valueStart) return false;
      const valueEnd = valueLength < 0 ? valueStart : valueStart + valueLength;
      reader.at = valueEnd;
      const offset = baseOffset + offsetDelta;
      if (!skipHeaders(reader, end) || offset >= nextOffset) return false;
      lastDelta = offsetDelta;
      if (offset < fromOffset || offset >= toOffset) continue;
      const rowFlags = timeFlag | (keyLength < 0 ? NULL_KEY : 0) | (valueLength < 0 ? NULL_VALUE : 0);
      offsets[row] = offset;
      timestampsMs[row] = timeFlag === 0 ? baseTimestampMs + timestampDelta : baseTimestampMs;
      keyStarts[row] = keyStart;
      keyEnds[row] = keyEnd;
      valueStarts[row] = valueStart;
      valueEnds[row] = valueEnd;
      flags[row++] = rowFlags;
      anyFlags |= rowFlags;
      bytes += size;
    }
    run.length = row;
    run.anyFlags = anyFlags;
    run.bytes = bytes;
    this.left = left;
    this.#lastDelta = lastDelta;
    return left > 0 || reader.at === batchEnd;
  }
}

/** The slice's records, in runs of up to `BATCH_ROWS`, none of them empty. */
export function* walkRecords({ place, bytes, batches, fromOffset, toOffset }: RecordSlice): Generator<RecordRun> {
  for (const batch of batches) verify(place, bytes, batch);
  for (const { data, members } of groupsOf(place, bytes, batches)) {
    let unwalked = members.reduce((records, { batch }) => records + batch.count, 0);
    let run: RecordRun | undefined;
    for (const member of members) {
      const walk = new BatchWalk(bytes, data, member);
      unwalked -= walk.left;
      while (walk.left > 0) {
        run ??= new RecordRun(place, data, evenShare(unwalked + walk.left));
        if (!walk.fill(run, fromOffset, toOffset)) {
          throw unreadableRecords(
            place,
            member.batch.baseOffset,
            "its records do not fit their stated sizes and offsets",
          );
        }
        if (run.length < run.flags.length) continue;
        yield run;
        run = undefined;
      }
    }
    if (run !== undefined && run.length > 0) yield run;
  }
}

/** The size of run that splits `records` into the fewest runs with no small one left over. */
function evenShare(records: number): number {
  return Math.ceil(records / Math.ceil(records / BATCH_ROWS));
}
