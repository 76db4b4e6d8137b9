import type { AbortedTransaction, FetchedRecords, PartitionOffset, TopicPartition } from "../log.ts";
import {
  AT,
  CONTROL,
  checksumOf,
  MAGIC,
  readInt64,
  TRANSACTIONAL,
  unreadableHeader,
  unreadableRecords,
} from "./batch-header.ts";
import { VarintReader } from "./varint.ts";

/** A batch whose records are meant for the reader, who must `verify` it first. */
export interface DataBatch {
  /** Its bounds in the fetched bytes. */
  readonly start: number;
  readonly end: number;
  readonly baseOffset: number;
  readonly nextOffset: number;
  readonly attributes: number;
  readonly count: number;
}

/** What one fetch gave for one partition. */
export interface Chunk {
  readonly bytes: Buffer;
  readonly batches: readonly DataBatch[];
  /** Where the next fetch starts. Markers and compaction leave gaps, so the records alone do not tell. */
  readonly nextOffset: number;
}

/** Follows which producers are inside an aborted transaction, as batches go by in order. */
class AbortedProducers {
  readonly #upcoming: AbortedTransaction[];
  readonly #active = new Set<bigint>();

  constructor(aborted: readonly AbortedTransaction[]) {
    this.#upcoming = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  }

  covers(batch: Buffer, nextOffset: number): boolean {
    while ((this.#upcoming.at(-1)?.firstOffset ?? nextOffset) < nextOffset) {
      this.#active.add((this.#upcoming.pop() as AbortedTransaction).producerId);
    }
    if (this.#active.size === 0) return false;
    const producerId = batch.readBigInt64BE(AT.producerId);
    return isAbortMarker(batch) ? this.#active.delete(producerId) : this.#active.has(producerId);
  }
}

/** A marker's key is a version and then a type, which is 0 for an abort. Compaction may leave a marker empty. */
export function isAbortMarker(batch: Buffer): boolean {
  if ((batch[AT.attributes + 1] & CONTROL) === 0 || batch.readInt32BE(AT.count) === 0) return false;
  const reader = new VarintReader(batch, AT.records);
  reader.int();
  reader.at++;
  reader.long();
  reader.int();
  return reader.int() >= 4 && batch[reader.at + 2] === 0 && batch[reader.at + 3] === 0;
}

/** The batch that starts at `start`, whose header must be there in full. */
export function dataBatchAt(bytes: Buffer, start: number): DataBatch {
  const baseOffset = readInt64(bytes, start + AT.baseOffset);
  return {
    start,
    end: start + AT.leaderEpoch + bytes.readInt32BE(start + AT.length),
    baseOffset,
    nextOffset: baseOffset + bytes.readInt32BE(start + AT.lastOffsetDelta) + 1,
    attributes: bytes.readInt16BE(start + AT.attributes),
    count: bytes.readInt32BE(start + AT.count),
  };
}

/** The checksum covers the header's counts and flags as well as the records. */
export function verify(
  place: TopicPartition,
  bytes: Buffer,
  { start, end, baseOffset }: DataBatch,
  unreadable = unreadableRecords,
): void {
  if (checksumOf(bytes.subarray(start, end)) !== bytes.readUInt32BE(start + AT.crc)) {
    throw unreadable(place, baseOffset, "its checksum does not match its bytes");
  }
}

function damageOf(bytes: Buffer, start: number, end: number): string | undefined {
  const magic = end - start > AT.magic ? bytes[start + AT.magic] : MAGIC;
  if (magic < MAGIC) return `it has message format ${magic}, from before Kafka 0.11, which is not supported`;
  const isSound =
    magic === MAGIC &&
    end - start >= AT.records &&
    Math.min(bytes.readInt32BE(start + AT.lastOffsetDelta), bytes.readInt32BE(start + AT.count)) >= 0;
  return isSound ? undefined : "its header is damaged";
}

/**
 * The whole batches of a fetch. It stops before a batch with an impossible header, and throws only when that one comes
 * first, so that every good record before it is still read.
 */
export function* batchesIn(bytes: Buffer, from: PartitionOffset): Generator<DataBatch> {
  let reached = from.offset;
  let last: DataBatch | undefined;
  for (let start = 0, end = 0; start + AT.leaderEpoch <= bytes.length; start = end) {
    end = start + AT.leaderEpoch + Math.max(0, bytes.readInt32BE(start + AT.length));
    if (end > bytes.length) return;
    const damage = damageOf(bytes, start, end);
    if (damage !== undefined) {
      if (reached > from.offset) return;
      throw unreadableHeader(from, from.offset, damage);
    }
    const batch = dataBatchAt(bytes, start);
    if (!Number.isSafeInteger(batch.nextOffset) || (reached > from.offset && batch.baseOffset < reached)) {
      if (last !== undefined) verify(from, bytes, last, unreadableHeader);
      throw unreadableHeader(from, reached, `it claims to start at offset ${batch.baseOffset}`);
    }
    yield batch;
    reached = Math.max(reached, batch.nextOffset);
    last = batch;
  }
}

/**
 * Keeps the batches that hold committed records. One that is left out is verified here. The others are verified by the
 * thread that reads them, which also brings them into its cache.
 */
export function scanBatches(
  { bytes, aborted }: Pick<FetchedRecords, "bytes" | "aborted">,
  from: PartitionOffset,
): Chunk {
  const abortedProducers = new AbortedProducers(aborted);
  const batches: DataBatch[] = [];
  let reached = from.offset;
  for (const batch of batchesIn(bytes, from)) {
    const { start, end, nextOffset, attributes, count } = batch;
    const isAborted =
      (attributes & TRANSACTIONAL) !== 0 && abortedProducers.covers(bytes.subarray(start, end), nextOffset);
    if (nextOffset > reached && !isAborted && (attributes & CONTROL) === 0 && count > 0) batches.push(batch);
    else verify(from, bytes, batch, unreadableHeader);
    reached = Math.max(reached, nextOffset);
  }
  return { bytes, batches, nextOffset: reached };
}
