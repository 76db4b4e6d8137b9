import * as types from "../../../schemas/data-type.ts";
import { parseSchema } from "../../../schemas/ddl.ts";
import { findField } from "../../../schemas/find-field.ts";
import type { MapValue, Value } from "../../../schemas/value.ts";

/** A checkpoint in Parquet has a row for each action. This turns one into the other, with the fields we don't know. */

const FILE_FIELDS = `path: STRING, partitionValues: MAP<STRING, STRING>, size: BIGINT, dataChange: BOOLEAN,
  deletionVector: STRUCT<storageType: STRING, pathOrInlineDv: STRING, offset: INT, sizeInBytes: INT,
    cardinality: BIGINT>,
  baseRowId: BIGINT, defaultRowCommitVersion: BIGINT`;

export const ACTION_COLUMNS = parseSchema(`
  txn STRUCT<appId: STRING, version: BIGINT, lastUpdated: BIGINT>,
  add STRUCT<${FILE_FIELDS}, modificationTime: BIGINT, stats: STRING, tags: MAP<STRING, STRING>,
    clusteringProvider: STRING>,
  remove STRUCT<${FILE_FIELDS}, deletionTimestamp: BIGINT, extendedFileMetadata: BOOLEAN>,
  metaData STRUCT<id: STRING, name: STRING, description: STRING,
    format: STRUCT<provider: STRING, options: MAP<STRING, STRING>>, schemaString: STRING,
    partitionColumns: ARRAY<STRING>, configuration: MAP<STRING, STRING>, createdTime: BIGINT>,
  protocol STRUCT<minReaderVersion: INT, minWriterVersion: INT, readerFeatures: ARRAY<STRING>,
    writerFeatures: ARRAY<STRING>>,
  domainMetadata STRUCT<domain: STRING, configuration: STRING, removed: BOOLEAN>`);

export const V2_COLUMNS = parseSchema(`
  checkpointMetadata STRUCT<version: BIGINT, tags: MAP<STRING, STRING>>,
  sidecar STRUCT<path: STRING, sizeInBytes: BIGINT, modificationTime: BIGINT, tags: MAP<STRING, STRING>>`);

/** A field that goes into a checkpoint with a type of its own, and never into a commit. */
export class TypedValue {
  readonly type: types.DataType;
  readonly value: Value;

  constructor(type: types.DataType, value: Value) {
    this.type = type;
    this.value = value;
  }

  toJSON(): undefined {
    return undefined;
  }
}

type Members = Readonly<Record<string, unknown>>;

const isObject = (json: unknown): json is Members => typeof json === "object" && json !== null && !Array.isArray(json);

export function fieldType(type: types.DataType | undefined, name: string): types.DataType | undefined {
  return type?.kind === "struct" ? type.fields.find((each) => each.name === name)?.type : undefined;
}

/** `known`, with the further fields that a file has. */
export function withStoredFields(known: types.DataType, stored: types.DataType | undefined): types.DataType {
  if (known.kind !== "struct" || stored?.kind !== "struct") return known;
  return types.structType([
    ...known.fields.map(({ name, type }) => types.field(name, withStoredFields(type, fieldType(stored, name)))),
    ...stored.fields.filter(({ name }) => fieldType(known, name) === undefined),
  ]);
}

/** A value as a commit would have it, as far as `known` describes it. */
export function toJson(value: Value, type: types.DataType, known: types.DataType | undefined): unknown {
  if (type.kind === "struct") {
    const members = type.fields.flatMap(({ name, type: inner }, index) => {
      const member = (value as Value[])[index];
      return member === null ? [] : [[name, toJson(member, inner, fieldType(known, name))]];
    });
    return Object.fromEntries(members);
  }
  if (known === undefined) return new TypedValue(type, value);
  if (type.kind !== "map") return typeof value === "bigint" ? Number(value) : value;
  const { keys, values } = value as MapValue;
  return Object.fromEntries(keys.map((key, index) => [key, values[index]]));
}

/** `type`, with what it takes to hold `json` too. Undefined while nothing tells the type. */
export function typeHolding(type: types.DataType | undefined, json: unknown): types.DataType | undefined {
  if (json === undefined || json === null) return type;
  if (json instanceof TypedValue) return type ?? json.type;
  if (isObject(json)) return type === undefined || type.kind === "struct" ? structHolding(type, json) : type;
  if (type !== undefined) return type;
  if (Array.isArray(json)) {
    const element = json.reduce<types.DataType | undefined>(typeHolding, undefined);
    return element && types.arrayType(element);
  }
  if (typeof json === "number") return Number.isInteger(json) ? types.LONG : types.DOUBLE;
  return typeof json === "boolean" ? types.BOOLEAN : types.STRING;
}

function structHolding(struct: types.StructType | undefined, members: Members): types.StructType | undefined {
  let holder = struct;
  for (const name of Object.keys(members)) {
    const fields = holder?.fields ?? [];
    const index = findField(fields, name, false);
    const type = typeHolding(fields[index]?.type, members[name]);
    if (type === undefined || type === fields[index]?.type) continue;
    const grown = [...fields];
    grown[index < 0 ? fields.length : index] = types.field(fields[index]?.name ?? name, type);
    holder = types.structType(grown);
  }
  return holder;
}

/** Writers may disagree on the type of a field that the protocol lacks. The first one's holds, and a misfit is null. */
export function toValue(json: unknown, type: types.DataType): Value {
  if (json instanceof TypedValue) return types.sameType(json.type, type) ? json.value : null;
  switch (type.kind) {
    case "struct":
      return isObject(json) ? type.fields.map((each) => toValue(json[each.name], each.type)) : null;
    case "map":
      if (!isObject(json) || type.key.kind !== "string") return null;
      return { keys: Object.keys(json), values: Object.values(json).map((each) => toValue(each, type.value)) };
    case "array":
      return Array.isArray(json) ? json.map((each) => toValue(each, type.element)) : null;
    case "int":
    case "long":
      return Number.isInteger(json) ? (json as number) : null;
    default:
      return typeof json === (type.kind === "double" ? "number" : type.kind) ? (json as Value) : null;
  }
}
