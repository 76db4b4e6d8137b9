import { isNullAt } from "../../columns/bitmap.ts";
import type { Column, Int64Column } from "../../columns/column.ts";
import { outputOf } from "../../plan/logical/output.ts";
import type { PlanOf } from "../../plan/logical/plan.ts";

/** The times in a watermarked column. A window counts by its end. */
export function eventTimesOf(column: Column): Int64Column {
  return (column.layout === "struct" ? column.children[1] : column) as Int64Column;
}

/** A null time is NaN, which is neither early nor late. Unlike `get`, this is always a double, so it is never boxed. */
export function microsAt({ validity, words }: Int64Column, row: number): number {
  return isNullAt(validity, row) ? Number.NaN : words[2 * row + 1] * 2 ** 32 + (words[2 * row] >>> 0);
}

/** With no times, the least is Infinity and the greatest -Infinity. */
export interface TimeSpan {
  readonly leastMicros: number;
  readonly greatestMicros: number;
}

export function timeSpanOf(columns: readonly Int64Column[]): TimeSpan {
  let leastMicros = Number.POSITIVE_INFINITY;
  let greatestMicros = Number.NEGATIVE_INFINITY;
  for (const times of columns) {
    for (let row = 0; row < times.length; row++) {
      const micros = microsAt(times, row);
      if (micros < leastMicros) leastMicros = micros;
      if (micros > greatestMicros) greatestMicros = micros;
    }
  }
  return { leastMicros, greatestMicros };
}

export function watermarkColumnOf(plan: PlanOf<"watermark">): number {
  return outputOf(plan).findIndex(({ id }) => id === plan.attribute.id);
}

/** The greatest instant that a JavaScript Date can hold. */
const LAST_DATE_MS = 8.64e15;

export function isoText(micros: number): string {
  return new Date(Math.max(-LAST_DATE_MS, Math.min(LAST_DATE_MS, Math.floor(micros / 1000)))).toISOString();
}
