import type { DataType } from "../../schemas/data-type.ts";
import type { Value } from "../../schemas/value.ts";
import { createBuilder } from "./builder.ts";
import type { Column } from "./column.ts";
import { concatColumns } from "./concat.ts";
import { type Origin, takeOrigin } from "./origin.ts";
import { columnBytes } from "./size.ts";
import { rowRange, takeColumn } from "./take.ts";

/** Rows that producers aim to put in a batch: enough to hide per-batch costs, few enough to stay in the CPU's cache. */
export const BATCH_ROWS = 4096;
/** Where memory is short, wide rows make a batch full at this size. */
export const WIDE_BATCH_BYTES = 2 * 2 ** 20;

/** Columns of equal length. Their names are in the plan, and there may be none. */
export interface Batch {
  readonly length: number;
  readonly columns: readonly Column[];
  readonly origin?: Origin;
  /** Set in a changing table when the rows are taken back: each cancels an equal row of an earlier micro-batch. */
  readonly retracts?: boolean;
}

export function batchOf(types: readonly DataType[], rows: readonly (readonly Value[])[]): Batch {
  const columns = types.map((type, index) => {
    const builder = createBuilder(type, rows.length);
    for (const row of rows) builder.append(row[index]);
    return builder.finish();
  });
  return { length: rows.length, columns };
}

export function rowAt(batch: Batch, row: number): Value[] {
  return batch.columns.map((column) => column.get(row));
}

export function rowsOf(batch: Batch): Value[][] {
  return Array.from({ length: batch.length }, (_, row) => rowAt(batch, row));
}

export function takeBatch(batch: Batch, rows: Int32Array): Batch {
  const columns = batch.columns.map((column) => takeColumn(column, rows));
  return { length: rows.length, columns, origin: takeOrigin(batch.origin, rows), retracts: batch.retracts };
}

export function sliceBatch(batch: Batch, start: number, end: number): Batch {
  return start === 0 && end === batch.length ? batch : takeBatch(batch, rowRange(start, end));
}

export function filterBatch(batch: Batch, keep: (row: number) => boolean): Batch {
  const rows = new Int32Array(batch.length);
  let kept = 0;
  for (let row = 0; row < batch.length; row++) if (keep(row)) rows[kept++] = row;
  return kept === batch.length ? batch : takeBatch(batch, rows.subarray(0, kept));
}

/** One batch that owns its memory and has no origin. */
export function concatBatches(types: readonly DataType[], batches: readonly Batch[]): Batch {
  const columns = types.map((type, index) =>
    concatColumns(
      type,
      batches.map((batch) => batch.columns[index]),
    ),
  );
  return { length: batches.reduce((rows, batch) => rows + batch.length, 0), columns };
}

export function batchBytes(batch: Batch, start = 0, end = batch.length): number {
  return batch.columns.reduce((bytes, column) => bytes + columnBytes(column, start, end), 0);
}

/** The rows in batches of at most `WIDE_BATCH_BYTES`, or of one row, for whoever is about to copy or encode them. */
export function* inNarrowBatches(batch: Batch, start = 0, end = batch.length): Iterable<Batch> {
  if (end - start <= 1 || batchBytes(batch, start, end) <= WIDE_BATCH_BYTES) yield sliceBatch(batch, start, end);
  else {
    const middle = (start + end) >>> 1;
    yield* inNarrowBatches(batch, start, middle);
    yield* inNarrowBatches(batch, middle, end);
  }
}
