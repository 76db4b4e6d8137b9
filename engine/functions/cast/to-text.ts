import type { DataType } from "../../../schemas/data-type.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import type { Integer, MapValue, Value } from "../../../schemas/value.ts";
import { formatDate } from "../../../schemas/values/date.ts";
import { digitCount, formatDecimal } from "../../../schemas/values/decimal.ts";
import { formatDouble, formatFloat } from "../../../schemas/values/float-text.ts";
import {
  formatCalendarInterval,
  formatDayTimeInterval,
  formatYearMonthInterval,
} from "../../../schemas/values/interval.ts";
import { timeZoneOf, UTC } from "../../../schemas/values/time-zone.ts";
import { formatTimestamp } from "../../../schemas/values/timestamp.ts";
import { claimMemory } from "../../columns/memory-meter.ts";
import { asBuffer, decodeUtf8 } from "../../columns/utf8.ts";

type Writer = (value: never) => string;

/** Java's `BigDecimal.toString`, which has an exponent below a millionth. */
function formatDecimalScientific(unscaled: Integer, scale: number): string {
  const decimals = digitCount(unscaled) - 1;
  return decimals - scale < -6
    ? `${formatDecimal(unscaled, decimals)}E${decimals - scale}`
    : formatDecimal(unscaled, scale);
}

export function bytesToText(bytes: Uint8Array): string {
  return decodeUtf8(asBuffer(bytes), 0, bytes.length);
}

function showBytes(bytes: Uint8Array): string {
  return `[${asBuffer(bytes)
    .toString("hex")
    .toUpperCase()
    .replace(/..(?!$)/g, "$& ")}]`;
}

function writerOf(type: DataType, settings: SqlSettings, style: "show" | undefined): Writer {
  const part = (partType: DataType) => textWriter(partType, settings, style);
  switch (type.kind) {
    case "float":
      return formatFloat;
    case "double":
      return formatDouble;
    case "decimal": {
      const format = settings.ansi || style === "show" ? formatDecimal : formatDecimalScientific;
      return (unscaled: Integer) => format(unscaled, type.scale);
    }
    case "binary":
      return style === "show" ? showBytes : bytesToText;
    case "date":
      return formatDate;
    case "timestamp":
    case "timestampNtz": {
      const zone = type.kind === "timestamp" ? timeZoneOf(settings.timeZone) : UTC;
      return (micros: Integer) => formatTimestamp(micros, zone);
    }
    case "yearMonthInterval":
      return (months: number) => formatYearMonthInterval(months, type);
    case "dayTimeInterval":
      return (micros: Integer) => formatDayTimeInterval(micros, type);
    case "calendarInterval":
      return formatCalendarInterval;
    case "array": {
      const element = part(type.element);
      return (elements: readonly Value[]) => `[${elements.map(element).join(", ")}]`;
    }
    case "map": {
      const [key, value] = [part(type.key), part(type.value)];
      return (map: MapValue) => `{${map.keys.map((each, i) => `${key(each)} -> ${value(map.values[i])}`).join(", ")}}`;
    }
    case "struct": {
      const fields = type.fields.map((each) => part(each.type));
      return (values: readonly Value[]) => `{${fields.map((write, i) => write(values[i])).join(", ")}}`;
    }
    default:
      return String;
  }
}

/** Writes values as `CAST(… AS STRING)` does, or as `show()` does, which differs in its NULL and its bytes in hex. */
export function textWriter(type: DataType, settings: SqlSettings, style?: "show"): (value: Value) => string {
  const write = writerOf(type, settings, style);
  const nullText = style === "show" ? "NULL" : "null";
  return (value) => {
    claimMemory(64);
    return value === null ? nullText : write(value as never);
  };
}
