import { randomUUID } from "node:crypto";
import { MillraceError } from "../../../platform/error.ts";
import {
  asNullable,
  containsType,
  type DataType,
  type Field,
  type StructType,
  sameType,
  structType,
} from "../../../schemas/data-type.ts";
import { findField } from "../../../schemas/find-field.ts";
import { toSparkJson } from "../../../schemas/spark-json.ts";
import { parquetSchema } from "../../formats/parquet/schema.ts";
import { checkDistinctNames, type Partitioning, partitioningOf } from "../files/column-names.ts";
import type { Action, Metadata } from "./actions.ts";
import { protocolFor, protocolHolds, writableTable } from "./features.ts";
import type { TableState } from "./state.ts";

/** What a writer wants to put in a table. */
export interface Offer {
  readonly location: string;
  readonly schema: StructType;
  readonly partitionBy: readonly string[];
  readonly mergeSchema: boolean;
}

/** How the offered rows go into the table as it is. */
export interface Target {
  /** Its schema is the offered one under the table's names, and with the table's nullability. */
  readonly partitioning: Partitioning;
  /** What must be committed first, or with the rows: a new table, or new columns. */
  readonly changes: readonly Action[];
}

/** The checks that need no table. */
export function checkOffer({ location, schema, partitionBy }: Offer): void {
  checkDistinctNames(schema, `The Delta table ${location}`, false);
  partitioningOf(schema, partitionBy, false);
  const isUnfit = ({ kind }: DataType) => kind === "null" || kind.endsWith("Interval");
  const unfit = schema.fields.find(({ type }) => containsType(type, isUnfit));
  if (unfit !== undefined) {
    const problem = `A Delta table cannot hold the column \`${unfit.name}\`, which is ${unfit.type}. Cast it or drop it.`;
    throw new MillraceError("DELTA_UNSUPPORTED_DATA_TYPES", problem);
  }
  parquetSchema(schema);
}

function newTable({ schema: offered, partitionBy }: Offer, nowMs: number): Target {
  const schema = asNullable(offered);
  const partitioning = partitioningOf(schema, partitionBy, false);
  const metaData: Metadata = {
    id: randomUUID(),
    format: { provider: "parquet", options: {} },
    schemaString: JSON.stringify(toSparkJson(schema)),
    partitionColumns: partitioning.partitionColumns.map((index) => schema.fields[index].name),
    configuration: {},
    createdTime: nowMs,
  };
  return { partitioning, changes: [{ protocol: protocolFor(schema) }, { metaData }] };
}

/** Edits the stored JSON, which may have comments on the columns. */
function withColumns(metadata: Metadata, added: readonly Field[]): Metadata {
  const stored = JSON.parse(metadata.schemaString);
  const fields = [...stored.fields, ...(toSparkJson(structType(added)) as typeof stored).fields];
  return { ...metadata, schemaString: JSON.stringify({ ...stored, fields }) };
}

/** Throws unless the rows fit the table, matching columns by name. */
export function targetFor(offer: Offer, state: TableState, nowMs: number): Target {
  if (state.version < 0) return newTable(offer, nowMs);
  const { protocol, metadata, schema } = writableTable(state, offer.location);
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
  return {
    partitioning: partitioningOf(structType(fields), metadata.partitionColumns, false),
    changes: added.length > 0 ? [{ metaData: withColumns(metadata, added) }] : [],
  };
}
