import { DOUBLE, field, LONG, structType } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { grown } from "../../columns/arrays.ts";
import type { Column, NumberArray, NumberColumn } from "../../columns/column.ts";
import type { Accumulator, AggregateBinding } from "../definition.ts";
import { withoutNulls } from "./count.ts";
import { retractableDoubleSum } from "./retractable-sum.ts";

const WORD = 2 ** 32;

function addNumbers(totals: Float64Array, groups: Int32Array, values: NumberArray): void {
  for (let row = 0; row < groups.length; row++) {
    const at = 2 * groups[row];
    if (at < 0) continue;
    totals[at] += values[row];
    totals[at + 1]++;
  }
}

function addLongs(totals: Float64Array, groups: Int32Array, words: Int32Array): void {
  for (let row = 0; row < groups.length; row++) {
    const at = 2 * groups[row];
    if (at < 0) continue;
    totals[at] += words[2 * row + 1] * WORD + (words[2 * row] >>> 0);
    totals[at + 1]++;
  }
}

class DoubleSum implements Accumulator {
  /** A group's sum and then its count, which share a cache line. */
  private totals = new Float64Array(0);
  private readonly average: boolean;

  constructor(average: boolean) {
    this.average = average;
  }

  get sizeBytes(): number {
    return this.totals.byteLength;
  }

  grow(count: number): void {
    if (2 * count > this.totals.length) this.totals = grown(this.totals, 2 * count);
  }

  update(rowGroups: Int32Array, args: readonly Column[]): void {
    const groups = withoutNulls(rowGroups, args);
    const column = args[0];
    if (column.layout === "int64") addLongs(this.totals, groups, column.words);
    else addNumbers(this.totals, groups, (column as NumberColumn).values);
  }

  state(group: number): Value {
    return [this.totals[2 * group], this.totals[2 * group + 1]];
  }

  merge(group: number, state: Value): void {
    const [sum, count] = state as readonly number[];
    this.totals[2 * group] += sum;
    this.totals[2 * group + 1] += count;
  }

  reset(group: number): void {
    this.totals[2 * group] = this.totals[2 * group + 1] = 0;
  }

  result(group: number): Value {
    const count = this.totals[2 * group + 1];
    if (count === 0) return null;
    return this.average ? this.totals[2 * group] / count : this.totals[2 * group];
  }
}

const STATE_TYPE = structType([field("sum", DOUBLE), field("count", LONG)]);

/** Adds integers or floating-point numbers as doubles, in the order of the rows. */
export function bindDoubleSum(result: "sum" | "average"): AggregateBinding {
  return {
    type: DOUBLE,
    stateType: STATE_TYPE,
    createAccumulator: () => new DoubleSum(result === "average"),
    retractable: retractableDoubleSum(result === "average"),
  };
}
