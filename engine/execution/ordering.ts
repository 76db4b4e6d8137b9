import type { Value } from "../../schemas/value.ts";
import { wordArray } from "../columns/arrays.ts";
import { isNullAt } from "../columns/bitmap.ts";
import type { Column } from "../columns/column.ts";
import { type Comparator, comparatorFor, compareSpans } from "../columns/compare.ts";
import { ASCENDING, type Direction } from "../columns/rows/word-order.ts";
import { rowRange } from "../columns/take.ts";
import { takeTurn } from "./fairness.ts";
import type { Run } from "./operator.ts";

function compareValuesAt(column: Column): Comparator<number> {
  if (column.layout === "bytes") {
    const { data, starts, ends } = column;
    return (a, b) => compareSpans(data, starts[a], ends[a], data, starts[b], ends[b]);
  }
  const compare = comparatorFor(column.type);
  return (a, b) => compare(column.get(a), column.get(b));
}

function compareRowsBy(column: Column, { descending, nullsFirst }: Direction): Comparator<number> {
  const ascending = compareValuesAt(column);
  const compare: Comparator<number> = descending ? (a, b) => ascending(b, a) : ascending;
  const { validity } = column;
  if (validity === null) return compare;
  return (a, b) => {
    const aNull = isNullAt(validity, a);
    const bNull = isNullAt(validity, b);
    if (!aNull && !bNull) return compare(a, b);
    return nullsFirst ? Number(bNull) - Number(aNull) : Number(aNull) - Number(bNull);
  };
}

/** Compares two row numbers by their keys. Keys beyond `directions` ascend. */
export function rowComparator(keys: readonly Column[], directions: readonly Direction[] = []): Comparator<number> {
  const comparators = keys.map((key, index) => compareRowsBy(key, directions[index] ?? ASCENDING));
  if (comparators.length === 1) return comparators[0];
  return (a, b) => {
    for (const compare of comparators) {
      const order = compare(a, b);
      if (order !== 0) return order;
    }
    return 0;
  };
}

/** Compares two values of a key as `rowComparator` compares their rows. */
export function valueComparator(key: Column, { descending, nullsFirst }: Direction): Comparator<Value> {
  const compare = comparatorFor(key.type);
  return (a, b) => {
    if (a === null || b === null) return (Number(b === null) - Number(a === null)) * (nullsFirst ? 1 : -1);
    return descending ? compare(b, a) : compare(a, b);
  };
}

const ROWS_PER_TURN = 2 ** 15;

/** The row numbers below `length` in order. A stable merge sort, which unlike the built-in one can pause and be cancelled. */
export async function sortRows(length: number, compare: Comparator<number>, run: Run): Promise<Int32Array> {
  let from = rowRange(0, length);
  let to: Int32Array = wordArray(length);
  let written = 0;
  for (let width = 1; width < length; width *= 2) {
    for (let start = 0; start < length; start += 2 * width) {
      const middle = Math.min(start + width, length);
      const end = Math.min(middle + width, length);
      const ordered = middle === end || compare(from[middle - 1], from[middle]) <= 0;
      for (let at = start, a = start, b = middle; at < end; at++) {
        to[at] = a < middle && (ordered || b === end || compare(from[a], from[b]) <= 0) ? from[a++] : from[b++];
        if (++written % ROWS_PER_TURN === 0) await takeTurn(run);
      }
    }
    [from, to] = [to, from];
  }
  return from;
}

/** Splits sorted rows where `compare` tells neighbours apart. */
export function* runsOf(rows: Int32Array, compare: Comparator<number>): Iterable<Int32Array> {
  for (let start = 0, end = 1; start < rows.length; end++) {
    if (end < rows.length && compare(rows[start], rows[end]) === 0) continue;
    yield rows.subarray(start, end);
    start = end;
  }
}

/** The first place below `length` where `reached` holds, given that it holds from there on. */
export function firstPlace(length: number, reached: (place: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (reached(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
