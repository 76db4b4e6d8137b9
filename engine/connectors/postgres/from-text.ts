import { parseOptions } from "../../../platform/options.ts";
import { type DataType, STRING } from "../../../schemas/data-type.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import { type CalendarInterval, fitsLong, toInteger, type Value } from "../../../schemas/value.ts";
import { parseDecimal } from "../../../schemas/values/decimal.ts";
import { MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE } from "../../../schemas/values/timestamp.ts";
import { columnOf } from "../../columns/builder.ts";
import type { BytesColumn } from "../../columns/column.ts";
import { checkJsonSchema, JsonDecoder } from "../../formats/json/decoder.ts";
import { jsonReadOptions } from "../../formats/json/options.ts";
import { bindCast } from "../../functions/cast/cast.ts";
import type { SqlType } from "./catalog.ts";
import { isNested } from "./types.ts";

/** The settings under which the server's text is what `fromTextFor` expects. */
export const OUTPUT_SETTINGS = `
  SET LOCAL timezone = 'UTC'; SET LOCAL datestyle = 'ISO'; SET LOCAL intervalstyle = 'iso_8601';
  SET LOCAL bytea_output = 'hex'; SET LOCAL extra_float_digits = 3`;

/** Gives null if the text is no value of the type. */
export type FromText = (text: string) => Value;

const ISO_INTERVAL = /^P(?:(-?\d+)Y)?(?:(-?\d+)M)?(?:(-?\d+)D)?(?:T(?:(-?\d+)H)?(?:(-?\d+)M)?(?:(-?[\d.]+)S)?)?$/;

function parseInterval(text: string): CalendarInterval | null {
  const found = ISO_INTERVAL.exec(text);
  if (found === null) return null;
  const [, years = 0, months = 0, days = 0, hours = 0, minutes = 0, seconds = "0"] = found;
  const whole = BigInt(hours) * BigInt(MICROS_PER_HOUR) + BigInt(minutes) * BigInt(MICROS_PER_MINUTE);
  const micros = toInteger(whole + BigInt(parseDecimal(seconds, 38, 6) ?? 0));
  return { months: 12 * Number(years) + Number(months), days: Number(days), micros };
}

function intervalFromText(kind: DataType["kind"]): FromText {
  return (text) => {
    const interval = parseInterval(text);
    if (interval === null || kind === "calendarInterval") return interval;
    const micros = toInteger(BigInt(interval.days) * BigInt(MICROS_PER_DAY) + BigInt(interval.micros));
    if (kind === "yearMonthInterval") return micros === 0 ? interval.months : null;
    return interval.months === 0 && fitsLong(micros) ? micros : null;
  };
}

function withoutEra(text: string): string {
  if (!text.endsWith(" BC")) return text;
  return text.slice(0, -3).replace(/^\d+/, (year) => `-${String(Number(year) - 1).padStart(4, "0")}`);
}

function jsonFromText(type: DataType, settings: SqlSettings): FromText {
  const options = parseOptions("the postgres reader", jsonReadOptions, {});
  checkJsonSchema(type, options);
  const decoder = new JsonDecoder({ type, options, settings });
  return (text) => {
    let isSound = true;
    const fault = () => {
      isSound = false;
    };
    const input = columnOf(STRING, [text]) as BytesColumn;
    const value = decoder.decode(input, { malformed: fault, failed: fault, warn() {} }).get(0);
    return isSound ? value : null;
  };
}

/** Whether a column must be selected as a JSON list of its elements' texts. */
export function comesAsList(type: DataType, column: SqlType): boolean {
  return type.kind === "array" && column.isArray;
}

export function fromTextFor(type: DataType, column: SqlType, settings: SqlSettings): FromText {
  if (type.kind === "array" && comesAsList(type, column)) {
    const element = fromTextFor(type.element, { ...column, isArray: false }, settings);
    return (text) => {
      const items: unknown[] = JSON.parse(text);
      const values = items.map((item) => (typeof item === "string" ? element(item) : null));
      return values.every((value, index) => value !== null || items[index] === null) ? values : null;
    };
  }
  if (isNested(type)) return jsonFromText(type, settings);
  if (type.kind === "binary" && column.name === "bytea") return (text) => Buffer.from(text.slice(2), "hex");
  if (type.kind.endsWith("Interval")) return intervalFromText(type.kind);
  const convert = bindCast(STRING, type, settings, "try").convert as FromText | undefined;
  if (convert === undefined) return (text) => text;
  return type.kind === "date" || type.kind.startsWith("timestamp") ? (text) => convert(withoutEra(text)) : convert;
}
