import { MillraceError } from "../../../platform/error.ts";
import type { Field } from "../../../schemas/data-type.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import type { Batch } from "../../columns/batch.ts";
import { isNullAt } from "../../columns/bitmap.ts";
import type { Column } from "../../columns/column.ts";
import { textWriter } from "../../functions/cast/to-text.ts";
import type { Refusals } from "../../streaming/commit/sink.ts";
import { partitionFolder } from "../files/partition-paths.ts";
import type { Offer, Target } from "./target.ts";

/** File systems take no longer name, and S3 no path of over 1,024 bytes. */
const MOST_LOCAL_FOLDER_BYTES = 255;
const MOST_S3_FOLDER_BYTES = 900;
/** A byte of a value may take three in its folder's name. */
const MOST_ESCAPED_BYTES = 3;

type Found = Map<number, MillraceError>;

/** The rows that break a rule of the table or of its storage. */
export function unfitRows(
  batch: Batch,
  { partitioning, physical }: Target,
  { location, changesRows }: Offer,
  settings: SqlSettings,
): Refusals {
  const found: Found = new Map();
  const { fields } = partitioning.schema;
  findNulls(fields, batch.columns, location, found);
  for (const index of partitioning.partitionColumns)
    findLongFolders(fields[index], physical.schema.fields[index].name, batch.columns[index], location, settings, found);
  for (const index of changesRows ? partitioning.partitionColumns : [])
    findEmptyText(fields[index], batch.columns[index], location, found);
  return found;
}

/** It would be read back as null, and so could not be found when it changes. */
function findEmptyText({ name }: Field, column: Column, location: string, found: Found): void {
  if (column.layout !== "bytes") return;
  for (let row = 0; row < column.length; row++) {
    if (column.ends[row] > column.starts[row] || isNullAt(column.validity, row)) continue;
    const problem = `A row's \`${name}\` is empty text, which a partition of the Delta table ${location} cannot tell from null.`;
    found.set(row, new MillraceError("DELTA_EMPTY_PARTITION_VALUE", `${problem} Write nullif(${name}, '').`));
  }
}

/** Tables made by others may have NOT NULL on columns and on the fields of structs. */
function findNulls(
  fields: readonly Field[],
  columns: readonly Column[],
  location: string,
  found: Found,
  parent?: Column,
): void {
  for (const [index, { name, type, nullable }] of fields.entries()) {
    const column = columns[index];
    if (type.kind === "struct" && column.layout === "struct")
      findNulls(type.fields, column.children, location, found, column);
    if (nullable || column.validity === null) continue;
    for (let row = 0; row < column.length; row++) {
      if (!isNullAt(column.validity, row) || isNullAt(parent?.validity ?? null, row)) continue;
      const problem = `\`${name}\` is NOT NULL in the Delta table ${location}, and a row has no value for it.`;
      found.set(
        row,
        new MillraceError("DELTA_NOT_NULL_CONSTRAINT_VIOLATED", `${problem} Filter out or fill in such rows.`),
      );
    }
  }
}

function findLongFolders(
  { name, type }: Field,
  physicalName: string,
  column: Column,
  location: string,
  settings: SqlSettings,
  found: Found,
): void {
  if (column.layout !== "bytes") return;
  const limit = location.startsWith("s3://")
    ? MOST_S3_FOLDER_BYTES - Buffer.byteLength(location)
    : MOST_LOCAL_FOLDER_BYTES;
  const surelyFits = (limit - Buffer.byteLength(partitionFolder(physicalName, "x"))) / MOST_ESCAPED_BYTES;
  for (let row = 0; row < column.length; row++) {
    if (column.ends[row] - column.starts[row] <= surelyFits || isNullAt(column.validity, row)) continue;
    const bytes = Buffer.byteLength(partitionFolder(physicalName, textWriter(type, settings)(column.get(row))));
    if (bytes <= limit) continue;
    const problem = `A row's \`${name}\` makes a folder name of ${bytes} bytes, and the Delta table ${location} can have ${limit}.`;
    found.set(
      row,
      new MillraceError("DELTA_PARTITION_VALUE_TOO_LONG", `${problem} Shorten or filter out such values.`),
    );
  }
}
