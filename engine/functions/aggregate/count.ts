import { BOOLEAN, LONG } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { grown } from "../../columns/arrays.ts";
import { isNullAt, isSet } from "../../columns/bitmap.ts";
import type { BooleanColumn, Column } from "../../columns/column.ts";
import { ANY, variadic } from "../define.ts";
import type { Accumulator, AggregateBinding, FunctionDefinition } from "../definition.ts";
import { aggregate, over } from "./define-aggregate.ts";

/** `groups`, with -1 for each row where any of `columns` is null. Accumulators' loops then need no test for null. */
export function withoutNulls(groups: Int32Array, columns: readonly Column[]): Int32Array {
  let kept = groups;
  for (const { validity } of columns) {
    if (validity === null) continue;
    if (kept === groups) kept = groups.slice();
    for (let row = 0; row < kept.length; row++) if (isNullAt(validity, row)) kept[row] = -1;
  }
  return kept;
}

class Count implements Accumulator {
  private counts = new Float64Array(0);

  get sizeBytes(): number {
    return this.counts.byteLength;
  }

  grow(count: number): void {
    if (count > this.counts.length) this.counts = grown(this.counts, count);
  }

  update(rowGroups: Int32Array, args: readonly Column[]): void {
    const groups = withoutNulls(rowGroups, args);
    const counts = this.counts;
    for (let row = 0; row < groups.length; row++) {
      const group = groups[row];
      if (group >= 0) counts[group]++;
    }
  }

  state(group: number): Value {
    return this.counts[group];
  }

  merge(group: number, state: Value): void {
    this.counts[group] += state as number;
  }

  reset(group: number): void {
    this.counts[group] = 0;
  }

  result(group: number): Value {
    return this.counts[group];
  }
}

class CountIf extends Count {
  override update(groups: Int32Array, args: readonly Column[]): void {
    const { bits } = args[0] as BooleanColumn;
    super.update(
      groups.map((group, row) => (isSet(bits, row) ? group : -1)),
      args,
    );
  }
}

export const COUNT: AggregateBinding = {
  type: LONG,
  nullable: false,
  stateType: LONG,
  mergesExactly: true,
  createAccumulator: () => new Count(),
};

export const countFunctions: readonly FunctionDefinition[] = [
  aggregate(
    "count",
    { expr: variadic(ANY) },
    "The number of rows in which no argument is null; `count(*)` counts all.",
    over("1, NULL, 3", "count(x)", "2"),
    () => COUNT,
  ),
  aggregate(
    "count_if",
    { condition: BOOLEAN },
    "The number of rows in which the condition is true.",
    over("1, 2, 3", "count_if(x > 1)", "2"),
    () => ({ ...COUNT, createAccumulator: () => new CountIf() }),
  ),
];
