import { MillraceError } from "../../../platform/error.ts";
import type { DataType } from "../../../schemas/data-type.ts";
import type { CalendarInterval, MapValue, Value } from "../../../schemas/value.ts";
import type { Comparator } from "../../columns/compare.ts";
import { claimMemory } from "../../columns/memory-meter.ts";
import { isOrderable, quoteType } from "../coercion.ts";
import type { Call } from "../definition.ts";

/** Gives `type` back if its values can be ordered, which is also what Spark asks before it compares elements. */
export function orderedType({ name }: Call, type: DataType): DataType {
  if (isOrderable(type)) return type;
  throw new MillraceError(
    "DATATYPE_MISMATCH.INVALID_ORDERING_TYPE",
    `\`${name}\` cannot order values of ${quoteType(type)}.`,
  );
}

/** What a key takes in a `Set` or a `Map`. */
const ENTRY_BYTES = 40;

function textOf(value: Value): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Uint8Array) return `x${Buffer.from(value).toString("hex")}`;
  if ("length" in value) return `[${value.map(textOf)}]`;
  return "keys" in value ? mapText(value) : intervalText(value);
}

function mapText({ keys, values }: MapValue): string {
  return `{${keys.map((key, i) => `${textOf(key)}:${textOf(values[i])}`).sort()}}`;
}

function intervalText({ months, days, micros }: CalendarInterval): string {
  return `${months}/${days}/${micros}`;
}

/**
 * What stands for a value in a `Set` or a `Map`. Values of one type have the same key when SQL calls them equal: those
 * collections already have one NaN and one zero.
 */
export function equalityKey(value: Value): unknown {
  claimMemory(ENTRY_BYTES);
  return typeof value === "object" && value !== null ? textOf(value) : value;
}

/** SQL has one zero, and where a result keeps one of two equal values, it is the positive one. */
export function withoutNegativeZero(value: Value): Value {
  return Array.isArray(value) ? value.map(withoutNegativeZero) : value === 0 ? 0 : value;
}

/** Picks the greater of two values if `direction` is 1, and the lesser if it is -1. Null loses, and `kept` wins a tie. */
export function betterOf(compare: Comparator, direction: 1 | -1): (kept: Value, next: Value) => Value {
  return (kept, next) => (next !== null && (kept === null || direction * compare(next, kept) > 0) ? next : kept);
}
