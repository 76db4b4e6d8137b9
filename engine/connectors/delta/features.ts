import { MillraceError } from "../../../platform/error.ts";
import { containsType, type StructType } from "../../../schemas/data-type.ts";
import { findField } from "../../../schemas/find-field.ts";
import { fromSparkJson, type SparkJsonType } from "../../../schemas/spark-json.ts";
import { damagedLog, type Metadata, type Protocol } from "./actions.ts";
import { ColumnMapping, mappingModeOf, storedFields } from "./column-mapping.ts";
import type { TableState } from "./state.ts";

const TIMESTAMP_NTZ = "timestampNtz";
const READER_FEATURES = [
  TIMESTAMP_NTZ,
  "columnMapping",
  "deletionVectors",
  "typeWidening",
  "typeWidening-preview",
  "v2Checkpoint",
  "vacuumProtocolCheck",
  // These ask nothing while no column is a variant, which is checked apart.
  "variantType",
  "variantType-preview",
  "variantShredding",
  "variantShredding-preview",
];
const WRITER_FEATURES = [
  ...READER_FEATURES,
  "appendOnly",
  "changeDataFeed",
  "checkpointProtection",
  "clustering",
  "domainMetadata",
  "inCommitTimestamp",
  "rowTracking",
  // These ask nothing while the table has no such rule, which is checked apart.
  "allowColumnDefaults",
  "checkConstraints",
  "generatedColumns",
  "identityColumns",
  "invariants",
];
/** The features that a key in a column's metadata puts to use. */
const COLUMN_RULES = {
  "delta.invariants": "invariants",
  "delta.generationExpression": "generatedColumns",
  "delta.identity.start": "identityColumns",
};
/** From these versions on, a protocol lists its features. */
const [LISTING_READER, LISTING_WRITER] = [3, 7];
const NO_COLUMNS = JSON.stringify({ type: "struct", fields: [] });

export interface TableDefinition {
  readonly protocol: Protocol;
  readonly metadata: Metadata & { readonly schemaString: string };
  readonly schema: StructType;
  readonly mapping: ColumnMapping;
}

function refuse(verb: "READ" | "WRITE", location: string, features: readonly string[]): void {
  if (features.length === 0) return;
  throw new MillraceError(
    `DELTA_UNSUPPORTED_FEATURES_FOR_${verb}`,
    `Cannot ${verb.toLowerCase()} the Delta table ${location}: it needs ${features.join(", ")}, which Millrace does ` +
      "not implement. Use a table without that.",
  );
}

function hasVariant(type: SparkJsonType): boolean {
  if (typeof type === "string") return type === "variant";
  if (type.type === "array") return hasVariant(type.elementType);
  if (type.type === "map") return hasVariant(type.keyType) || hasVariant(type.valueType);
  return type.fields.some((each) => hasVariant(each.type));
}

/** Throws unless there is a table and we can read it. */
export function readableTable(state: TableState, location: string): TableDefinition {
  const { protocol, metadata } = state;
  if (protocol === undefined || metadata === undefined) {
    if (state.version >= 0)
      throw damagedLog(`The log of ${location}`, `it has no ${protocol ? "metaData" : "protocol"}`);
    throw new MillraceError(
      "DELTA_MISSING_DELTA_TABLE",
      `There is no Delta table at ${location}: it has no _delta_log.`,
    );
  }
  const { minReaderVersion: version, readerFeatures } = protocol;
  const schemaString = metadata.schemaString || NO_COLUMNS;
  const stored: SparkJsonType = JSON.parse(schemaString);
  refuse("READ", location, [
    ...(version > LISTING_READER ? [`reader version ${version}`] : []),
    ...(readerFeatures ?? []).filter((feature) => !READER_FEATURES.includes(feature)),
    ...(hasVariant(stored) ? ["variantType"] : []),
  ]);
  const mapping = new ColumnMapping(mappingModeOf(state), schemaString, location);
  return { protocol, metadata: { ...metadata, schemaString }, schema: fromSparkJson(stored) as StructType, mapping };
}

/** Throws unless we can also keep every promise that the table asks of a writer whose rows are `offered`. */
export function writableTable(state: TableState, location: string, offered: StructType): TableDefinition {
  const table = readableTable(state, location);
  const { minWriterVersion: version, writerFeatures } = table.protocol;
  const { schemaString, configuration } = table.metadata;
  const stored: Extract<SparkJsonType, { type: "struct" }> = JSON.parse(schemaString);
  const keys = new Set(storedFields(stored).flatMap(({ metadata }) => Object.keys(metadata ?? {})));
  const defaulted = stored.fields.filter(
    ({ name, metadata }) => metadata?.CURRENT_DEFAULT !== undefined && findField(offered.fields, name, false) < 0,
  );
  if (defaulted.length > 0) {
    throw new MillraceError(
      "DELTA_UNSUPPORTED_FEATURES_FOR_WRITE",
      `Cannot write the Delta table ${location}: it needs allowColumnDefaults to fill in \`${defaulted[0].name}\`, ` +
        "which Millrace does not implement. Add that column to the rows.",
    );
  }
  refuse("WRITE", location, [
    ...(version > LISTING_WRITER ? [`writer version ${version}`] : []),
    ...(writerFeatures ?? []).filter((feature) => !WRITER_FEATURES.includes(feature)),
    ...Object.entries(COLUMN_RULES).flatMap(([key, feature]) => (keys.has(key) ? [feature] : [])),
    ...(Object.keys(configuration ?? {}).some((key) => key.toLowerCase().startsWith("delta.constraints."))
      ? ["checkConstraints"]
      : []),
  ]);
  return table;
}

/** The oldest protocol that can hold `schema`, so that the most readers can. */
export function protocolFor(schema: StructType, deletesRows = false): Protocol {
  const features = [
    ...(containsType(schema, ({ kind }) => kind === "timestampNtz") ? [TIMESTAMP_NTZ] : []),
    ...(deletesRows ? ["deletionVectors"] : []),
  ];
  if (features.length === 0) return { minReaderVersion: 1, minWriterVersion: 2 };
  return {
    minReaderVersion: LISTING_READER,
    minWriterVersion: LISTING_WRITER,
    readerFeatures: features,
    writerFeatures: features,
  };
}

export function protocolHolds(protocol: Protocol, schema: StructType): boolean {
  return (protocolFor(schema).readerFeatures ?? []).every((feature) => protocol.readerFeatures?.includes(feature));
}
