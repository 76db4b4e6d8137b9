import type { DataType } from "../../schemas/data-type.ts";
import type { NumberArray } from "./column.ts";

interface NumberArrayClass {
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
  return new (numberArrayClass(type))(length);
}

/** A typed array of the same kind with at least `length` elements, holding what `array` holds. */
export function grown<T extends NumberArray | Uint8Array>(array: T, length: number): T {
  const larger = new (array.constructor as new (length: number) => T)(Math.max(length, 2 * array.length));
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
