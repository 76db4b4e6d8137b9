import type { SourceRecord } from "../../../columns/origin.ts";
import type { AbortedTransaction, FetchResult, Isolation, TopicPartition } from "../log.ts";
import { BatchEncoder, RecordFields } from "../records/batch-encoder.ts";
import { AT, CONTROL, NO_PRODUCER, sealBatch, writeInt64 } from "../records/batch-header.ts";
import { scanBatches } from "../records/batch-scan.ts";
import { walkRecords } from "../records/record-walk.ts";

interface StoredBatch {
  readonly bytes: Buffer;
  readonly baseOffset: number;
  readonly nextOffset: number;
}

/** One partition of the embedded log. It keeps record batches in Kafka's format, and serves them as a broker does. */
export class StoredPartition {
  startOffset = 0;
  readonly #place: TopicPartition;
  #nextOffset = 0;
  #batches: StoredBatch[] = [];
  #aborted: (AbortedTransaction & { readonly markerOffset: number })[] = [];
  /** The first offset of each producer's open transaction. */
  readonly #open = new Map<bigint, number>();

  constructor(place: TopicPartition) {
    this.#place = place;
  }

  endOffset(isolation: Isolation): number {
    if (isolation === "read_uncommitted") return this.#nextOffset;
    return Math.max(this.startOffset, Math.min(this.#nextOffset, ...this.#open.values()));
  }

  /** Takes a batch from an encoder. With a producer, it joins that producer's transaction. */
  append(encoded: Buffer, producerId?: bigint): void {
    const stamp = producerId === undefined ? NO_PRODUCER : { producerId, epoch: 0, sequence: 0, transactional: true };
    if (producerId !== undefined && !this.#open.has(producerId)) this.#open.set(producerId, this.#nextOffset);
    const batch = placed(sealBatch(Buffer.from(encoded), stamp), this.#nextOffset);
    this.#batches.push(batch);
    this.#nextOffset = batch.nextOffset;
  }

  /** Writes the marker, if the producer has a transaction open here. */
  endTransaction(producerId: bigint, commit: boolean): void {
    const firstOffset = this.#open.get(producerId);
    if (firstOffset === undefined) return;
    if (!commit) this.#aborted.push({ producerId, firstOffset, markerOffset: this.#nextOffset });
    const encoder = new BatchEncoder();
    const key = Uint8Array.of(0, 0, 0, commit ? 1 : 0);
    encoder.add(new RecordFields().set({ key, value: new Uint8Array(6), headers: [] }), 0);
    const marker = encoder.finish();
    marker[AT.attributes + 1] |= CONTROL;
    this.append(marker, producerId);
    this.#open.delete(producerId);
  }

  /** Gives at least one batch if there is one, whatever `maxBytes`. */
  fetch(offset: number, maxBytes: number, isolation: Isolation): FetchResult {
    if (offset < this.startOffset || offset > this.#nextOffset) return { kind: "outOfRange" };
    const endOffset = this.endOffset(isolation);
    const parts: Buffer[] = [];
    for (let i = this.#firstBatchAfter(offset), size = 0; this.#batches[i]?.baseOffset < endOffset; i++) {
      size += this.#batches[i].bytes.length;
      if (size > maxBytes && parts.length > 0) break;
      parts.push(this.#batches[i].bytes);
    }
    const aborted = isolation === "read_committed" ? this.#aborted.filter((each) => each.markerOffset >= offset) : [];
    return {
      kind: "records",
      bytes: Buffer.concat(parts),
      aborted,
      endOffset,
      isBlocked: endOffset < this.#nextOffset,
    };
  }

  records(isolation: Isolation): SourceRecord[] {
    const fetched = this.fetch(this.startOffset, Infinity, isolation);
    if (fetched.kind !== "records") return [];
    const [place, fromOffset] = [this.#place, this.startOffset];
    const { bytes, batches } = scanBatches(fetched, { ...place, offset: fromOffset });
    return [...walkRecords({ place, bytes, batches, fromOffset, toOffset: Infinity })].flatMap((run) =>
      Array.from({ length: run.length }, (_, index) => run.record(index)),
    );
  }

  deleteBefore(offset: number): void {
    this.startOffset = Math.max(this.startOffset, Math.min(offset, this.#nextOffset));
    this.#batches = this.#batches.slice(this.#firstBatchAfter(this.startOffset));
    this.#aborted = this.#aborted.filter((each) => each.markerOffset >= this.startOffset);
  }

  /** Keeps the last committed record of each key. As in Kafka, a batch keeps its range of offsets even when emptied. */
  compact(): void {
    const latest = new Map<string | number, SourceRecord>();
    for (const record of this.records("read_committed")) {
      const key = record.key === null ? record.offset : Buffer.from(record.key).toString("latin1");
      latest.delete(key);
      latest.set(key, record);
    }
    const kept = [...latest.values()].reverse();
    const stableOffset = this.endOffset("read_committed");
    this.#batches = this.#batches.map((batch) => {
      if (batch.baseOffset >= stableOffset || batch.bytes[AT.attributes + 1] & CONTROL) return batch;
      const encoder = new BatchEncoder();
      while ((kept.at(-1)?.offset ?? Infinity) < batch.nextOffset) {
        const record = kept.pop() as SourceRecord;
        encoder.add(new RecordFields().set(record), record.timestampMs, record.offset - batch.baseOffset);
      }
      const bytes = encoder.finish();
      bytes.writeInt32BE(batch.nextOffset - batch.baseOffset - 1, AT.lastOffsetDelta);
      return placed(sealBatch(bytes, NO_PRODUCER), batch.baseOffset);
    });
  }

  /** The index of the first batch that reaches past `offset`. */
  #firstBatchAfter(offset: number): number {
    let low = 0;
    for (let high = this.#batches.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.#batches[middle].nextOffset > offset) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

function placed(bytes: Buffer, baseOffset: number): StoredBatch {
  writeInt64(bytes, baseOffset, AT.baseOffset);
  return { bytes, baseOffset, nextOffset: baseOffset + bytes.readInt32BE(AT.lastOffsetDelta) + 1 };
}
