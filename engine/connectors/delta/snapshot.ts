import type { Storage } from "../../../platform/storage/storage.ts";
import { asNullable, type DataType, type StructType, structType } from "../../../schemas/data-type.ts";
import { findField } from "../../../schemas/find-field.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import { type Batch, takeBatch } from "../../columns/batch.ts";
import { withFieldNames } from "../../formats/parquet/conform.ts";
import type { ScanRequest } from "../../plan/table.ts";
import type { FileScan, FileScanner } from "../files/format.ts";
import { openParquet } from "../files/parquet.ts";
import { partitionValue } from "../files/partition-columns.ts";
import { type FileSet, scanFiles, type TableFile } from "../files/scan.ts";
import type { AddFile } from "./actions.ts";
import type { ColumnMapping } from "./column-mapping.ts";
import { readDeletedRows } from "./deletion-vectors.ts";
import { readableTable } from "./features.ts";
import { pathInTable } from "./file-paths.ts";
import type { TableState } from "./state.ts";
import { rangeFromStatistics } from "./statistics.ts";

export interface SnapshotFile extends TableFile {
  readonly add: AddFile;
}

export interface Snapshot extends FileSet {
  readonly files: readonly SnapshotFile[];
  readonly mapping: ColumnMapping;
}

export interface NumberedRows {
  readonly batch: Batch;
  /** Each row's place in its data file, as a deletion vector counts. */
  readonly rowNumbers: Uint32Array;
}

/** Gives the deleted rows too. */
function storedRowScanner(mapping: ColumnMapping, { kept }: FileScan): FileScanner {
  const wanted = mapping.inFiles(kept);
  return async function* (file) {
    for await (const { length, columns } of (await openParquet(file, mapping.mode === "id")).scan(wanted, false)) {
      const named = wanted === kept ? columns : columns.map((each, i) => withFieldNames(each, kept.fields[i].type));
      yield { length, columns: named };
    }
  };
}

async function* liveRows(file: SnapshotFile, stored: AsyncIterable<Batch>): AsyncIterable<NumberedRows> {
  const deleted = await readDeletedRows(file.storage, file.add);
  let [first, passed] = [0, 0];
  for await (const batch of stored) {
    const [rows, rowNumbers] = [new Int32Array(batch.length), new Uint32Array(batch.length)];
    let count = 0;
    for (let row = 0; row < batch.length; row++) {
      if (passed < deleted.length && deleted[passed] === first + row) passed++;
      else {
        rows[count] = row;
        rowNumbers[count++] = first + row;
      }
    }
    first += batch.length;
    if (count === batch.length) yield { batch, rowNumbers };
    else if (count > 0)
      yield { batch: takeBatch(batch, rows.subarray(0, count)), rowNumbers: rowNumbers.slice(0, count) };
  }
}

function liveRowScanner(mapping: ColumnMapping, scan: FileScan): FileScanner {
  const storedRows = storedRowScanner(mapping, scan);
  return async function* (given) {
    const file = given as SnapshotFile;
    if (!file.add.deletionVector) yield* storedRows(file);
    else for await (const { batch } of liveRows(file, storedRows(file))) yield batch;
  };
}

/** The path in `physical` of what is at `path` in `schema`, which has the same shape. */
function physicalPath(schema: DataType, physical: DataType, [name, ...rest]: readonly string[]): string[] {
  if (schema.kind !== "struct" || physical.kind !== "struct") return [];
  const index = schema.fields.findIndex((each) => each.name === name);
  if (index < 0) return [];
  return [physical.fields[index].name, ...physicalPath(schema.fields[index].type, physical.fields[index].type, rest)];
}

export interface Selection {
  /** The schema to read the files as, if not the table's own. */
  readonly view?: StructType;
  /** By default all. */
  readonly files?: Iterable<AddFile>;
}

/** The files of one version. */
export function snapshotOf(
  state: TableState,
  storage: Storage,
  settings: SqlSettings,
  selection: Selection = {},
): Snapshot {
  const { view, files: selected = state.files.values() } = selection;
  const { metadata, mapping, schema: own } = readableTable(state, storage.location);
  const schema = asNullable(view ?? own);
  const physical = mapping.physical(schema);
  const partitioning = metadata.partitionColumns.flatMap((name) => {
    const index = findField(schema.fields, name, false);
    if (index < 0) return [];
    return [{ key: mapping.mode === "none" ? name : physical.fields[index].name, column: schema.fields[index] }];
  });
  const partitionColumns = partitioning.map(({ column }) => column);
  const files = Array.from(selected, (add): SnapshotFile => {
    const { size, partitionValues, stats } = add;
    const path = pathInTable(add.path, storage.location);
    const partition = partitioning.map(({ key, column }) => {
      const text = (Object.hasOwn(partitionValues, key) && partitionValues[key]) || null;
      return partitionValue(text, column, settings, path);
    });
    const rangeOf = (field: readonly string[]) => {
      const stored = physicalPath(schema, physical, field);
      return stats && stored.length === field.length ? rangeFromStatistics(stats, physical, stored) : undefined;
    };
    return { storage, path, sizeBytes: size, partition, rangeOf, add };
  });
  const dataSchema = structType(schema.fields.filter((each) => !partitionColumns.includes(each)));
  return { schema, dataSchema, partitionColumns, files, mapping, scanner: (scan) => liveRowScanner(mapping, scan) };
}

/** The rows of one file that are not deleted, with their numbers. There are none if the filters rule the file out. */
export function scanNumbered(
  snapshot: Snapshot,
  file: SnapshotFile,
  request: ScanRequest,
): AsyncIterable<NumberedRows> {
  const scanner = (scan: FileScan) => storedRowScanner(snapshot.mapping, scan);
  return liveRows(file, scanFiles({ ...snapshot, files: [file], scanner }, request));
}
