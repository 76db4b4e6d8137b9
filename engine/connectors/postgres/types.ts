import * as types from "../../../schemas/data-type.ts";
import type { SqlType } from "./catalog.ts";

type Kind = types.DataType["kind"];

/** For each of our types, the type of a new column, and then others that hold its values without rounding them. */
const HOMES: Partial<Record<Kind, readonly string[]>> = {
  boolean: ["bool"],
  byte: ["int2", "int4", "int8", "numeric", "float4", "float8"],
  short: ["int2", "int4", "int8", "numeric", "float4", "float8"],
  int: ["int4", "int2", "int8", "numeric", "float8"],
  long: ["int8", "int2", "int4", "numeric"],
  float: ["float4", "float8", "numeric"],
  double: ["float8", "numeric"],
  decimal: ["numeric"],
  binary: ["bytea"],
  date: ["date", "timestamp"],
  timestamp: ["timestamptz", "timestamp"],
  timestampNtz: ["timestamp"],
  yearMonthInterval: ["interval"],
  dayTimeInterval: ["interval"],
  calendarInterval: ["interval"],
  array: ["jsonb", "json"],
  map: ["jsonb", "json"],
  struct: ["jsonb", "json"],
};

const READ_AS = new Map<string, types.DataType>([
  ["bool", types.BOOLEAN],
  ["int2", types.SHORT],
  ["int4", types.INT],
  ["int8", types.LONG],
  ["float4", types.FLOAT],
  ["float8", types.DOUBLE],
  ["bytea", types.BINARY],
  ["date", types.DATE],
  ["timestamptz", types.TIMESTAMP],
  ["timestamp", types.TIMESTAMP_NTZ],
]);

const MOST_DIGITS = 38;
/** As Spark reads a numeric that declares no precision. */
const ANY_NUMERIC = types.decimalType(MOST_DIGITS, 18);

export function isText({ name }: SqlType): boolean {
  return name === "text" || name === "varchar" || name === "bpchar";
}

export function isNested(type: types.DataType): type is types.ArrayType | types.MapType | types.StructType {
  return type.kind === "array" || type.kind === "map" || type.kind === "struct";
}

/** The scale has eleven bits, and may be negative. */
function digitsOf({ modifier }: SqlType): { precision: number; scale: number } | undefined {
  return modifier < 0 ? undefined : { precision: (modifier - 4) >> 16, scale: ((modifier - 4) << 21) >> 21 };
}

/** The type of a new column. */
export function declarationOf(type: types.DataType): string {
  if (type.kind === "decimal") return `numeric(${type.precision}, ${type.scale})`;
  if (type.kind === "array" && !isNested(type.element)) return `${declarationOf(type.element)}[]`;
  return HOMES[type.kind]?.[0] ?? "text";
}

/** Whether a column keeps each value as it is, or refuses it. Text goes anywhere, since the server parses it. */
export function holds(column: SqlType, type: types.DataType): boolean {
  if (type.kind === "string" || type.kind === "null") return true;
  if (column.isArray) return type.kind === "array" && holds({ ...column, isArray: false }, type.element);
  if (isText(column)) return type.kind !== "binary";
  if (type.kind === "decimal" && type.scale === 0 && HOMES.long?.includes(column.name) && column.modifier < 0)
    return true;
  if (!HOMES[type.kind]?.includes(column.name)) return false;
  const digits = column.name === "numeric" ? digitsOf(column) : undefined;
  if (digits === undefined) return true;
  return type.kind !== "float" && type.kind !== "double" && digits.scale >= (type.kind === "decimal" ? type.scale : 0);
}

/** What a column is read as when no schema says. Any type that has no like among ours gives its text. */
export function naturalTypeOf(column: SqlType): types.DataType {
  if (column.isArray) return types.arrayType(naturalTypeOf({ ...column, isArray: false }));
  if (column.name !== "numeric") return READ_AS.get(column.name) ?? types.STRING;
  const digits = digitsOf(column);
  if (digits === undefined) return ANY_NUMERIC;
  const scale = Math.max(digits.scale, 0);
  const precision = Math.max(digits.precision - Math.min(digits.scale, 0), scale);
  return precision > MOST_DIGITS ? types.STRING : types.decimalType(precision, scale);
}
