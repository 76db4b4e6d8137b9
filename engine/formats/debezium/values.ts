import { type DataType, type DecimalType, isNumeric, TIMESTAMP } from "../../../schemas/data-type.ts";
import { readTwosComplement } from "../../../schemas/twos-complement.ts";
import { fitsLong, type Integer, type Value } from "../../../schemas/value.ts";
import { dateOf, SECONDS_PER_DAY } from "../../../schemas/values/date.ts";
import { fitDecimal } from "../../../schemas/values/decimal.ts";
import { absInteger, floorDivide, multiplyIntegers } from "../../../schemas/values/integer.ts";
import { UTC } from "../../../schemas/values/time-zone.ts";
import { asBuffer } from "../../columns/utf8.ts";
import type { RecordFault } from "../decoder.ts";
import { childPath, looseName, nearMissWarning } from "../faults.ts";
import { bytesFromBase64, converterFor, integerOf } from "../json/convert.ts";
import { misfitFault } from "../json/diagnose.ts";
import { type JsonNode, JsonNumber, JsonObject } from "../json/node.ts";
import { DEFAULT_JSON_READ_OPTIONS } from "../json/options.ts";
import { type ConnectSchema, memberOf, TIMESTAMP_UNITS } from "./connect-schema.ts";
import { isUnavailable, UNAVAILABLE } from "./unavailable.ts";

/** What the connector was told, for records that carry no schema to say so. */
export interface ConnectorSettings {
  /** Without it, a decimal's text is base64, and is refused if it could as well be digits. */
  readonly decimalHandlingMode?: "precise" | "string" | "double";
  readonly timestampUnit?: "millis" | "micros" | "nanos";
}

/** Where readers leave what they notice. The caller takes it. */
export interface Notes {
  misfit: RecordFault | null;
  readonly warnings: Set<string>;
}

/** Gives null for a node that does not fit, and notes that. */
export type ValueReader = (node: JsonNode | undefined, schema: ConnectSchema | undefined) => Value;

type Convert = (node: JsonNode, schema: ConnectSchema | undefined) => Value;

const NANOS_PER_UNIT = { millis: 1e6, micros: 1e3, nanos: 1 };
const MAX_DECIMAL_TEXT = 256;

function unavailableWarning(path: string): string {
  return (
    `An event has ${UNAVAILABLE} for \`${path}\`, in place of a long value that did not change. Written to a table, ` +
    "it overwrites that value. Use applyDebezium, which keeps it, or on PostgreSQL set the source table's REPLICA " +
    "IDENTITY to FULL."
  );
}

export function missingValue(path: string): RecordFault {
  return {
    code: "NOT_NULL_ASSERT_VIOLATION",
    message: `The field \`${path}\` is null or missing, which its encoder does not allow.`,
    hint: "Declare it with .nullable(), and spell it as the records do.",
  };
}

/** As milliseconds, a smaller number is before the year 10000. As microseconds, a larger one is after 1978. */
const MILLIS_BOUND = 2.54e14;

function unitBySize(count: Integer): number {
  const size = absInteger(count);
  return size < MILLIS_BOUND ? NANOS_PER_UNIT.millis : size < 1000 * MILLIS_BOUND ? NANOS_PER_UNIT.micros : 1;
}

function unscaledOf(text: JsonNode | undefined): Integer | null {
  const bytes = typeof text === "string" && text.length <= MAX_DECIMAL_TEXT ? bytesFromBase64(text) : null;
  return bytes === null || bytes.length === 0 ? null : readTwosComplement(asBuffer(bytes), 0, bytes.length);
}

function decimalOfBytes(text: JsonNode | undefined, scale: number, type: DecimalType): Integer | null {
  const unscaled = unscaledOf(text);
  return unscaled === null ? null : fitDecimal({ unscaled, scale }, type.precision, type.scale);
}

/** A decimal whose scale is known, for a column that is declared as another kind of number. */
function decimalAsNumber(node: JsonNode, schema: ConnectSchema | undefined): JsonNumber | undefined {
  if (node instanceof JsonNumber) return undefined;
  const hasOwnScale = node instanceof JsonObject;
  const scale = hasOwnScale ? integerOf(node.get("scale") ?? null) : schema?.scale;
  const unscaled = unscaledOf(hasOwnScale ? node.get("value") : node);
  if (unscaled === null || typeof scale !== "number") return undefined;
  return new JsonNumber(scale === 0 ? String(unscaled) : `${unscaled}e${-scale}`, scale === 0);
}

/** Protobuf's google.type.Date. */
function dateOfParts(node: JsonObject): number | null {
  const [year, month, day] = ["year", "month", "day"].map((name) => integerOf(node.get(name) ?? null));
  return year === null || month === null || day === null ? null : dateOf(Number(year), Number(month), Number(day));
}

/** Confluent's converters write some maps as lists of entries. */
function objectOfEntries(entries: readonly JsonNode[]): JsonObject | null {
  const object = new JsonObject();
  for (const entry of entries) {
    const key = memberOf(entry, "key");
    if (typeof key !== "string") return null;
    object.keys.push(key);
    object.values.push(memberOf(entry, "value") ?? null);
  }
  return object;
}

/** Makes readers of the values in Debezium's JSON, which spells decimals, dates and timestamps in its own ways. */
export class ValueReaders {
  readonly #settings: ConnectorSettings;
  readonly #notes: Notes;

  constructor(settings: ConnectorSettings, notes: Notes) {
    this.#settings = settings;
    this.#notes = notes;
  }

  /** `kept` is `type`, or `type` without some fields of its structs. Those are checked all the same. */
  reader(path: string, type: DataType, kept: DataType = type): ValueReader {
    const convert = this.#converter(path, type, kept);
    return (node, schema) => {
      if (node === undefined || node === null) return null;
      if (isUnavailable(node)) this.#notes.warnings.add(unavailableWarning(path));
      const value = convert(node, schema);
      if (value === null) this.#notes.misfit ??= this.#misfit(path, type, node);
      return value;
    };
  }

  #part(path: string, type: DataType, nullable: boolean, kept?: DataType): ValueReader {
    const read = this.reader(path, type, kept);
    if (nullable) return read;
    return (node, schema) => {
      const value = read(node, schema);
      if (value === null) this.#notes.misfit ??= missingValue(path);
      return value;
    };
  }

  #misfit(path: string, type: DataType, node: JsonNode): RecordFault {
    const fault = misfitFault(path, type, node);
    const isDecimalText = type.kind === "decimal" && typeof node === "string";
    return {
      ...fault,
      hint: isDecimalText
        ? "Check its precision, and that the option `decimalHandlingMode` is as the connector has it."
        : undefined,
    };
  }

  #converter(path: string, type: DataType, kept: DataType): Convert {
    if (type.kind === "struct" && kept.kind === "struct") return this.#struct(path, type, kept);
    if (type.kind === "array") {
      const read = this.#part(`${path}[]`, type.element, type.containsNull);
      return (node, schema) => (Array.isArray(node) ? node.map((each) => read(each, schema?.items)) : null);
    }
    if (type.kind === "map") {
      const read = this.#part(`${path}[]`, type.value, type.valueContainsNull);
      return (node, schema) => {
        const entries = Array.isArray(node) ? objectOfEntries(node) : node;
        return entries instanceof JsonObject
          ? { keys: entries.keys, values: entries.values.map((each) => read(each, schema?.items)) }
          : null;
      };
    }
    const plain = converterFor(type, DEFAULT_JSON_READ_OPTIONS, UTC);
    if (type.kind === "decimal") return this.#decimal(type, plain);
    if (type.kind === "timestamp" || type.kind === "timestampNtz") return this.#timestamp(path);
    if (isNumeric(type)) return (node, schema) => plain(decimalAsNumber(node, schema) ?? node);
    if (type.kind !== "date") return plain;
    return (node) => {
      if (node instanceof JsonObject) return dateOfParts(node);
      const days = integerOf(node);
      return days === null
        ? plain(typeof node === "string" ? node.replace(/Z$/, "") : node)
        : days === (Number(days) | 0)
          ? days
          : null;
    };
  }

  #struct(path: string, type: DataType & { kind: "struct" }, kept: typeof type): Convert {
    const fields = type.fields.map(({ name, type: inner, nullable }) => {
      const index = kept.fields.findIndex((each) => each.name === name);
      return { name, index, read: this.#part(childPath(path, name), inner, nullable, kept.fields[index]?.type) };
    });
    const unchecked = new Set(fields.map(({ name }) => name));
    return (node, schema) => {
      if (!(node instanceof JsonObject)) return null;
      const values: Value[] = [];
      for (const { name, index, read } of fields) {
        const member = node.get(name);
        const near =
          member === undefined && unchecked.delete(name) && node.keys.find((key) => looseName(key) === looseName(name));
        if (near) this.#notes.warnings.add(nearMissWarning(childPath(path, near), childPath(path, name)));
        const value = read(member, schema?.fields.get(name));
        if (index >= 0) values[index] = value;
      }
      return values;
    };
  }

  #decimal(type: DecimalType, plain: (node: JsonNode) => Value): Convert {
    return (node, schema) => {
      const ownScale = integerOf(memberOf(node, "scale") ?? null);
      if (typeof ownScale === "number") return decimalOfBytes(memberOf(node, "value"), ownScale, type);
      const { decimalHandlingMode: mode } = this.#settings;
      // In the mode `string`, only a decimal of scale 0 has no point, which base64 lacks too.
      if (!schema && !mode && type.scale === 0 && typeof node === "string" && /^\d+$/.test(node)) return null;
      const isBytes = schema ? schema.type === "bytes" : (mode ?? "precise") === "precise";
      return isBytes && typeof node === "string"
        ? decimalOfBytes(node, schema?.scale ?? type.scale, type)
        : plain(node);
    };
  }

  /** Debezium counts a time without a zone as if it were in UTC, so both kinds of timestamp are read alike. */
  #timestamp(path: string): Convert {
    const fromText = converterFor(TIMESTAMP, DEFAULT_JSON_READ_OPTIONS, UTC);
    const { timestampUnit } = this.#settings;
    const guessed =
      `Records do not say what unit \`${path}\` counts in, so each number's size decides. ` +
      "That misreads microseconds from 1962 to 1978: set the option `timestampUnit`.";
    return (node, schema) => {
      const count = integerOf(node);
      if (count === null) return fromText(node);
      const described = schema?.logical === "Date" ? SECONDS_PER_DAY * 1e9 : TIMESTAMP_UNITS.get(schema?.logical);
      const stated = described ?? (timestampUnit && NANOS_PER_UNIT[timestampUnit]);
      if (stated === undefined) this.#notes.warnings.add(guessed);
      const unitNanos = stated ?? unitBySize(count);
      const micros = unitNanos === 1 ? floorDivide(count, 1000) : multiplyIntegers(count, unitNanos / 1000);
      return fitsLong(micros) ? micros : null;
    };
  }
}
