import type { DataType } from "../../../schemas/data-type.ts";
import { numberArray } from "../../columns/arrays.ts";
import { bitmapBytes } from "../../columns/bitmap.ts";
import { columnOf } from "../../columns/builder.ts";
import {
  BooleanColumn,
  BytesColumn,
  type Column,
  DecimalColumn,
  Int64Column,
  ListColumn,
  layoutOf,
  MapColumn,
  NumberColumn,
  StructColumn,
} from "../../columns/column.ts";
import { concatColumns } from "../../columns/concat.ts";
import { valueCodec } from "../../columns/rows/value-codec.ts";
import { WordReader, WordWriter } from "../../columns/rows/word-stream.ts";

/**
 * A column is stored as its buffers, as they are in memory, so that saving state does no work for each row. It starts
 * with its row count and whether a validity bitmap follows; its type gives the size of everything else.
 */

function bytesOf(array: ArrayBufferView & { readonly BYTES_PER_ELEMENT: number }, length: number): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, length * array.BYTES_PER_ELEMENT);
}

function words(...values: number[]): Uint8Array {
  return bytesOf(Int32Array.from(values), values.length);
}

/** The pieces are views of the column. */
export function encodeColumn(column: Column): Uint8Array[] {
  if (column.layout === "bytes" && column.offsets?.[0] !== 0) return encodeColumn(concatColumns(column.type, [column]));
  const { length, validity } = column;
  const start = validity === null ? [words(length, 0)] : [words(length, 1), bytesOf(validity, bitmapBytes(length))];
  return [...start, ...encodeValues(column)];
}

function encodeValues(column: Column): Uint8Array[] {
  const { length } = column;
  switch (column.layout) {
    case "boolean":
      return [bytesOf(column.bits, bitmapBytes(length))];
    case "number":
      return [bytesOf(column.values, length)];
    case "int64":
      return [bytesOf(column.words, 2 * length)];
    case "decimal":
      return [bytesOf(column.words, 4 * length)];
    case "bytes":
      return [bytesOf(column.starts, length + 1), bytesOf(column.data, column.starts[length])];
    case "list":
      return [bytesOf(column.offsets, length + 1), ...encodeColumn(column.elements)];
    case "map":
      return [bytesOf(column.offsets, length + 1), ...encodeColumn(column.keys), ...encodeColumn(column.values)];
    case "struct":
      return column.children.flatMap(encodeColumn);
    case "object": {
      const codec = valueCodec(column.type);
      const writer = new WordWriter();
      for (let row = 0; row < length; row++) codec.write(writer, column.get(row));
      return [words(writer.length), bytesOf(writer.words, writer.length)];
    }
  }
}

/** The column owns its memory. */
export function decodeColumn(type: DataType, bytes: Uint8Array): Column {
  let at = 0;

  function fill<T extends ArrayBufferView>(array: T): T {
    new Uint8Array(array.buffer, array.byteOffset, array.byteLength).set(bytes.subarray(at, at + array.byteLength));
    at += array.byteLength;
    return array;
  }

  function read(type: DataType): Column {
    const [length, hasValidity] = fill(new Int32Array(2));
    const bits = () => fill(new Uint8Array(bitmapBytes(length)));
    const offsets = () => fill(new Int32Array(length + 1));
    const validity = hasValidity ? bits() : null;
    if (type.kind === "array") return new ListColumn(type, length, validity, offsets(), read(type.element));
    if (type.kind === "map") return new MapColumn(type, length, validity, offsets(), read(type.key), read(type.value));
    if (type.kind === "struct") {
      const children = type.fields.map((field) => read(field.type));
      return new StructColumn(type, length, validity, children);
    }
    switch (layoutOf(type)) {
      case "boolean":
        return new BooleanColumn(type, length, validity, bits());
      case "number":
        return new NumberColumn(type, length, validity, fill(numberArray(type, length)));
      case "int64":
        return new Int64Column(type, length, validity, fill(new Int32Array(2 * length)));
      case "decimal":
        return new DecimalColumn(type, length, validity, fill(new Int32Array(4 * length)));
      case "bytes": {
        const bounds = offsets();
        return BytesColumn.fromOffsets(type, length, validity, fill(Buffer.allocUnsafeSlow(bounds[length])), bounds);
      }
      default: {
        const [size] = fill(new Int32Array(1));
        const reader = new WordReader(fill(new Int32Array(size)));
        const codec = valueCodec(type);
        const values = Array.from({ length }, () => codec.read(reader));
        return columnOf(type, values);
      }
    }
  }

  return read(type);
}
