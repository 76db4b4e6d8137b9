import { LimitError } from "../../platform/error.ts";
import type { ArrayType, DataType, MapType, StructType } from "../../schemas/data-type.ts";
import type { Integer, MapValue, Value } from "../../schemas/value.ts";
import { byteArray, grown, numberArray, withCopy, withOffsets, wordArray } from "./arrays.ts";
import { bitmapBytes, isNullAt, type Validity } from "./bitmap.ts";
import {
  BooleanColumn,
  BytesColumn,
  type Column,
  DecimalColumn,
  Int64Column,
  ListColumn,
  layoutOf,
  MapColumn,
  type NumberArray,
  NumberColumn,
  ObjectColumn,
  StructColumn,
} from "./column.ts";
import { claimMemory, grownLength } from "./memory-meter.ts";
import { sliceColumn } from "./take.ts";
import { copyBytes, encodeUtf8, utf8Room } from "./utf8.ts";
import { writeInt64, writeInt128 } from "./words.ts";

/** Arrow's offsets are 32-bit. */
const MAX_COLUMN_BYTES = 2 ** 31 - 1;

/** Builds one column, a row at a time. `finish` hands its buffers over, so a builder is used once. */
export abstract class Builder {
  declare length: number;
  declare readonly type: DataType;
  /** Set bits mark nulls, so that appending a value need not touch it. */
  declare private nulls: Uint8Array | null;

  constructor(type: DataType) {
    this.length = 0;
    this.type = type;
    this.nulls = null;
  }

  /** Takes a value of the builder's type in the engine's form, or null. */
  abstract append(value: Value): void;
  /** Copies all the rows of a column of the builder's type. Text keeps its bytes, valid or not. */
  abstract appendColumn(column: Column): void;
  abstract finish(): Column;

  appendNull(): void {
    this.append(null);
  }

  /** Forgets the rows from `length` on, with any half-built nested row: how a decoder backs out of a bad record. */
  truncate(length: number): void {
    if (this.nulls !== null) for (let row = length; row < this.length; row++) this.nulls[row >> 3] &= ~(1 << (row & 7));
    this.length = length;
  }

  /** Marks a row that is about to be added. */
  protected markNull(row = this.length): void {
    const byte = row >> 3;
    if (this.nulls === null) this.nulls = new Uint8Array(byte + 64);
    else if (byte >= this.nulls.length) this.nulls = grown(this.nulls, byte + 1);
    this.nulls[byte] |= 1 << (row & 7);
  }

  /** Counts in the rows of `column`, whose values have been copied. */
  protected commitColumn({ validity, length }: Column): void {
    if (validity !== null) {
      for (let row = 0; row < length; row++) {
        if (validity[row >> 3] === 0xff) row |= 7;
        else if (isNullAt(validity, row)) this.markNull(this.length + row);
      }
    }
    this.length += length;
  }

  protected validity(): Validity {
    const nulls = this.nulls;
    if (nulls === null) return null;
    const validity = new Uint8Array(bitmapBytes(this.length));
    for (let i = 0; i < validity.length; i++) validity[i] = i < nulls.length ? ~nulls[i] : 0xff;
    return validity;
  }
}

export class BooleanBuilder extends Builder {
  private bits: Uint8Array;

  constructor(type: DataType, capacity: number) {
    super(type);
    this.bits = new Uint8Array(bitmapBytes(capacity));
  }

  append(value: boolean | null): void {
    const byte = this.length >> 3;
    if (byte >= this.bits.length) this.bits = grown(this.bits, byte + 1);
    if (value === null) this.markNull();
    if (value) this.bits[byte] |= 1 << (this.length & 7);
    else this.bits[byte] &= ~(1 << (this.length & 7));
    this.length++;
  }

  appendColumn(column: Column): void {
    for (let row = 0; row < column.length; row++) this.append((column as BooleanColumn).get(row));
  }

  finish(): BooleanColumn {
    return new BooleanColumn(this.type, this.length, this.validity(), this.bits);
  }
}

export class NumberBuilder extends Builder {
  private values: NumberArray;

  constructor(type: DataType, capacity: number) {
    super(type);
    this.values = numberArray(type, capacity);
  }

  append(value: number | null): void {
    if (this.length === this.values.length) this.values = grown(this.values, this.length + 1);
    if (value === null) this.markNull();
    else this.values[this.length] = value;
    this.length++;
  }

  appendColumn(column: Column): void {
    this.values = withCopy(this.values, this.length, (column as NumberColumn).values, column.length);
    this.commitColumn(column);
  }

  finish(): NumberColumn {
    return new NumberColumn(this.type, this.length, this.validity(), this.values);
  }
}

export class Int64Builder extends Builder {
  private words: Int32Array;

  constructor(type: DataType, capacity: number) {
    super(type);
    this.words = wordArray(2 * capacity);
  }

  append(value: Integer | null): void {
    const at = 2 * this.length;
    if (at === this.words.length) this.words = grown(this.words, at + 2);
    if (value === null) this.markNull();
    else writeInt64(value, this.words, at);
    this.length++;
  }

  appendWords(low: number, high: number): void {
    const at = 2 * this.length++;
    if (at === this.words.length) this.words = grown(this.words, at + 2);
    this.words[at] = low;
    this.words[at + 1] = high;
  }

  appendColumn(column: Column): void {
    this.words = withCopy(this.words, 2 * this.length, (column as Int64Column).words, 2 * column.length);
    this.commitColumn(column);
  }

  finish(): Int64Column {
    return new Int64Column(this.type, this.length, this.validity(), this.words);
  }
}

export class DecimalBuilder extends Builder {
  private words: Int32Array;

  constructor(type: DataType, capacity: number) {
    super(type);
    this.words = wordArray(4 * capacity);
  }

  append(value: Integer | null): void {
    const at = 4 * this.length;
    if (at === this.words.length) this.words = grown(this.words, at + 4);
    if (value === null) this.markNull();
    else writeInt128(value, this.words, at);
    this.length++;
  }

  appendColumn(column: Column): void {
    this.words = withCopy(this.words, 4 * this.length, (column as DecimalColumn).words, 4 * column.length);
    this.commitColumn(column);
  }

  finish(): DecimalColumn {
    return new DecimalColumn(this.type, this.length, this.validity(), this.words);
  }
}

export class BytesBuilder extends Builder {
  /** To write a row in place: `reserve`, fill `data` from the position it returns, then `commit`. */
  data: Buffer;
  private offsets: Int32Array;

  constructor(type: DataType, capacity: number) {
    super(type);
    this.data = byteArray(8 * capacity);
    this.offsets = wordArray(capacity + 1);
  }

  /** Makes room for a row of up to `bytes`, and returns where it starts in `data`. */
  reserve(bytes: number): number {
    const used = this.offsets[this.length];
    if (used + bytes > this.data.length) this.growData(used, used + bytes);
    return used;
  }

  /** Ends the current row at position `end` of `data`. */
  commit(end: number): void {
    if (this.length + 1 === this.offsets.length) this.offsets = grown(this.offsets, this.length + 2);
    this.offsets[++this.length] = end;
  }

  appendSpan(source: Uint8Array, start: number, end: number): void {
    const at = this.reserve(end - start);
    this.commit(copyBytes(source, start, end, this.data, at));
  }

  append(value: string | Uint8Array | null): void {
    if (typeof value === "string") {
      const at = this.reserve(utf8Room(value));
      this.commit(encodeUtf8(value, this.data, at));
    } else if (value === null) {
      this.markNull();
      this.commit(this.offsets[this.length]);
    } else this.appendSpan(value, 0, value.length);
  }

  appendColumn(column: Column): void {
    const { data, starts, ends, offsets, validity, length } = column as BytesColumn;
    if (offsets === undefined) {
      for (let row = 0; row < length; row++) {
        if (isNullAt(validity, row)) this.append(null);
        else this.appendSpan(data, starts[row], ends[row]);
      }
      return;
    }
    const at = this.reserve(offsets[length] - offsets[0]);
    data.copy(this.data, at, offsets[0], offsets[length]);
    this.offsets = withOffsets(this.offsets, this.length, offsets, length);
    this.commitColumn(column);
  }

  finish(): BytesColumn {
    return BytesColumn.fromOffsets(this.type, this.length, this.validity(), this.data, this.offsets);
  }

  private growData(used: number, needed: number): void {
    if (needed > MAX_COLUMN_BYTES) {
      throw new LimitError("COLUMN_TOO_LARGE", `One batch of a ${this.type} column would hold more than 2 GiB.`);
    }
    const larger = byteArray(Math.min(MAX_COLUMN_BYTES, Math.max(needed, grownLength(this.data.length))));
    this.data.copy(larger, 0, 0, used);
    this.data = larger;
  }
}

/** To build a row in place, append to the `children` and then `commit`. */
abstract class RepeatedBuilder extends Builder {
  readonly children: readonly Builder[];
  protected offsets: Int32Array;

  constructor(type: DataType, capacity: number, childTypes: readonly DataType[]) {
    super(type);
    this.children = childTypes.map((childType) => createBuilder(childType, capacity));
    this.offsets = wordArray(capacity + 1);
  }

  commit(): void {
    if (this.length + 1 === this.offsets.length) this.offsets = grown(this.offsets, this.length + 2);
    this.offsets[++this.length] = this.children[0].length;
  }

  appendColumn(column: Column): void {
    const repeated = column as ListColumn | MapColumn;
    const { offsets, length } = repeated;
    const parts = repeated.layout === "list" ? [repeated.elements] : [repeated.keys, repeated.values];
    for (const [index, part] of parts.entries()) {
      this.children[index].appendColumn(sliceColumn(part, offsets[0], offsets[length]));
    }
    this.offsets = withOffsets(this.offsets, this.length, offsets, length);
    this.commitColumn(column);
  }

  override truncate(length: number): void {
    super.truncate(length);
    for (const child of this.children) child.truncate(this.offsets[length]);
  }
}

/** Its one child holds the elements. */
export class ListBuilder extends RepeatedBuilder {
  declare readonly type: ArrayType;

  constructor(type: ArrayType, capacity: number) {
    super(type, capacity, [type.element]);
  }

  append(value: readonly Value[] | null): void {
    if (value === null) this.markNull();
    else for (const element of value) this.children[0].append(element);
    this.commit();
  }

  finish(): ListColumn {
    return new ListColumn(this.type, this.length, this.validity(), this.offsets, this.children[0].finish());
  }
}

/** Its two children hold the keys and the values. */
export class MapBuilder extends RepeatedBuilder {
  declare readonly type: MapType;

  constructor(type: MapType, capacity: number) {
    super(type, capacity, [type.key, type.value]);
  }

  append(value: MapValue | null): void {
    if (value === null) this.markNull();
    else {
      for (const key of value.keys) this.children[0].append(key);
      for (const each of value.values) this.children[1].append(each);
    }
    this.commit();
  }

  finish(): MapColumn {
    const [keys, values] = this.children;
    return new MapColumn(this.type, this.length, this.validity(), this.offsets, keys.finish(), values.finish());
  }
}

/** To build a row in place, append once to each of the `children` and then `commit`. */
export class StructBuilder extends Builder {
  declare readonly type: StructType;
  readonly children: readonly Builder[];

  constructor(type: StructType, capacity: number) {
    super(type);
    this.children = type.fields.map((each) => createBuilder(each.type, capacity));
  }

  commit(): void {
    this.length++;
  }

  append(value: readonly Value[] | null): void {
    if (value === null) this.markNull();
    for (let i = 0; i < this.children.length; i++) this.children[i].append(value === null ? null : value[i]);
    this.length++;
  }

  appendColumn(column: Column): void {
    for (const [index, child] of (column as StructColumn).children.entries()) {
      this.children[index].appendColumn(sliceColumn(child, 0, column.length));
    }
    this.commitColumn(column);
  }

  override truncate(length: number): void {
    super.truncate(length);
    for (const child of this.children) child.truncate(length);
  }

  finish(): StructColumn {
    const children = this.children.map((child) => child.finish());
    return new StructColumn(this.type, this.length, this.validity(), children);
  }
}

class ObjectBuilder extends Builder {
  private readonly values: Value[] = [];

  append(value: Value): void {
    if (value === null) this.markNull();
    claimMemory(16);
    this.values[this.length++] = value;
  }

  appendColumn(column: Column): void {
    for (let row = 0; row < column.length; row++) this.append(column.get(row));
  }

  finish(): ObjectColumn {
    return new ObjectColumn(this.type, this.length, this.validity(), this.values);
  }
}

/** `capacity` is the expected number of rows; a builder grows past it. */
export function createBuilder(type: DataType, capacity = 16): Builder {
  if (type.kind === "array") return new ListBuilder(type, capacity);
  if (type.kind === "map") return new MapBuilder(type, capacity);
  if (type.kind === "struct") return new StructBuilder(type, capacity);
  switch (layoutOf(type)) {
    case "boolean":
      return new BooleanBuilder(type, capacity);
    case "number":
      return new NumberBuilder(type, capacity);
    case "int64":
      return new Int64Builder(type, capacity);
    case "decimal":
      return new DecimalBuilder(type, capacity);
    case "bytes":
      return new BytesBuilder(type, capacity);
    default:
      return new ObjectBuilder(type);
  }
}

export function columnOf(type: DataType, values: readonly Value[]): Column {
  const builder = createBuilder(type, values.length);
  for (const value of values) builder.append(value);
  return builder.finish();
}
