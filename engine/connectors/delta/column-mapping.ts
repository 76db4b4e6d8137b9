import { createHash } from "node:crypto";
import { arrayType, type DataType, mapType, type StructType, structType } from "../../../schemas/data-type.ts";
import { findField } from "../../../schemas/find-field.ts";
import { type SparkJsonType, toSparkJson } from "../../../schemas/spark-json.ts";
import { nameForFieldId } from "../../formats/parquet/schema.ts";
import { damagedLog, type Metadata } from "./actions.ts";
import { invalidProperty } from "./properties.ts";
import type { TableState } from "./state.ts";

/** With column mapping, files and the log know a column by a physical name and an id, which outlast its own name. */

const MODE = "delta.columnMapping.mode";
const MAX_ID = "delta.columnMapping.maxColumnId";
const ID = "delta.columnMapping.id";
const PHYSICAL_NAME = "delta.columnMapping.physicalName";

type StoredStruct = Extract<SparkJsonType, { type: "struct" }>;
type StoredField = StoredStruct["fields"][number];
export type MappingMode = "none" | "name" | "id";

/** The property counts only if the protocol has the feature. */
export function mappingModeOf(state: TableState): MappingMode {
  const { minReaderVersion, readerFeatures } = state.protocol ?? {};
  if (minReaderVersion !== 2 && !readerFeatures?.includes("columnMapping")) return "none";
  const mode = state.property(MODE)?.toLowerCase() ?? "none";
  if (mode === "none" || mode === "name" || mode === "id") return mode;
  throw invalidProperty(state, MODE, "none, name or id");
}

/** Every field at any depth, each before those inside it. */
export function storedFields(type: SparkJsonType): StoredField[] {
  if (typeof type === "string") return [];
  if (type.type === "array") return storedFields(type.elementType);
  if (type.type === "map") return [type.keyType, type.valueType].flatMap(storedFields);
  return type.fields.flatMap((each) => [each, ...storedFields(each.type)]);
}

/** A field that the table lacks gets a name that no file has, since its own may be another field's physical one. */
function renamed(type: DataType, stored: SparkJsonType, nameOf: (field: StoredField) => string): DataType {
  if (typeof stored === "string") return type;
  if (type.kind === "array" && stored.type === "array") {
    return arrayType(renamed(type.element, stored.elementType, nameOf), type.containsNull);
  }
  if (type.kind === "map" && stored.type === "map") {
    const [key, value] = [renamed(type.key, stored.keyType, nameOf), renamed(type.value, stored.valueType, nameOf)];
    return mapType(key, value, type.valueContainsNull);
  }
  if (type.kind !== "struct" || stored.type !== "struct") return type;
  return structType(
    type.fields.map((each) => {
      const found = stored.fields[findField(stored.fields, each.name, false)];
      if (found === undefined) return { ...each, name: `\0${each.name}` };
      return { ...each, name: nameOf(found), type: renamed(each.type, found.type, nameOf) };
    }),
  );
}

/** Translates any choice of a table's columns. Each result has the shape of what it was made from. */
export class ColumnMapping {
  readonly mode: MappingMode;
  readonly #stored: StoredStruct;

  constructor(mode: MappingMode, schemaString: string, location: string) {
    this.mode = mode;
    this.#stored = JSON.parse(schemaString);
    const isMapped = ({ metadata }: StoredField) =>
      typeof metadata?.[PHYSICAL_NAME] === "string" && Number.isInteger(metadata[ID]);
    const unmapped = mode === "none" ? undefined : storedFields(this.#stored).find((each) => !isMapped(each));
    if (unmapped !== undefined) {
      throw damagedLog(`The log of ${location}`, `the column \`${unmapped.name}\` has no physical name or no id`);
    }
  }

  /** Under the names that statistics, partition values and new files have. */
  physical(schema: StructType): StructType {
    return this.#renamed(schema, ({ metadata }) => metadata[PHYSICAL_NAME] as string);
  }

  /** As a file is asked for it: in the mode `id`, one that was opened by its field ids. */
  inFiles(schema: StructType): StructType {
    if (this.mode !== "id") return this.physical(schema);
    return this.#renamed(schema, ({ metadata }) => nameForFieldId(metadata[ID] as number));
  }

  /** The ids of the fields, in the order of `storedFields`. */
  fieldIds(schema: StructType): number[] {
    if (this.mode === "none") return [];
    const numbered = this.#renamed(schema, ({ metadata }) => String(metadata[ID]));
    return storedFields(toSparkJson(numbered)).map(({ name }) => Number(name));
  }

  #renamed(schema: StructType, nameOf: (field: StoredField) => string): StructType {
    return this.mode === "none" ? schema : (renamed(schema, this.#stored, nameOf) as StructType);
  }
}

/**
 * Adds columns to the stored JSON, which may have comments on the others. A physical name is not drawn at random, so
 * that it is the same when the files are written and when they are committed.
 */
export function withColumns<Stored extends Metadata & { schemaString: string }>(
  metadata: Stored,
  mode: MappingMode,
  added: StructType,
): Stored {
  const stored: StoredStruct = JSON.parse(metadata.schemaString);
  const fresh = toSparkJson(added) as StoredStruct;
  let { configuration } = metadata;
  if (mode !== "none") {
    const ids = storedFields(stored).map((each) => each.metadata[ID] as number);
    let id = Math.max(Number(configuration?.[MAX_ID]) || 0, ...ids);
    for (const each of storedFields(fresh)) {
      const digest = createHash("sha256").update(`${metadata.id} ${++id} ${each.name}`).digest("hex");
      Object.assign(each.metadata, { [ID]: id, [PHYSICAL_NAME]: `col-${digest.slice(0, 32)}` });
    }
    configuration = { ...configuration, [MAX_ID]: String(id) };
  }
  const schemaString = JSON.stringify({ ...stored, fields: [...stored.fields, ...fresh.fields] });
  return { ...metadata, schemaString, configuration };
}
