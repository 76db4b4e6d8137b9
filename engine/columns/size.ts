import type { BytesColumn, Column } from "./column.ts";

/** A guess at what a JavaScript value costs, since it cannot be measured. */
const OBJECT_BYTES = 128;

function textBytes({ starts, ends }: BytesColumn, start: number, end: number): number {
  let bytes = 0;
  for (let row = start; row < end; row++) bytes += ends[row] - starts[row];
  return bytes;
}

/** The memory that a copy of the column's rows takes. Views into a larger buffer count only what they show. */
export function columnBytes(column: Column, start = 0, end = column.length): number {
  const length = end - start;
  switch (column.layout) {
    case "boolean":
      return length / 8;
    case "number":
      return length * column.values.BYTES_PER_ELEMENT;
    case "int64":
      return length * 8;
    case "decimal":
      return length * 16;
    case "bytes":
      return length * 4 + textBytes(column, start, end);
    case "list":
      return length * 4 + columnBytes(column.elements, column.offsets[start], column.offsets[end]);
    case "map": {
      const [first, last] = [column.offsets[start], column.offsets[end]];
      return length * 4 + columnBytes(column.keys, first, last) + columnBytes(column.values, first, last);
    }
    case "struct":
      return column.children.reduce((bytes, child) => bytes + columnBytes(child, start, end), 0);
    case "object":
      return length * (column.type.kind === "null" ? 8 : OBJECT_BYTES);
  }
}
