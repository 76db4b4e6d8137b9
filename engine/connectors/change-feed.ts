import { MillraceError } from "../../platform/error.ts";
import { option } from "../../platform/options.ts";
import { field, STRING, type StructType, structType } from "../../schemas/data-type.ts";
import { type Batch, concatBatches, takeBatch } from "../columns/batch.ts";
import { columnOf } from "../columns/builder.ts";
import { constantColumn } from "../columns/constant.ts";
import { KeyTable } from "../columns/rows/key-table.ts";
import { rowRange } from "../columns/take.ts";
import { inBatches } from "../execution/row-buffer.ts";
import type { SinkRequest } from "../streaming/commit/sink.ts";
import { keyColumnsFor } from "./row-key.ts";

export const CHANGE_TYPE = "_change_type";

export const CHANGE_FEED_OPTIONS = { key: option.text().optional() };

/** A sink's rows as it passes them on. In a changing table each says what happened to it, as in Spark's change feed. */
export interface ChangeFeed {
  readonly schema: StructType;
  readonly keyColumns?: readonly number[];
  rows(batches: AsyncIterable<Batch>): AsyncIterable<Batch>;
}

/** Deletes come first, so a reader that applies the rows in order never holds two with one key. */
function* labelled(
  all: Batch,
  takenCount: number,
  keys: KeyTable | undefined,
  keyColumns: readonly number[] = [],
): Iterable<Batch> {
  const key = keyColumns.map((column) => all.columns[column]);
  // No key is taken back twice, so a key's id is the number of its old row.
  const ids = keys?.insert(key, all.length) ?? rowRange(0, all.length);
  keys?.clear();
  const added = rowRange(takenCount, all.length);
  const updated = new Set(added.map((row) => ids[row]));
  const rows = [...rowRange(0, takenCount)].filter((row) => !updated.has(row));
  const types = rows.map(() => "delete");
  for (const row of added) {
    const isUpdate = ids[row] < takenCount;
    rows.push(...(isUpdate ? [ids[row], row] : [row]));
    types.push(...(isUpdate ? ["update_preimage", "update_postimage"] : ["insert"]));
  }
  for (const places of inBatches(rowRange(0, rows.length))) {
    const { length, columns } = takeBatch(
      all,
      places.map((place) => rows[place]),
    );
    yield { length, columns: [...columns, columnOf(STRING, types.slice(places[0], places[0] + length))] };
  }
}

export function changeFeedOf(sink: string, key: string | undefined, request: SinkRequest): ChangeFeed {
  const { schema, outputMode } = request;
  if (outputMode !== "changes") {
    if (key === undefined) return { schema, rows: (batches) => batches };
    throw new MillraceError("INVALID_OPTION", `The option \`key\` of ${sink} needs outputMode("changes").`);
  }
  if (schema.fields.some(({ name }) => name.toLowerCase() === CHANGE_TYPE)) {
    throw new MillraceError("COLUMN_ALREADY_EXISTS", `To each change, ${sink} adds ${CHANGE_TYPE}. Rename yours.`);
  }
  const keyColumns = keyColumnsFor(sink, key, request);
  const types = schema.fields.map(({ type }) => type);
  const keys = keyColumns && new KeyTable(keyColumns.map((column) => types[column]));
  return {
    schema: structType([...schema.fields, field(CHANGE_TYPE, STRING, false)]),
    keyColumns,
    async *rows(batches) {
      const held: Batch[] = [];
      for await (const batch of batches) {
        const { length, columns, retracts } = batch;
        if (retracts || held.length > 0) held.push(batch);
        else yield { length, columns: [...columns, constantColumn(STRING, "insert", length)] };
      }
      if (held.length === 0) return;
      const takenCount = held.reduce((rows, { length, retracts }) => rows + (retracts ? length : 0), 0);
      yield* labelled(concatBatches(types, held), takenCount, keys, keyColumns);
    },
  };
}
