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
