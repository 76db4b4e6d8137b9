import type { DataType } from "../../schemas/data-type.ts";
import { BATCH_ROWS, type Batch, batchBytes } from "../columns/batch.ts";
import { createBuilder } from "../columns/builder.ts";
import { sliceColumn } from "../columns/take.ts";
import type { Reservation } from "./memory.ts";

/** Builders double as they grow, and sorting or hashing the rows adds to each. */
const BYTES_PER_BYTE = 2;
const BYTES_PER_ROW = 16;

/** Copies all of `batches` into one, charging it to `memory` as it grows. */
export async function bufferRows(
  batches: AsyncIterable<Batch>,
  types: readonly DataType[],
  memory: Reservation,
): Promise<Batch> {
  const builders = types.map((type) => createBuilder(type));
  let length = 0;
  for await (const batch of batches) {
    memory.grow(BYTES_PER_BYTE * batchBytes(batch) + BYTES_PER_ROW * batch.length);
    for (const [index, builder] of builders.entries()) {
      builder.appendColumn(sliceColumn(batch.columns[index], 0, batch.length));
    }
    length += batch.length;
  }
  return { length, columns: builders.map((builder) => builder.finish()) };
}

/** `rows` in runs that each make a batch. */
export function* inBatches(rows: Int32Array): Iterable<Int32Array> {
  for (let start = 0; start < rows.length; start += BATCH_ROWS) yield rows.subarray(start, start + BATCH_ROWS);
}

export function firstColumns(batch: Batch, count: number): Batch {
  return { ...batch, columns: batch.columns.slice(0, count) };
}
