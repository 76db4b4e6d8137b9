import { MillraceError } from "../../platform/error.ts";
import {
  arrayType,
  BYTE,
  DATE,
  type DataType,
  type DayTimeUnit,
  type DecimalType,
  DOUBLE,
  dayTimeIntervalType,
  decimalType,
  field,
  isFloating,
  isIntegral,
  isNumeric,
  LONG,
  MAX_DECIMAL_PRECISION,
  mapType,
  STRING,
  sameType,
  structType,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  yearMonthIntervalType,
} from "../../schemas/data-type.ts";
import type { SqlSettings } from "../../schemas/settings.ts";

/** Spark's rules for the type on which several types meet. */

type Kind = DataType["kind"];
type Meet = (a: DataType, b: DataType) => DataType | undefined;

const NUMERIC_ORDER: readonly Kind[] = ["byte", "short", "int", "long", "float", "double"];
const DAY_TIME_ORDER: readonly DayTimeUnit[] = ["day", "hour", "minute", "second"];
const DECIMAL_FOR: Partial<Record<Kind, DecimalType>> = {
  byte: decimalType(3, 0),
  short: decimalType(5, 0),
  int: decimalType(10, 0),
  long: decimalType(20, 0),
  float: decimalType(14, 7),
  double: decimalType(30, 15),
};

export function isTimestamp({ kind }: DataType): boolean {
  return kind === "timestamp" || kind === "timestampNtz";
}

export function isDatetime(type: DataType): boolean {
  return type.kind === "date" || isTimestamp(type);
}

/** A year-month or day-time interval, as opposed to the legacy calendar interval. */
export function isAnsiInterval({ kind }: DataType): boolean {
  return kind === "yearMonthInterval" || kind === "dayTimeInterval";
}

function isAtomic({ kind }: DataType): boolean {
  return !["null", "array", "map", "struct", "calendarInterval", "object"].includes(kind);
}

export function isOrderable(type: DataType): boolean {
  if (type.kind === "array") return isOrderable(type.element);
  if (type.kind === "struct") return type.fields.every((each) => isOrderable(each.type));
  return type.kind === "null" || isAtomic(type);
}

/** A type as Spark's messages write it. */
export function quoteType(type: DataType): string {
  return `"${String(type).toUpperCase()}"`;
}

/** The decimal type that stands for a numeric type. */
export function decimalFor(type: DataType): DecimalType {
  return type.kind === "decimal" ? type : (DECIMAL_FOR[type.kind] ?? decimalType(MAX_DECIMAL_PRECISION, 18));
}

function decimalHolds(wide: DecimalType, narrow: DecimalType): boolean {
  return wide.scale >= narrow.scale && wide.precision - wide.scale >= narrow.precision - narrow.scale;
}

/** The place of a non-decimal numeric type in the order of widening, or -1. */
function numericRank({ kind }: DataType): number {
  return NUMERIC_ORDER.indexOf(kind);
}

/** Past 38 digits, the fraction gives way. */
function widerDecimal(a: DecimalType, b: DecimalType): DecimalType {
  const whole = Math.max(a.precision - a.scale, b.precision - b.scale);
  const scale = Math.min(Math.max(a.scale, b.scale), MAX_DECIMAL_PRECISION - whole);
  return decimalType(whole + scale, scale);
}

function widerNumeric(a: DataType, b: DataType, ansi: boolean): DataType {
  if (a.kind === "decimal" || b.kind === "decimal") {
    return isFloating(a) || isFloating(b) ? DOUBLE : widerDecimal(decimalFor(a), decimalFor(b));
  }
  const wider = numericRank(a) > numericRank(b) ? a : b;
  return ansi && wider.kind === "float" && a.kind !== b.kind ? DOUBLE : wider;
}

function widerAtomic(a: DataType, b: DataType, ansi: boolean): DataType | undefined {
  if (isNumeric(a) && isNumeric(b)) return widerNumeric(a, b, ansi);
  if (isDatetime(a) && isDatetime(b)) {
    if (a.kind === "timestamp" || b.kind === "timestamp") return TIMESTAMP;
    return a.kind === "date" && b.kind === "date" ? DATE : TIMESTAMP_NTZ;
  }
  if (a.kind === "yearMonthInterval" && b.kind === "yearMonthInterval") {
    return yearMonthIntervalType(a.from === b.from ? a.from : "year", a.to === b.to ? a.to : "month");
  }
  if (a.kind === "dayTimeInterval" && b.kind === "dayTimeInterval") {
    const units = DAY_TIME_ORDER.filter((unit) => [a.from, a.to, b.from, b.to].includes(unit));
    return dayTimeIntervalType(units[0], units.at(-1));
  }
  return a.kind === b.kind ? a : undefined;
}

/** Under ANSI rules text is read as the other type; otherwise the other type is written as text. */
function withString(other: DataType, ansi: boolean): DataType | undefined {
  if (!isAtomic(other)) return undefined;
  if (!ansi) return other.kind === "binary" || other.kind === "boolean" ? undefined : STRING;
  if (isNumeric(other)) return isIntegral(other) ? LONG : DOUBLE;
  return isAnsiInterval(other) ? undefined : other;
}

/** Whether a cast can make a null of a value that is not one. */
export function castMayGiveNull(from: DataType, to: DataType): boolean {
  if (from.kind === "null" || sameType(from, to) || to.kind === "string") return false;
  if (from.kind === "string") return to.kind !== "binary";
  if (from.kind === "timestamp" && isIntegral(to)) return to.kind !== "long";
  if (isFloating(from) && to.kind === "timestamp") return true;
  if (from.kind === "date" || to.kind === "date") return !isDatetime(from) || !isDatetime(to);
  if (to.kind === "decimal") {
    if (from.kind === "boolean") return to.precision === to.scale;
    if (from.kind === "decimal" && to.precision - to.scale > from.precision - from.scale) return false;
    return !(isIntegral(from) || from.kind === "decimal") || !decimalHolds(to, decimalFor(from));
  }
  return isNumeric(from) && !isIntegral(from) && isIntegral(to);
}

function meetNested(a: DataType, b: DataType, meet: Meet, caseSensitive: boolean): DataType | undefined {
  const gainsNull = (x: DataType, y: DataType, to: DataType) => castMayGiveNull(x, to) || castMayGiveNull(y, to);
  if (a.kind === "array" && b.kind === "array") {
    const element = meet(a.element, b.element);
    return element && arrayType(element, a.containsNull || b.containsNull || gainsNull(a.element, b.element, element));
  }
  if (a.kind === "map" && b.kind === "map") {
    const key = meet(a.key, b.key);
    const value = meet(a.value, b.value);
    if (!key || !value || gainsNull(a.key, b.key, key)) return undefined;
    return mapType(key, value, a.valueContainsNull || b.valueContainsNull || gainsNull(a.value, b.value, value));
  }
  if (a.kind !== "struct" || b.kind !== "struct" || a.fields.length !== b.fields.length) return undefined;
  const fields = [];
  for (const [i, left] of a.fields.entries()) {
    const right = b.fields[i];
    const sameName = caseSensitive ? left.name === right.name : left.name.toLowerCase() === right.name.toLowerCase();
    const type = meet(left.type, right.type);
    if (!sameName || !type) return undefined;
    fields.push(field(left.name, type, left.nullable || right.nullable || gainsNull(left.type, right.type, type)));
  }
  return structType(fields);
}

function meeting(settings: SqlSettings, promoteStrings: boolean): Meet {
  return function meet(a, b) {
    if (a === b || b.kind === "null") return a;
    if (a.kind === "null") return b;
    if (a.kind === "array" || a.kind === "map" || a.kind === "struct") {
      return meetNested(a, b, meet, settings.caseSensitive);
    }
    if ((a.kind === "string") === (b.kind === "string")) return widerAtomic(a, b, settings.ansi);
    return promoteStrings ? withString(a.kind === "string" ? b : a, settings.ansi) : undefined;
  };
}

function meetAll(types: readonly DataType[], meet: Meet): DataType | undefined {
  return types.reduce<DataType | undefined>((sofar, type) => sofar && meet(sofar, type), types[0]);
}

/** The type of a union's column, or of `coalesce`, `CASE`, `IN` and `array`. */
export function commonType(types: readonly DataType[], settings: SqlSettings): DataType | undefined {
  // Without ANSI the rule is not associative, and Spark takes text first.
  const isText = (type: DataType): boolean => (type.kind === "array" ? isText(type.element) : type.kind === "string");
  const ordered = settings.ansi ? types : [...types.filter(isText), ...types.filter((type) => !isText(type))];
  return meetAll(ordered, meeting(settings, true));
}

/** As `commonType`, but text meets only text, as in `greatest` and `array_contains`. */
export function commonTypeWithoutStrings(types: readonly DataType[], settings: SqlSettings): DataType | undefined {
  return meetAll(types, meeting(settings, false));
}

/** The error for arguments of `name` that have no common type. */
export function differentTypesError(name: string, types: readonly DataType[]): MillraceError {
  return new MillraceError(
    "DATATYPE_MISMATCH.DATA_DIFF_TYPES",
    `The inputs of \`${name}\` must have one type, but are ${types.map(quoteType).join(", ")}. Cast them to one.`,
  );
}

/** The type that both sides of a comparison are cast to. */
export function comparisonType(left: DataType, right: DataType, settings: SqlSettings): DataType | undefined {
  const number = [left, right].find(isNumeric);
  // Without ANSI rules, a boolean is equal to the number 0 or 1.
  if (!settings.ansi && number && (left.kind === "boolean" || right.kind === "boolean")) {
    return widerNumeric(BYTE, number, false);
  }
  if ((left.kind === "string") === (right.kind === "string") || left.kind === "null" || right.kind === "null") {
    return commonTypeWithoutStrings([left, right], settings) ?? (sameShape(left, right) ? left : undefined);
  }
  const other = left.kind === "string" ? right : left;
  if (settings.ansi) return withString(other, true);
  if (other.kind === "decimal") return DOUBLE;
  return isAtomic(other) ? other : undefined;
}

/** Equality of types that ignores the names of fields. */
export function sameShape(a: DataType, b: DataType): boolean {
  if (a.kind === "array" && b.kind === "array") return sameShape(a.element, b.element);
  if (a.kind !== "struct" || b.kind !== "struct") return sameType(a, b);
  return a.fields.length === b.fields.length && a.fields.every((each, i) => sameShape(each.type, b.fields[i].type));
}

/** Applies `allowed` to the parts of two nested types, or gives undefined if they are not nested alike. */
function partsAllow(from: DataType, to: DataType, allowed: (from: DataType, to: DataType) => boolean) {
  if (from.kind === "array" && to.kind === "array") return allowed(from.element, to.element);
  if (from.kind === "map" && to.kind === "map") return allowed(from.key, to.key) && allowed(from.value, to.value);
  if (from.kind !== "struct" || to.kind !== "struct") return undefined;
  const { fields } = to;
  return from.fields.length === fields.length && from.fields.every((each, i) => allowed(each.type, fields[i].type));
}

/** Whether `CAST` accepts the pair of types. `TRY_CAST` follows the ANSI rules under either setting. */
export function canCast(from: DataType, to: DataType, settings: SqlSettings, mode?: "try"): boolean {
  const ansi = settings.ansi || mode === "try";
  const nullsOnFailure = !settings.ansi || mode === "try";
  if (from.kind === "map" && to.kind === "map" && nullsOnFailure && castMayGiveNull(from.key, to.key)) return false;
  const nested = partsAllow(from, to, (a, b) => canCast(a, b, settings, mode));
  if (nested !== undefined) return nested;
  if (from.kind === "null" || from.kind === to.kind) return true;
  if (to.kind === "string") return from.kind !== "object";
  if (from.kind === "string") return isAtomic(to) || to.kind === "calendarInterval";
  if (isDatetime(from) && isDatetime(to)) return true;
  const countable = (type: DataType) => isNumeric(type) || type.kind === "boolean";
  const exact = (type: DataType) => isIntegral(type) || type.kind === "decimal";
  if (countable(from) && countable(to)) return true;
  if ((isNumeric(from) && to.kind === "timestamp") || (from.kind === "timestamp" && isNumeric(to))) return true;
  if ((exact(from) && isAnsiInterval(to)) || (isAnsiInterval(from) && exact(to))) return true;
  if (ansi) return false;
  if (isIntegral(from) && to.kind === "binary") return true;
  if (from.kind === "boolean" && to.kind === "timestamp") return true;
  return (from.kind === "date" || from.kind === "timestamp") && countable(to);
}

/** Whether a cast only widens, which is all that `.as(encoder)` may do. */
export function canUpCast(from: DataType, to: DataType): boolean {
  const nested = partsAllow(from, to, canUpCast);
  if (nested !== undefined) return nested;
  if (to.kind === "decimal" && (isIntegral(from) || from.kind === "decimal")) return decimalHolds(to, decimalFor(from));
  if (from.kind === "decimal" && isIntegral(to)) {
    return from.scale === 0 && from.precision < Math.min(decimalFor(to).precision, 19);
  }
  if (from.kind === "null" || from.kind === to.kind) return true;
  if (to.kind === "string") return isAtomic(from) || from.kind === "calendarInterval";
  if (numericRank(from) >= 0 && numericRank(from) < numericRank(to)) return true;
  if (isDatetime(from) && isTimestamp(to)) return true;
  return (from.kind === "timestamp" && to.kind === "long") || (from.kind === "long" && to.kind === "timestamp");
}

/** Whether an argument of one type is cast without being asked to a parameter's other type. */
export function canImplicitlyCast(from: DataType, to: DataType, settings: SqlSettings): boolean {
  const nested = partsAllow(from, to, (a, b) => canImplicitlyCast(a, b, settings));
  if (nested !== undefined) return nested;
  if (from.kind === "null" || from.kind === to.kind) return true;
  if (to.kind === "string") return isAtomic(from) || (settings.ansi && from.kind === "calendarInterval");
  if (from.kind === "string") {
    return settings.ansi ? isAtomic(to) : isNumeric(to) || isDatetime(to) || to.kind === "binary";
  }
  return (isNumeric(from) && isNumeric(to)) || (isDatetime(from) && isDatetime(to));
}
