import type { DataType } from "../../../schemas/data-type.ts";
import type { Integer, Value } from "../../../schemas/value.ts";
import { grown } from "../../columns/arrays.ts";
import { type Column, type Int64Column, layoutOf, type NumberColumn } from "../../columns/column.ts";
import { comparatorFor } from "../../columns/compare.ts";
import { readInt64, writeInt64 } from "../../columns/words.ts";
import { betterOf } from "../collection/equality.ts";
import type { Accumulator, AggregateBinding } from "../definition.ts";
import { withoutNulls } from "./count.ts";
import { bindReduction } from "./fold.ts";

/** 1 keeps the greatest value, and -1 the least. */
export type Direction = 1 | -1;

/** `x > y`, where NaN is the greatest number. */
function exceeds(x: number, y: number): boolean {
  return x > y || (Number.isNaN(x) && !Number.isNaN(y));
}

class NumberExtreme implements Accumulator {
  /** A group's best value, and then 1 if it has one. */
  private slots = new Float64Array(0);
  private readonly greatest: boolean;

  constructor(direction: Direction) {
    this.greatest = direction > 0;
  }

  get sizeBytes(): number {
    return this.slots.byteLength;
  }

  grow(count: number): void {
    if (2 * count > this.slots.length) this.slots = grown(this.slots, 2 * count);
  }

  update(rowGroups: Int32Array, args: readonly Column[]): void {
    const groups = withoutNulls(rowGroups, args);
    const { values } = args[0] as NumberColumn;
    for (let row = 0; row < groups.length; row++) if (groups[row] >= 0) this.offer(2 * groups[row], values[row]);
  }

  state(group: number): Value {
    return this.result(group);
  }

  merge(group: number, state: Value): void {
    if (state !== null) this.offer(2 * group, state as number);
  }

  reset(group: number): void {
    this.slots[2 * group + 1] = 0;
  }

  result(group: number): Value {
    return this.slots[2 * group + 1] === 0 ? null : this.slots[2 * group];
  }

  private offer(at: number, value: number): void {
    const slots = this.slots;
    if (slots[at + 1] !== 0 && !(this.greatest ? exceeds(value, slots[at]) : exceeds(slots[at], value))) return;
    slots[at] = value;
    slots[at + 1] = 1;
  }
}

class Int64Extreme implements Accumulator {
  /** The low and high words of a group's best value, and then 1 if it has one. */
  private slots = new Int32Array(0);
  private readonly merged = new Int32Array(2);
  private readonly greatest: boolean;

  constructor(direction: Direction) {
    this.greatest = direction > 0;
  }

  get sizeBytes(): number {
    return this.slots.byteLength;
  }

  grow(count: number): void {
    if (3 * count > this.slots.length) this.slots = grown(this.slots, 3 * count);
  }

  update(rowGroups: Int32Array, args: readonly Column[]): void {
    const groups = withoutNulls(rowGroups, args);
    const { words } = args[0] as Int64Column;
    for (let row = 0; row < groups.length; row++) {
      if (groups[row] >= 0) this.offer(3 * groups[row], words[2 * row], words[2 * row + 1]);
    }
  }

  state(group: number): Value {
    return this.result(group);
  }

  merge(group: number, state: Value): void {
    if (state === null) return;
    writeInt64(state as Integer, this.merged, 0);
    this.offer(3 * group, this.merged[0], this.merged[1]);
  }

  reset(group: number): void {
    this.slots[3 * group + 2] = 0;
  }

  result(group: number): Value {
    return this.slots[3 * group + 2] === 0 ? null : readInt64(this.slots, 3 * group);
  }

  private offer(at: number, low: number, high: number): void {
    const slots = this.slots;
    const greater = high === slots[at + 1] ? low >>> 0 > slots[at] >>> 0 : high > slots[at + 1];
    if (slots[at + 2] !== 0 && greater !== this.greatest) return;
    slots[at] = low;
    slots[at + 1] = high;
    slots[at + 2] = 1;
  }
}

/** `min` and `max`. */
export function bindExtreme(type: DataType, direction: Direction): AggregateBinding {
  const layout = layoutOf(type);
  const pick = { end: direction > 0 ? "last" : "first", rank: { arg: 0, descending: false }, skipsNullsOf: 0 } as const;
  const exact = { type, stateType: type, mergesExactly: true, pick };
  if (layout === "number") return { ...exact, createAccumulator: () => new NumberExtreme(direction) };
  if (layout === "int64") return { ...exact, createAccumulator: () => new Int64Extreme(direction) };
  return { ...bindReduction(type, betterOf(comparatorFor(type), direction)), ...exact };
}
