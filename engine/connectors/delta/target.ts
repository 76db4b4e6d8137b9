import { randomUUID } from "node:crypto";
import { MillraceError } from "../../../platform/error.ts";
import {
  asNullable,
  containsType,
  type DataType,
  type StructType,
  sameType,
  structType,
} from "../../../schemas/data-type.ts";
import { findField } from "../../../schemas/find-field.ts";
import { toSparkJson } from "../../../schemas/spark-json.ts";
import { parquetSchema } from "../../formats/parquet/schema.ts";
import { checkDistinctNames, type Partitioning, partitioningOf } from "../files/column-names.ts";
import type { Action, Metadata } from "./actions.ts";
import { ColumnMapping, storedFields, withColumns } from "./column-mapping.ts";
import { protocolFor, protocolHolds, writableTable } from "./features.ts";
import { VACUUM_PROPERTY } from "./properties.ts";
import type { TableState } from "./state.ts";

/** What a writer wants to put in a table. */
export interface Offer {
  readonly location: string;
  readonly schema: StructType;
  readonly partitionBy: readonly string[];
  readonly mergeSchema: boolean;
  /** Whether it will update or delete single rows. */
  readonly changesRows?: boolean;
}

/** How the offered rows go into the table as it is. */
export interface Target {
  /** Its schema is the offered one under the table's names, and with the table's nullability. */
  readonly partitioning: Partitioning;
  /** The same under the names that files and the log have, and the ids of its data columns' fields. */
  readonly physical: Partitioning;
  readonly fieldIds: readonly number[];
  /** The physical paths of the columns that the table is clustered by, which must have statistics. */
  readonly clusteredBy: readonly (readonly string[])[];
  /** What must be committed first, or with the rows: a new table, or new columns. */
  readonly changes: readonly Action[];
}

/** The checks that need no table. */
export function checkOffer({ location, schema, partitionBy, changesRows }: Offer): void {
  checkDistinctNames(schema, `The Delta table ${location}`, false);
  const { partitionColumns } = partitioningOf(schema, partitionBy, false);
  const inexact = partitionColumns
    .map((index) => schema.fields[index])
    .find(({ type }) => type.kind === "float" || type.kind === "double");
  if (changesRows && inexact !== undefined) {
    const problem = `A partition cannot tell 0.0 from -0.0, so rows that change could not be found by \`${inexact.name}\`.`;
    throw new MillraceError("DELTA_INVALID_PARTITION_COLUMN_TYPE", `${problem} Cast it to a decimal.`);
  }
  const isUnfit = ({ kind }: DataType) => kind === "null" || kind.endsWith("Interval");
  const unfit = schema.fields.find(({ type }) => containsType(type, isUnfit));
  if (unfit !== undefined) {
    const problem = `A Delta table cannot hold the column \`${unfit.name}\`, which is ${unfit.type}. Cast it or drop it.`;
    throw new MillraceError("DELTA_UNSUPPORTED_DATA_TYPES", problem);
  }
  parquetSchema(schema);
}

/** Spark cannot alter a table that has such a name and no column mapping. */
function checkNewNames(columns: StructType, location: string): void {
  const unfit = storedFields(toSparkJson(columns)).find(({ name }) => /[ ,;{}()\n\t=]/.test(name));
  if (unfit === undefined) return;
  throw new MillraceError(
    "DELTA_INVALID_CHARACTERS_IN_COLUMN_NAMES",
    `The Delta table ${location} cannot have a column called \`${unfit.name}\`: a name takes no space, tab, line break ` +
      "or any of ,;{}()=. Give it an alias, with AS or alias().",
  );
}

function newTable({ location, schema: offered, partitionBy, changesRows }: Offer, nowMs: number): Target {
  checkNewNames(offered, location);
  const schema = asNullable(offered);
  const partitioning = partitioningOf(schema, partitionBy, false);
  const metaData: Metadata = {
    id: randomUUID(),
    format: { provider: "parquet", options: {} },
    schemaString: JSON.stringify(toSparkJson(schema)),
    partitionColumns: partitioning.partitionColumns.map((index) => schema.fields[index].name),
    configuration: { [VACUUM_PROPERTY]: "true", ...(changesRows && { "delta.enableDeletionVectors": "true" }) },
    createdTime: nowMs,
  };
  const changes = [{ protocol: protocolFor(schema, changesRows) }, { metaData }];
  return { partitioning, physical: partitioning, fieldIds: [], clusteredBy: [], changes };
}

/** Spark gives each column as a path, and the protocol's text as a name. */
function clusteringOf(state: TableState): string[][] {
  const { clusteringColumns = [] } = JSON.parse(state.domains.get("delta.clustering")?.configuration ?? "{}");
  return clusteringColumns.map((column: string | string[]) => [column].flat());
}

/** Throws unless the rows fit the table, matching columns by name. */
export function targetFor(offer: Offer, state: TableState, nowMs: number): Target {
  if (state.version < 0) return newTable(offer, nowMs);
  const { protocol, metadata, schema, mapping: before } = writableTable(state, offer.location, offer.schema);
  const mismatch = (problem: string) =>
    new MillraceError("DELTA_METADATA_MISMATCH", `The Delta table ${offer.location} ${problem}`);
  const [partitionedBy, asked] = [metadata.partitionColumns, offer.partitionBy].map((names) => names.join(", "));
  if (asked !== "" && asked.toLowerCase() !== partitionedBy.toLowerCase()) {
    throw mismatch(
      `is partitioned by (${partitionedBy}), not by (${asked}). Leave out partitionBy, or write a new table.`,
    );
  }
  const fields = asNullable(offer.schema).fields.map((offered) => {
    const stored = schema.fields[findField(schema.fields, offered.name, false)] ?? offered;
    if (sameType(stored.type, offered.type)) return stored;
    throw mismatch(
      `has \`${stored.name}\` as ${stored.type}, not ${offered.type}. Cast the column, or write a new table.`,
    );
  });
  const lacking = schema.fields.find((each) => !each.nullable && !fields.includes(each));
  if (lacking !== undefined) throw mismatch(`needs a value for \`${lacking.name}\`. Add that column to the rows.`);
  const added = fields.filter((each) => !schema.fields.includes(each));
  if (added.length > 0 && !offer.mergeSchema) {
    throw mismatch(`has no column \`${added[0].name}\`. To add it, set the option \`mergeSchema\` to true.`);
  }
  if (!protocolHolds(protocol, structType(added)))
    throw mismatch("was made without TIMESTAMP_NTZ. Cast such columns to TIMESTAMP.");
  if (before.mode === "none") checkNewNames(structType(added), offer.location);
  const metaData = added.length > 0 ? withColumns(metadata, before.mode, structType(added)) : undefined;
  const mapping = metaData ? new ColumnMapping(before.mode, metaData.schemaString, offer.location) : before;
  const partitioning = partitioningOf(structType(fields), metadata.partitionColumns, false);
  const { schema: whole, dataSchema } = partitioning;
  return {
    partitioning,
    physical: { ...partitioning, schema: mapping.physical(whole), dataSchema: mapping.physical(dataSchema) },
    fieldIds: mapping.fieldIds(dataSchema),
    clusteredBy: clusteringOf(state),
    changes: metaData ? [{ metaData }] : [],
  };
}
