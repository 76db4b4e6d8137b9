import type { ArrayType, DataType, MapType, StructType } from "../../schemas/data-type.ts";
import type { Integer, MapValue, Value } from "../../schemas/value.ts";
import { isNullAt, isSet, type Validity } from "./bitmap.ts";
import { claimMemory } from "./memory-meter.ts";
import { decodeUtf8 } from "./utf8.ts";
import { readInt64, readInt128 } from "./words.ts";

/**
 * An immutable run of values in Arrow's memory layout. There is one class for each layout, so a call site that sees one
 * column type stays monomorphic and V8 inlines `get`. Buffers may be longer than `length` needs.
 */
export type Column =
  | BooleanColumn
  | NumberColumn
  | Int64Column
  | DecimalColumn
  | BytesColumn
  | ListColumn
  | MapColumn
  | StructColumn
  | ObjectColumn;

export type NumberArray = Int8Array | Int16Array | Int32Array | Float32Array | Float64Array;

abstract class BaseColumn<Type extends DataType = DataType> {
  declare readonly type: Type;
  declare readonly length: number;
  declare readonly validity: Validity;

  constructor(type: Type, length: number, validity: Validity) {
    this.type = type;
    this.length = length;
    this.validity = validity;
  }

  abstract get(row: number): Value;
}

export class BooleanColumn extends BaseColumn {
  readonly layout = "boolean";
  readonly bits: Uint8Array;

  constructor(type: DataType, length: number, validity: Validity, bits: Uint8Array) {
    super(type, length, validity);
    this.bits = bits;
  }

  get(row: number): boolean | null {
    return isNullAt(this.validity, row) ? null : isSet(this.bits, row);
  }
}

/** Byte, short, int, float, double, date and year-month interval. */
export class NumberColumn extends BaseColumn {
  readonly layout = "number";
  readonly values: NumberArray;

  constructor(type: DataType, length: number, validity: Validity, values: NumberArray) {
    super(type, length, validity);
    this.values = values;
  }

  get(row: number): number | null {
    return isNullAt(this.validity, row) ? null : this.values[row];
  }
}

/** Long, timestamps and day-time interval. Each value is two 32-bit words. */
export class Int64Column extends BaseColumn {
  readonly layout = "int64";
  readonly words: Int32Array;

  constructor(type: DataType, length: number, validity: Validity, words: Int32Array) {
    super(type, length, validity);
    this.words = words;
  }

  get(row: number): Integer | null {
    return isNullAt(this.validity, row) ? null : readInt64(this.words, 2 * row);
  }
}

/** Unscaled 128-bit values, as four 32-bit words each. */
export class DecimalColumn extends BaseColumn {
  readonly layout = "decimal";
  readonly words: Int32Array;

  constructor(type: DataType, length: number, validity: Validity, words: Int32Array) {
    super(type, length, validity);
    this.words = words;
  }

  get(row: number): Integer | null {
    return isNullAt(this.validity, row) ? null : readInt128(this.words, 4 * row);
  }
}

/**
 * String and binary. Row `i` is `data[starts[i]..ends[i]]`, so rows can be views into a fetch buffer. When `starts` and
 * `ends` overlay one offsets array, as `fromOffsets` makes them, this is exactly Arrow's layout.
 */
export class BytesColumn extends BaseColumn {
  readonly layout = "bytes";
  readonly data: Buffer;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly #isText: boolean;

  constructor(type: DataType, length: number, validity: Validity, data: Buffer, starts: Int32Array, ends: Int32Array) {
    super(type, length, validity);
    this.data = data;
    this.starts = starts;
    this.ends = ends;
    this.#isText = type.kind === "string";
  }

  static fromOffsets(
    type: DataType,
    length: number,
    validity: Validity,
    data: Buffer,
    offsets: Int32Array,
  ): BytesColumn {
    return new BytesColumn(
      type,
      length,
      validity,
      data,
      offsets.subarray(0, length + 1),
      offsets.subarray(1, length + 1),
    );
  }

  /** Arrow's offsets, unless the rows are scattered views. */
  get offsets(): Int32Array | undefined {
    const { starts, ends } = this;
    const overlaid = starts.buffer === ends.buffer && ends.byteOffset === starts.byteOffset + 4;
    return overlaid && starts.length > this.length ? starts : undefined;
  }

  /** Binary values are views: whoever keeps one keeps all of `data` alive. */
  get(row: number): string | Uint8Array | null {
    if (isNullAt(this.validity, row)) return null;
    const start = this.starts[row];
    const end = this.ends[row];
    if (this.#isText) return decodeUtf8(this.data, start, end);
    return new Uint8Array(this.data.buffer, this.data.byteOffset + start, end - start);
  }
}

function valuesBetween(column: Column, start: number, end: number): Value[] {
  claimMemory(16 * (end - start));
  const values: Value[] = [];
  for (let i = start; i < end; i++) values.push(column.get(i));
  return values;
}

export class ListColumn extends BaseColumn<ArrayType> {
  readonly layout = "list";
  readonly offsets: Int32Array;
  readonly elements: Column;

  constructor(type: ArrayType, length: number, validity: Validity, offsets: Int32Array, elements: Column) {
    super(type, length, validity);
    this.offsets = offsets;
    this.elements = elements;
  }

  get(row: number): Value[] | null {
    return isNullAt(this.validity, row) ? null : valuesBetween(this.elements, this.offsets[row], this.offsets[row + 1]);
  }
}

export class MapColumn extends BaseColumn<MapType> {
  readonly layout = "map";
  readonly offsets: Int32Array;
  readonly keys: Column;
  readonly values: Column;

  constructor(type: MapType, length: number, validity: Validity, offsets: Int32Array, keys: Column, values: Column) {
    super(type, length, validity);
    this.offsets = offsets;
    this.keys = keys;
    this.values = values;
  }

  get(row: number): MapValue | null {
    if (isNullAt(this.validity, row)) return null;
    const start = this.offsets[row];
    const end = this.offsets[row + 1];
    return { keys: valuesBetween(this.keys, start, end), values: valuesBetween(this.values, start, end) };
  }
}

/** Where the struct is null, so is every child: a field can be read without looking at its parent. */
export class StructColumn extends BaseColumn<StructType> {
  readonly layout = "struct";
  readonly children: readonly Column[];

  constructor(type: StructType, length: number, validity: Validity, children: readonly Column[]) {
    super(type, length, validity);
    this.children = children;
  }

  get(row: number): Value[] | null {
    claimMemory(16 * this.children.length);
    return isNullAt(this.validity, row) ? null : this.children.map((child) => child.get(row));
  }
}

/** Void, calendar intervals and lambdas' objects, which stay JavaScript values. */
export class ObjectColumn extends BaseColumn {
  readonly layout = "object";
  readonly values: readonly Value[];

  constructor(type: DataType, length: number, validity: Validity, values: readonly Value[]) {
    super(type, length, validity);
    this.values = values;
  }

  get(row: number): Value {
    return this.values[row];
  }
}

/** The layout that holds values of `type`. */
export function layoutOf(type: DataType): Column["layout"] {
  switch (type.kind) {
    case "boolean":
    case "decimal":
    case "map":
    case "struct":
      return type.kind;
    case "array":
      return "list";
    case "string":
    case "binary":
      return "bytes";
    case "long":
    case "timestamp":
    case "timestampNtz":
    case "dayTimeInterval":
      return "int64";
    case "null":
    case "calendarInterval":
    case "object":
      return "object";
    default:
      return "number";
  }
}
