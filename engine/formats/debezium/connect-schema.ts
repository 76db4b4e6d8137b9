import * as types from "../../../schemas/data-type.ts";
import {
  arrayType,
  type DataType,
  decimalType,
  field,
  MAX_DECIMAL_PRECISION,
  mapType,
  structType,
} from "../../../schemas/data-type.ts";
import { type JsonNode, JsonObject } from "../json/node.ts";

/** What Kafka Connect's JSON converter says of a value, when it sends a schema with each record. */
export interface ConnectSchema {
  /** Such as "int64" or "struct". */
  readonly type: string;
  /** The last part of its logical name, such as "MicroTimestamp". */
  readonly logical?: string;
  readonly scale?: number;
  readonly precision?: number;
  readonly fields: ReadonlyMap<string, ConnectSchema>;
  /** An array's elements or a map's values. */
  readonly items?: ConnectSchema;
}

/** By logical name, the nanoseconds in a timestamp's unit. */
export const TIMESTAMP_UNITS: ReadonlyMap<string | undefined, number> = new Map([
  ["Timestamp", 1e6],
  ["MicroTimestamp", 1e3],
  ["NanoTimestamp", 1],
]);

export function memberOf(node: JsonNode | undefined, key: string): JsonNode | undefined {
  return node instanceof JsonObject ? node.get(key) : undefined;
}

function textOf(node: JsonNode | undefined, key: string): string | undefined {
  const member = memberOf(node, key);
  return typeof member === "string" ? member : undefined;
}

function countOf(node: JsonNode | undefined, key: string): number | undefined {
  const text = textOf(node, key) ?? "";
  return /^-?\d{1,4}$/.test(text) ? Number(text) : undefined;
}

export function logicalName(name: unknown): string | undefined {
  return /^(?:io\.debezium|org\.apache\.kafka\.connect)\..*\.(\w+)$/.exec(String(name))?.[1];
}

/** Undefined if the node is no such schema. */
export function parseConnectSchema(node: JsonNode | undefined): ConnectSchema | undefined {
  const type = textOf(node, "type");
  if (type === undefined) return undefined;
  const listed = memberOf(node, "fields");
  const fields = new Map<string, ConnectSchema>();
  for (const each of Array.isArray(listed) ? listed : []) {
    const [name, schema] = [textOf(each, "field"), parseConnectSchema(each)];
    if (name !== undefined && schema !== undefined) fields.set(name, schema);
  }
  const parameters = memberOf(node, "parameters");
  return {
    type,
    logical: logicalName(textOf(node, "name")),
    scale: countOf(parameters, "scale"),
    precision: countOf(parameters, "connect.decimal.precision"),
    fields,
    items: parseConnectSchema(memberOf(node, "items") ?? memberOf(node, "values")),
  };
}

const PLAIN_TYPES = new Map<string, DataType>([
  ["boolean", types.BOOLEAN],
  ["int8", types.BYTE],
  ["int16", types.SHORT],
  ["int32", types.INT],
  ["int64", types.LONG],
  ["float", types.FLOAT],
  ["double", types.DOUBLE],
  ["bytes", types.BINARY],
]);

const LOGICAL_TYPES = new Map<string | undefined, DataType>([
  ["Date", types.DATE],
  ["IsoDate", types.DATE],
  ["ZonedTimestamp", types.TIMESTAMP],
  ["IsoTimestamp", types.TIMESTAMP],
  ["VariableScaleDecimal", decimalType(MAX_DECIMAL_PRECISION, 18)],
  ...[...TIMESTAMP_UNITS.keys()].map((name) => [name, types.TIMESTAMP] as const),
]);

/** The type of a value's meaning, which `from_debezium` can read, or with `asWritten` of its JSON, for `from_json`. */
export function sqlTypeOfConnect(schema: ConnectSchema, asWritten: boolean): DataType {
  const { type, logical, fields, items, scale = 0, precision = MAX_DECIMAL_PRECISION } = schema;
  const inner = (part: ConnectSchema) => sqlTypeOfConnect(part, asWritten);
  if (!asWritten && logical === "Decimal") {
    const places = Math.min(Math.max(scale, 0), MAX_DECIMAL_PRECISION);
    return decimalType(Math.min(Math.max(precision - Math.min(scale, 0), places, 1), MAX_DECIMAL_PRECISION), places);
  }
  const meant = asWritten ? undefined : LOGICAL_TYPES.get(logical);
  if (meant !== undefined) return meant;
  if (type === "struct") return structType([...fields].map(([name, part]) => field(name, inner(part))));
  if (items !== undefined) return type === "map" ? mapType(types.STRING, inner(items)) : arrayType(inner(items));
  return PLAIN_TYPES.get(type) ?? types.STRING;
}
