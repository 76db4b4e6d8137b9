import type { DataType } from "../../schemas/data-type.ts";
import type { NumberArray } from "./column.ts";
import { claimMemory, grownLength } from "./memory-meter.ts";

interface NumberArrayClass {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): NumberArray;
  new (memory: ArrayBufferLike, byteOffset: number, length: number): NumberArray;
}

const NUMBER_ARRAYS: Partial<Record<DataType["kind"], NumberArrayClass>> = {
  byte: Int8Array,
  short: Int16Array,
  float: Float32Array,
  double: Float64Array,
};

/** The kind of array that a `NumberColumn` of `type` has. */
export function numberArrayClass({ kind }: DataType): NumberArrayClass {
  return NUMBER_ARRAYS[kind] ?? Int32Array;
}

export function numberArray(type: DataType, length: number): NumberArray {
  const kind = numberArrayClass(type);
  claimMemory(kind.BYTES_PER_ELEMENT * length);
  return new kind(length);
}

/** For offsets, row numbers and the words of wide values. */
export function wordArray(length: number): Int32Array<ArrayBuffer> {
  claimMemory(4 * length);
  return new Int32Array(length);
}

/** Its contents are not cleared. */
export function byteArray(length: number): Buffer {
  claimMemory(length);
  return Buffer.allocUnsafeSlow(length);
}

/** A typed array of the same kind with at least `length` elements, holding what `array` holds. */
export function grown<T extends NumberArray | Uint8Array>(array: T, length: number): T {
  const capacity = Math.max(length, grownLength(array.length, array.BYTES_PER_ELEMENT));
  claimMemory(array.BYTES_PER_ELEMENT * capacity);
  const larger = new (array.constructor as new (length: number) => T)(capacity);
  larger.set(array);
  return larger;
}

/** `target`, grown if need be, with the first `count` elements of `source` at `at`. */
export function withCopy<T extends NumberArray>(target: T, at: number, source: T, count: number): T {
  const array = at + count > target.length ? grown(target, at + count) : target;
  array.set(source.subarray(0, count), at);
  return array;
}

/** `target`, grown if need be, with the ends of `count` more rows after row `row`. */
export function withOffsets(target: Int32Array, row: number, source: Int32Array, count: number): Int32Array {
  const offsets = row + count >= target.length ? grown(target, row + count + 1) : target;
  const shift = offsets[row] - source[0];
  for (let i = 1; i <= count; i++) offsets[row + i] = source[i] + shift;
  return offsets;
}

/** A list of 32-bit integers that keeps its memory when it is cleared, and gives the collector nothing to trace. */
export class IntList {
  values: Int32Array = new Int32Array(16);
  length = 0;

  push(value: number): void {
    if (this.length === this.values.length) this.values = grown(this.values, this.length + 1);
    this.values[this.length++] = value;
  }

  /** Good until the list changes. */
  view(): Int32Array {
    return this.values.subarray(0, this.length);
  }
}

/** As `ids.filter(keeps)`, which takes several times as long. */
export function idsWhere(ids: Int32Array, keeps: (id: number, index: number) => boolean): Int32Array {
  const kept = new Int32Array(ids.length);
  let count = 0;
  for (let index = 0; index < ids.length; index++) if (keeps(ids[index], index)) kept[count++] = ids[index];
  return kept.subarray(0, count);
}
