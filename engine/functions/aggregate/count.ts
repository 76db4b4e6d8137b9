import { BOOLEAN, LONG } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { grown } from "../../columns/arrays.ts";
import { isNullAt, isSet } from "../../columns/bitmap.ts";
import type { BooleanColumn, Column } from "../../columns/column.ts";
import { ANY, variadic } from "../define.ts";
import type { AggregateBinding, FunctionDefinition, RetractingAccumulator } from "../definition.ts";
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

class Count implements RetractingAccumulator {
  private counts = new Float64Array(0);

  get sizeBytes(): number {
    return this.counts.byteLength;
  }

  grow(count: number): void {
    if (count > this.counts.length) this.counts = grown(this.counts, count);
  }

  update(groups: Int32Array, args: readonly Column[]): void {
    this.add(this.counted(groups, args), 1);
  }

  retract(groups: Int32Array, args: readonly Column[]): void {
    this.add(this.counted(groups, args), -1);
  }

  protected counted(groups: Int32Array, args: readonly Column[]): Int32Array {
    return withoutNulls(groups, args);
  }

  private add(groups: Int32Array, step: number): void {
    const counts = this.counts;
    for (let row = 0; row < groups.length; row++) {
      const group = groups[row];
      if (group >= 0) counts[group] += step;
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
  protected override counted(groups: Int32Array, args: readonly Column[]): Int32Array {
    const { bits } = args[0] as BooleanColumn;
    return withoutNulls(groups, args).map((group, row) => (isSet(bits, row) ? group : -1));
  }
}

function bindCount(createAccumulator: () => Count): AggregateBinding {
  const state = { stateType: LONG, createAccumulator };
  return { type: LONG, nullable: false, mergesExactly: true, ...state, retractable: state };
}

export const COUNT = bindCount(() => new Count());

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
    () => bindCount(() => new CountIf()),
  ),
];
