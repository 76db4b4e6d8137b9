import type { StructType } from "../../../schemas/data-type.ts";
import type { Batch } from "../../columns/batch.ts";
import type { Column } from "../../columns/column.ts";
import { concatColumns } from "../../columns/concat.ts";
import type { Table } from "../../plan/table.ts";

/** A table whose batches are in memory. `load` is called for each scan. */
export function heldTable(
  name: string,
  schema: StructType,
  load: () => readonly Batch[] | Promise<readonly Batch[]>,
): Table {
  return {
    kind: "table",
    name,
    schema,
    async *scan({ columns }) {
      for (const batch of await load()) yield pickColumns(batch, columns);
    },
  };
}

export function pickColumns({ length, columns }: Batch, positions: readonly number[]): Batch {
  return { length, columns: positions.map((position) => columns[position]) };
}

/** Whether keeping the column keeps little more than its own values alive. Most that an operator has built do. */
function isCompact(column: Column): boolean {
  const fits = ({ buffer }: ArrayBufferView, usedBytes: number) => buffer.byteLength <= 2 * usedBytes;
  switch (column.layout) {
    case "number":
      return fits(column.values, column.length * column.values.BYTES_PER_ELEMENT);
    case "int64":
      return fits(column.words, 8 * column.length);
    case "bytes": {
      const { data, offsets, length } = column;
      return offsets?.[0] === 0 && fits(offsets, 4 * length) && fits(data, offsets[length] + 4 * length);
    }
    case "struct":
      return column.children.every(isCompact);
    default:
      return false;
  }
}

/** The batches, copied where they are views of something larger, so that no fetch buffer is kept alive. */
export async function* ownedBatches(schema: StructType, batches: AsyncIterable<Batch>): AsyncIterable<Batch> {
  const owned = (column: Column, index: number) =>
    isCompact(column) ? column : concatColumns(schema.fields[index].type, [column]);
  for await (const { length, columns, retracts } of batches) yield { length, columns: columns.map(owned), retracts };
}
