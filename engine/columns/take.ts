import { numberArray, wordArray } from "./arrays.ts";
import { takeBits, takeValidity } from "./bitmap.ts";
import {
  BooleanColumn,
  BytesColumn,
  type Column,
  DecimalColumn,
  Int64Column,
  ListColumn,
  MapColumn,
  NumberColumn,
  ObjectColumn,
  StructColumn,
} from "./column.ts";
import { claimMemory } from "./memory-meter.ts";

function takeWords(words: Int32Array, rows: Int32Array, width: number): Int32Array {
  const taken = wordArray(width * rows.length);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (row >= 0) for (let word = 0; word < width; word++) taken[width * i + word] = words[width * row + word];
  }
  return taken;
}

/** The new offsets of a list or map, and the rows of its children that they cover. */
function takeRanges(offsets: Int32Array, rows: Int32Array): [Int32Array, Int32Array] {
  const taken = wordArray(rows.length + 1);
  // The total is kept apart, since an offset wraps around where it is too large to take.
  let total = 0;
  for (let i = 0; i < rows.length; i++) {
    if (rows[i] >= 0) total += offsets[rows[i] + 1] - offsets[rows[i]];
    taken[i + 1] = total;
  }
  const childRows = wordArray(total);
  for (let i = 0; i < rows.length; i++) {
    for (let at = taken[i]; at < taken[i + 1]; at++) childRows[at] = offsets[rows[i]] + at - taken[i];
  }
  return [taken, childRows];
}

/** The values at `rows`, in that order. Row -1 gives null. Text and bytes are not copied. */
export function takeColumn(column: Column, rows: Int32Array): Column {
  const length = rows.length;
  const validity = takeValidity(column.validity, rows);
  switch (column.layout) {
    case "boolean":
      return new BooleanColumn(column.type, length, validity, takeBits(column.bits, rows));
    case "number": {
      const values = numberArray(column.type, length);
      for (let i = 0; i < length; i++) if (rows[i] >= 0) values[i] = column.values[rows[i]];
      return new NumberColumn(column.type, length, validity, values);
    }
    case "int64":
      return new Int64Column(column.type, length, validity, takeWords(column.words, rows, 2));
    case "decimal":
      return new DecimalColumn(column.type, length, validity, takeWords(column.words, rows, 4));
    case "bytes": {
      const { type, data, starts, ends } = column;
      return new BytesColumn(type, length, validity, data, takeWords(starts, rows, 1), takeWords(ends, rows, 1));
    }
    case "list": {
      const [offsets, childRows] = takeRanges(column.offsets, rows);
      return new ListColumn(column.type, length, validity, offsets, takeColumn(column.elements, childRows));
    }
    case "map": {
      const [offsets, childRows] = takeRanges(column.offsets, rows);
      const keys = takeColumn(column.keys, childRows);
      return new MapColumn(column.type, length, validity, offsets, keys, takeColumn(column.values, childRows));
    }
    case "struct": {
      const children = column.children.map((child) => takeColumn(child, rows));
      return new StructColumn(column.type, length, validity, children);
    }
    case "object": {
      claimMemory(8 * length);
      const values = Array.from(rows, (row) => (row < 0 ? null : column.values[row]));
      return new ObjectColumn(column.type, length, validity, values);
    }
  }
}

/** The row numbers from `start` up to `end`. */
export function rowRange(start: number, end: number): Int32Array {
  const rows = wordArray(end - start);
  for (let i = 0; i < rows.length; i++) rows[i] = start + i;
  return rows;
}

export function sliceColumn(column: Column, start: number, end: number): Column {
  return start === 0 && end === column.length ? column : takeColumn(column, rowRange(start, end));
}
