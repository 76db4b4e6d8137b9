import { BATCH_ROWS } from "../../../columns/batch.ts";
import type { TopicPartition } from "../log.ts";
import { type Chunk, type DataBatch, dataBatchAt } from "./batch-scan.ts";

/** About what stays in the CPU's second cache between the checksum and the decoder. */
const SLICE_BYTES = 2 ** 20;

/** Record batches as they were fetched, unchecked and perhaps compressed: the work that one thread takes at a time. */
export interface RecordSlice {
  readonly place: TopicPartition;
  readonly bytes: Buffer;
  readonly batches: readonly DataBatch[];
  /** The first and last batch may hold records outside these. */
  readonly fromOffset: number;
  readonly toOffset: number;
}

/** The chunk's batches that reach between two offsets, gathered into slices. */
export function* slicesOf(
  place: TopicPartition,
  { bytes, batches: all }: Chunk,
  fromOffset: number,
  toOffset: number,
): Generator<RecordSlice> {
  let batches: DataBatch[] = [];
  let records = 0;
  for (const batch of all) {
    if (batch.nextOffset <= fromOffset || batch.baseOffset >= toOffset) continue;
    if (batches.length > 0 && (records + batch.count > BATCH_ROWS || batch.end - batches[0].start > SLICE_BYTES)) {
      yield { place, bytes, batches, fromOffset, toOffset };
      batches = [];
      records = 0;
    }
    batches.push(batch);
    records += batch.count;
  }
  if (batches.length > 0) yield { place, bytes, batches, fromOffset, toOffset };
}

/** A slice whose bytes are in `memory`, which can move to another thread. */
export interface PortableSlice extends Omit<RecordSlice, "bytes" | "batches"> {
  readonly memory: ArrayBuffer;
  readonly batchStarts: Int32Array;
}

/** Copies the bytes into `spare` if it is large enough: fresh memory costs a page fault for every few records. */
export function toPortableSlice(slice: RecordSlice, spare: ArrayBuffer | undefined): PortableSlice {
  const { place, bytes, batches, fromOffset, toOffset } = slice;
  const [start, end] = [batches[0].start, batches[batches.length - 1].end];
  const fits = spare !== undefined && spare.byteLength >= end - start;
  const memory = fits ? spare : new ArrayBuffer(Math.max(SLICE_BYTES, end - start));
  bytes.copy(new Uint8Array(memory), 0, start, end);
  const batchStarts = Int32Array.from(batches, (batch) => batch.start - start);
  return { place: { topic: place.topic, partition: place.partition }, fromOffset, toOffset, memory, batchStarts };
}

export function fromPortableSlice({ place, fromOffset, toOffset, memory, batchStarts }: PortableSlice): RecordSlice {
  const bytes = Buffer.from(memory);
  return { place, bytes, batches: Array.from(batchStarts, (start) => dataBatchAt(bytes, start)), fromOffset, toOffset };
}
