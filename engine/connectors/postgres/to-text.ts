import type { DataType } from "../../../schemas/data-type.ts";
import type { CalendarInterval, Integer, Value } from "../../../schemas/value.ts";
import { formatDate } from "../../../schemas/values/date.ts";
import { formatDecimal } from "../../../schemas/values/decimal.ts";
import { formatFloat } from "../../../schemas/values/float-text.ts";
import { divideIntegers, remainderOf } from "../../../schemas/values/integer.ts";
import { type TimeZone, UTC } from "../../../schemas/values/time-zone.ts";
import {
  formatTimestamp,
  fromLocal,
  MICROS_PER_HOUR,
  microOfSecond,
  toLocal,
} from "../../../schemas/values/timestamp.ts";
import { asBuffer } from "../../columns/utf8.ts";
import { REPLY_STYLE } from "../../formats/json/style.ts";
import { JsonWriter } from "../../formats/json/writer.ts";
import type { SqlType } from "./catalog.ts";

/** Writes a value that is not null as PostgreSQL's input takes it, under any of the server's settings. */
export type ToText = (value: Value) => string;

/** PostgreSQL has no year 0 and no sign: the year before 1 is 1 BC. */
function withEra(iso: string): string {
  if (iso[0] === "+") return iso.slice(1);
  if (iso[0] !== "-" && !iso.startsWith("0000")) return iso;
  return `${iso.replace(/^-?\d+/, (year) => String(1 - Number(year)).padStart(4, "0"))} BC`;
}

/** The server reads each part as a double, so the hours stand apart from the fraction. */
function intervalText({ months, days, micros }: CalendarInterval): string {
  const seconds = formatDecimal(remainderOf(micros, MICROS_PER_HOUR), 6);
  return `P${months}M${days}DT${divideIntegers(micros, MICROS_PER_HOUR)}H${seconds}S`;
}

const ARRAY_SPECIAL = /["\\]/;

export function arrayText(elements: readonly (string | null)[]): string {
  if (elements.length > 0 && elements.every((text) => text !== null && !ARRAY_SPECIAL.test(text)))
    return `{"${elements.join('","')}"}`;
  return `{${elements.map((text) => (text === null ? "NULL" : `"${text.replace(/["\\]/g, "\\$&")}"`))}}`;
}

/** `zone` gives the wall clock's time, for an instant in a column that has no zone. */
export function toTextFor(type: DataType, column: SqlType, zone: TimeZone): ToText {
  if (type.kind === "array" && column.isArray) {
    const element = toTextFor(type.element, { ...column, isArray: false }, zone);
    return (values) => arrayText((values as readonly Value[]).map((value) => (value === null ? null : element(value))));
  }
  switch (type.kind) {
    case "float":
    case "double": {
      const format = type.kind === "float" && column.name !== "float8" ? formatFloat : String;
      return (value) => (Object.is(value, -0) ? "-0" : format(value as number));
    }
    case "decimal":
      return (value) => formatDecimal(value as Integer, type.scale);
    case "binary":
      return (value) => `\\x${asBuffer(value as Uint8Array).toString("hex")}`;
    case "date":
      return (value) => withEra(formatDate(value as number));
    case "timestamp":
      if (column.name === "timestamp") return (value) => withEra(formatTimestamp(value as Integer, zone));
      return (value) => withEra(`${formatTimestamp(value as Integer, UTC)}+00`);
    case "timestampNtz":
      return (value) => withEra(formatTimestamp(value as Integer, UTC));
    case "yearMonthInterval":
      return (value) => intervalText({ months: value as number, days: 0, micros: 0 });
    case "dayTimeInterval":
      return (value) => intervalText({ months: 0, days: 0, micros: value as Integer });
    case "calendarInterval":
      return (value) => intervalText(value as CalendarInterval);
    case "array":
    case "map":
    case "struct": {
      const writer = new JsonWriter(type, REPLY_STYLE);
      return (value) => writer.text(value);
    }
    default:
      return String;
  }
}

/** Tests whether a column keeps a time apart from all others. Undefined where it always does. */
export function timeCheckFor(
  type: DataType,
  column: SqlType,
  zone: TimeZone,
): ((micros: Integer) => boolean) | undefined {
  if (!type.kind.startsWith("timestamp") || !column.name.startsWith("timestamp")) return undefined;
  const step = column.modifier < 0 ? 1 : 10 ** (6 - column.modifier);
  const isWallClock = type.kind === "timestamp" && column.name === "timestamp";
  if (step === 1 && !isWallClock) return undefined;
  return (micros) =>
    microOfSecond(micros) % step === 0 && (!isWallClock || fromLocal(toLocal(micros, zone), zone) === micros);
}
