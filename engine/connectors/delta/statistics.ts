import { parseOptions } from "../../../platform/options.ts";
import type { DataType, StructType } from "../../../schemas/data-type.ts";
import { addIntegers, type Integer, type Value } from "../../../schemas/value.ts";
import { formatDate } from "../../../schemas/values/date.ts";
import { formatDecimal } from "../../../schemas/values/decimal.ts";
import { floorDivide } from "../../../schemas/values/integer.ts";
import { UTC } from "../../../schemas/values/time-zone.ts";
import { converterFor } from "../../formats/json/convert.ts";
import { type JsonNode, JsonNumber, JsonObject, printJson } from "../../formats/json/node.ts";
import { jsonReadOptions } from "../../formats/json/options.ts";
import { JsonParser } from "../../formats/json/parser.ts";
import type { ColumnStatistics } from "../../formats/parquet/encoder.ts";
import type { ValueRange } from "../files/pruning.ts";

/** The `stats` of a file in the log. They go through our own JSON nodes, which keep every digit of a number. */

/** Delta's defaults. */
const INDEXED_COLUMNS = 32;
const TEXT_PREFIX_CHARACTERS = 32;
const LAST_CHARACTER = "\u{10ffff}";
/** Some writers pass a decimal through a double. */
const TRUSTED_DECIMAL_DIGITS = 15;
const READ_OPTIONS = parseOptions("Delta statistics", jsonReadOptions, {});

const numberNode = (text: string) => new JsonNumber(text, /^-?\d+$/.test(text));
const withFourDigitYear = (text: string) => (/^(?!0000)\d{4}-/.test(text) ? text : undefined);

function textBound(bytes: Buffer, isMax: boolean): string | undefined {
  const characters = Array.from(bytes.toString("utf8", 0, 4 * (TEXT_PREFIX_CHARACTERS + 1)));
  const prefix = characters.slice(0, TEXT_PREFIX_CHARACTERS).join("");
  if (!isMax || characters.length <= TEXT_PREFIX_CHARACTERS) return prefix;
  return characters[TEXT_PREFIX_CHARACTERS] === LAST_CHARACTER ? undefined : prefix + LAST_CHARACTER;
}

/** Undefined where the log has no way to say it. Timestamps are rounded outward to milliseconds. */
export function boundNode(type: DataType, bound: Integer | Buffer, isMax: boolean): JsonNode | undefined {
  if (Buffer.isBuffer(bound)) return type.kind === "string" ? textBound(bound, isMax) : undefined;
  switch (type.kind) {
    case "boolean":
      return bound === 1;
    case "decimal":
      return numberNode(formatDecimal(bound, type.scale));
    case "date":
      return withFourDigitYear(formatDate(Number(bound)));
    case "timestamp":
    case "timestampNtz": {
      const instant = new Date(Number(floorDivide(addIntegers(bound, isMax ? 999 : 0), 1000))).toJSON() ?? "";
      return withFourDigitYear(type.kind === "timestamp" ? instant : instant.slice(0, -1));
    }
    default:
      return Number.isFinite(Number(bound)) ? numberNode(String(bound)) : undefined;
  }
}

function nested(entries: readonly (readonly [path: readonly string[], node: JsonNode | undefined])[]): JsonObject {
  const known = entries.filter(([, node]) => node !== undefined);
  const object = new JsonObject();
  for (const key of new Set(known.map(([path]) => path[0]))) {
    const inner = known.filter(([path]) => path[0] === key).map(([path, node]) => [path.slice(1), node] as const);
    object.keys.push(key);
    object.values.push(inner[0][0].length === 0 ? (inner[0][1] as JsonNode) : nested(inner));
  }
  return object;
}

/** Covers the first columns, and those at the paths in `required`. */
export function encodeStatistics(
  rowCount: number,
  columns: readonly ColumnStatistics[],
  required: readonly (readonly string[])[],
): string {
  const indexed = columns.filter(
    ({ path }, index) => index < INDEXED_COLUMNS || required.some((each) => each.join(".") === path.join(".")),
  );
  const section = (name: string, nodeOf: (column: ColumnStatistics) => JsonNode | undefined) =>
    indexed.map((column) => [[name, ...column.path], nodeOf(column)] as const);
  const statistics = nested([
    [["numRecords"], numberNode(String(rowCount))],
    ...section("minValues", ({ type, bounds }) => bounds && boundNode(type, bounds.min, false)),
    ...section("maxValues", ({ type, bounds }) => bounds && boundNode(type, bounds.max, true)),
    ...section("nullCount", ({ nullCount }) => numberNode(String(nullCount))),
  ]);
  return printJson(statistics, "exact");
}

/** Statistics that cannot be read prove nothing, and so are null. */
export function parseStatistics(text: string): JsonNode {
  try {
    return new JsonParser().open(Buffer.from(text)).value() ?? null;
  } catch {
    return null;
  }
}

/** A file's rows with the deleted ones, if its statistics say. */
export function storedRowsOf(text: string | null | undefined): number | undefined {
  const count = nodeAt(parseStatistics(text ?? ""), ["numRecords"]);
  return count instanceof JsonNumber ? Number(count.text) : undefined;
}

/** For a file with a deletion vector: its rows must be counted, and its bounds may be those of deleted rows. */
export function widenedStatistics(text: string | null | undefined, storedRows: number): string {
  const root = parseStatistics(text ?? "");
  const entries = new Map(root instanceof JsonObject ? root.keys.map((key, index) => [key, root.values[index]]) : []);
  entries.set("numRecords", numberNode(String(storedRows))).set("tightBounds", false);
  return printJson(nested(Array.from(entries, ([key, node]) => [[key], node])), "exact");
}

/** Reads a part of the statistics as `type`. What does not fit is null, as a bound from before a widening may not. */
export function statisticReader(type: DataType): (node: JsonNode | undefined) => Value {
  if (type.kind === "struct") {
    const readers = type.fields.map((each) => statisticReader(each.type));
    return (node) =>
      node instanceof JsonObject ? readers.map((read, i) => read(node.get(type.fields[i].name))) : null;
  }
  const convert = converterFor(type, READ_OPTIONS, UTC);
  return (node) => {
    try {
      return node === undefined || node === null ? null : convert(node);
    } catch {
      return null;
    }
  };
}

function nodeAt(root: JsonNode | undefined, path: readonly string[]): JsonNode | undefined {
  return path.reduce((node, key) => (node instanceof JsonObject ? node.get(key) : undefined), root);
}

function typeAt(schema: StructType, path: readonly string[]): DataType | undefined {
  const fieldOf = (type: DataType | undefined, name: string) =>
    type?.kind === "struct" ? type.fields.find((each) => each.name === name)?.type : undefined;
  return path.reduce(fieldOf, schema);
}

/** What a file's statistics prove about a column, allowing for how other writers round them. */
export function rangeFromStatistics(text: string, schema: StructType, path: readonly string[]): ValueRange | undefined {
  const type = typeAt(schema, path);
  if (type === undefined || ["struct", "array", "map", "binary"].includes(type.kind)) return undefined;
  const root = parseStatistics(text);
  const countAt = (...keys: string[]) => {
    const node = nodeAt(root, keys);
    return node instanceof JsonNumber ? Number(node.text) : Number.NaN;
  };
  const boundIn = (section: string): Value => {
    const isTrusted = type.kind !== "decimal" || type.precision <= TRUSTED_DECIMAL_DIGITS;
    const value = isTrusted ? statisticReader(type)(nodeAt(root, [section, ...path])) : null;
    return Number.isNaN(value) ? null : value;
  };
  let [min, max] = [boundIn("minValues"), boundIn("maxValues")];
  // The file may be from when the column was a float, whose shortest text can be above its value.
  if (type.kind === "double" && min !== null) min = Math.min(min as number, Math.fround(min as number));
  // NaN is greater than every number, and some writers leave it out.
  if (type.kind === "float" || type.kind === "double") max = null;
  if (type.kind.startsWith("timestamp") && max !== null) max = addIntegers(max as Integer, 999);
  const nulls = countAt("nullCount", ...path);
  return {
    type,
    min,
    max,
    mayHaveNulls: nulls !== 0,
    mayHaveValues: nulls !== countAt("numRecords"),
  };
}
