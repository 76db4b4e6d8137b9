import type { Storage } from "../../../platform/storage/storage.ts";
import type { Field } from "../../../schemas/data-type.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import type { Integer, Value } from "../../../schemas/value.ts";
import { UTC } from "../../../schemas/values/time-zone.ts";
import { formatTimestamp } from "../../../schemas/values/timestamp.ts";
import { type Batch, filterBatch } from "../../columns/batch.ts";
import { takeTurn } from "../../execution/fairness.ts";
import { IGNORED_FAULTS } from "../../execution/row-faults.ts";
import type { ParquetCompression } from "../../formats/parquet/compression.ts";
import { textWriter } from "../../functions/cast/to-text.ts";
import type { ConnectorContext } from "../connector.ts";
import { parquetEncoding } from "../files/parquet.ts";
import { writeParts } from "../files/part-writer.ts";
import type { AddFile } from "./actions.ts";
import { readableTable } from "./features.ts";
import { encodeFilePath } from "./file-paths.ts";
import { scanNumbered, snapshotOf } from "./snapshot.ts";
import type { TableState } from "./state.ts";
import { encodeStatistics } from "./statistics.ts";
import { type Target, targetFor } from "./target.ts";

/** What writing a table's files takes. */
export interface Workshop {
  readonly storage: Storage;
  readonly compression: ParquetCompression;
  readonly context: ConnectorContext;
  readonly signal: AbortSignal;
}

/** A file that is in storage and not yet in the table. */
export interface NewFile {
  readonly path: string;
  readonly add: AddFile;
}

function partitionText(value: Value, { type }: Field, settings: SqlSettings): string | null {
  if (value === null) return null;
  // Without its zone, a reader would take a timestamp to be in its own.
  if (type.kind === "timestamp") return `${formatTimestamp(value as Integer, UTC, "T")}Z`;
  return textWriter(type, { ...settings, ansi: true })(value) || null;
}

export async function writeDataFiles(
  rows: AsyncIterable<Batch>,
  target: Target,
  workshop: Workshop,
): Promise<NewFile[]> {
  const { storage, compression, signal } = workshop;
  const { settings, clock } = workshop.context;
  const { physical: partitioning, fieldIds, clusteredBy } = target;
  const encoding = parquetEncoding(partitioning.dataSchema, compression, fieldIds);
  const parts = await writeParts(rows, { storage, partitioning, encoding, settings, signal });
  const columns = partitioning.partitionColumns.map((index) => partitioning.schema.fields[index]);
  return parts.map(({ path, partition, sizeBytes, rowCount, encoder }) => ({
    path,
    add: {
      path: encodeFilePath(path),
      partitionValues: Object.fromEntries(
        columns.map((each, i) => [each.name, partitionText(partition[i], each, settings)]),
      ),
      size: sizeBytes,
      modificationTime: clock.nowMs(),
      dataChange: true,
      stats: encodeStatistics(rowCount, encoder.statistics, clusteredBy),
    },
  }));
}

/**
 * Copies the files' rows in order, with all the table's columns, into one file for each partition. Deleted rows are left
 * out, and so are those that `drops` names. The state is taken before the first await.
 */
export function rewriteFiles(
  state: TableState,
  files: readonly AddFile[],
  workshop: Workshop,
  drops?: (file: AddFile, row: number) => boolean,
): Promise<NewFile[]> {
  const { storage, context, signal } = workshop;
  const { location } = storage;
  const { schema } = readableTable(state, location);
  const target = targetFor({ location, schema, partitionBy: [], mergeSchema: false }, state, context.clock.nowMs());
  const snapshot = snapshotOf(state, storage, context.settings, { files });
  const request = { columns: [...schema.fields.keys()], filters: [], faults: IGNORED_FAULTS, signal };
  async function* rows(): AsyncIterable<Batch> {
    for (const file of snapshot.files) {
      for await (const { batch, rowNumbers } of scanNumbered(snapshot, file, request)) {
        await takeTurn(request);
        const kept = drops ? filterBatch(batch, (row) => !drops(file.add, rowNumbers[row])) : batch;
        if (kept.length > 0) yield kept;
      }
    }
  }
  return writeDataFiles(rows(), target, workshop);
}
