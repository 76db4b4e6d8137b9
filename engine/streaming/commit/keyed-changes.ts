import { type Batch, filterBatch } from "../../columns/batch.ts";
import { KeyTable } from "../../columns/rows/key-table.ts";

/** A micro-batch as deletes and upserts: a row is taken back only if no row of the batch has its key. */
export async function* asDeletesAndUpserts(
  rows: AsyncIterable<Batch>,
  keyColumns: readonly number[],
  deletesLast = false,
): AsyncIterable<Batch> {
  const [taken, added]: Batch[][] = [[], []];
  for await (const batch of rows) (batch.retracts ? taken : added).push(batch);
  if (deletesLast) yield* added;
  if (taken.length > 0) {
    const keyOf = ({ columns }: Batch) => keyColumns.map((column) => columns[column]);
    const written = new KeyTable(keyOf(taken[0]).map(({ type }) => type));
    for (const batch of added) written.insert(keyOf(batch), batch.length);
    for (const batch of taken) {
      const ids = written.find(keyOf(batch), batch.length);
      const gone = filterBatch(batch, (row) => ids[row] < 0);
      if (gone.length > 0) yield gone;
    }
  }
  if (!deletesLast) yield* added;
}
