import { type DataType, decimalType, isIntegral, sameType } from "../../../schemas/data-type.ts";
import { findField } from "../../../schemas/find-field.ts";
import type { Integer } from "../../../schemas/value.ts";
import { SECONDS_PER_DAY } from "../../../schemas/values/date.ts";
import { rescale } from "../../../schemas/values/decimal.ts";
import { microsOf } from "../../../schemas/values/timestamp.ts";
import { createBuilder } from "../../columns/builder.ts";
import { BytesColumn, type Column, ListColumn, layoutOf, MapColumn, StructColumn } from "../../columns/column.ts";
import { constantColumn } from "../../columns/constant.ts";

/** Turns a column as a file has it into the type that a query asks for. */
export type Conformer = (column: Column) => Column;

const INTEGER_DIGITS: Partial<Record<DataType["kind"], number>> = { byte: 3, short: 5, int: 10, long: 19 };

/** How one value changes, where every value of `from` is a value of `to`. */
function widening(from: DataType, to: DataType): ((value: Integer) => Integer) | undefined {
  const digits = INTEGER_DIGITS[from.kind];
  const unchanged = (value: Integer) => value;
  if (to.kind === "decimal") {
    const source = digits === undefined ? from : decimalType(digits, 0);
    if (source.kind !== "decimal" || to.scale < source.scale) return undefined;
    const fits = to.precision - to.scale >= source.precision - source.scale;
    return fits ? (value) => rescale(value, source.scale, to.scale) : undefined;
  }
  if (digits !== undefined && digits < (INTEGER_DIGITS[to.kind] ?? 0)) return unchanged;
  if (to.kind === "double" && (from.kind === "float" || (isIntegral(from) && from.kind !== "long"))) return unchanged;
  if (from.kind === "date" && to.kind === "timestampNtz") return (days) => microsOf(Number(days) * SECONDS_PER_DAY);
  if (from.kind === "int" && (to.kind === "date" || to.kind === "yearMonthInterval")) return unchanged;
  if (from.kind === "long" && to.kind === "dayTimeInterval") return unchanged;
  // Writers disagree on which of the two a column of instants is, and Delta tables hold both under one name.
  if (from.kind.startsWith("timestamp") && to.kind.startsWith("timestamp")) return unchanged;
  return from.kind === to.kind && from.kind.endsWith("Interval") ? unchanged : undefined;
}

function atomicConformer(from: DataType, to: DataType): Conformer | undefined {
  if (layoutOf(from) === "bytes" && layoutOf(to) === "bytes") {
    return (column) => {
      const { length, validity, data, starts, ends } = column as BytesColumn;
      return new BytesColumn(to, length, validity, data, starts, ends);
    };
  }
  const widen = widening(from, to);
  if (widen === undefined) return undefined;
  return (column) => {
    const builder = createBuilder(to, column.length);
    for (let row = 0; row < column.length; row++) {
      const value = column.get(row) as Integer | null;
      builder.append(value === null ? null : widen(value));
    }
    return builder.finish();
  };
}

/** The column as `type`, which differs from its own only in the names of fields. */
export function withFieldNames(column: Column, type: DataType): Column {
  const { length, validity } = column;
  if (column.layout === "struct" && type.kind === "struct") {
    const children = column.children.map((child, index) => withFieldNames(child, type.fields[index].type));
    return new StructColumn(type, length, validity, children);
  }
  if (column.layout === "list" && type.kind === "array") {
    return new ListColumn(type, length, validity, column.offsets, withFieldNames(column.elements, type.element));
  }
  if (column.layout !== "map" || type.kind !== "map") return column;
  const [keys, values] = [withFieldNames(column.keys, type.key), withFieldNames(column.values, type.value)];
  return new MapColumn(type, length, validity, column.offsets, keys, values);
}

/** Matches struct fields by name, fills missing ones with null and widens numbers. Undefined if a value could be lost. */
export function conformer(from: DataType, to: DataType, caseSensitive: boolean): Conformer | undefined {
  if (sameType(from, to)) return (column) => column;
  if (from.kind === "null") return (column) => constantColumn(to, null, column.length);
  if (from.kind === "array" && to.kind === "array") {
    const element = conformer(from.element, to.element, caseSensitive);
    if (element === undefined) return undefined;
    return (column) => {
      const { length, validity, offsets, elements } = column as ListColumn;
      return new ListColumn(to, length, validity, offsets, element(elements));
    };
  }
  if (from.kind === "map" && to.kind === "map") {
    const key = conformer(from.key, to.key, caseSensitive);
    const value = conformer(from.value, to.value, caseSensitive);
    if (key === undefined || value === undefined) return undefined;
    return (column) => {
      const { length, validity, offsets, keys, values } = column as MapColumn;
      return new MapColumn(to, length, validity, offsets, key(keys), value(values));
    };
  }
  if (from.kind !== "struct" || to.kind !== "struct") return atomicConformer(from, to);
  const fields: ((struct: StructColumn) => Column)[] = [];
  for (const { name, type } of to.fields) {
    const index = findField(from.fields, name, caseSensitive);
    if (index < 0) {
      fields.push((struct) => constantColumn(type, null, struct.length));
      continue;
    }
    const conform = conformer(from.fields[index].type, type, caseSensitive);
    if (conform === undefined) return undefined;
    fields.push((struct) => conform(struct.children[index]));
  }
  return (column) => {
    const children = fields.map((each) => each(column as StructColumn));
    return new StructColumn(to, column.length, column.validity, children);
  };
}
