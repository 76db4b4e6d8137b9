import { type DataType, field, LONG, STRING, structType } from "../../../schemas/data-type.ts";
import { addIntegers, type Integer, type Value } from "../../../schemas/value.ts";
import { grown } from "../../columns/arrays.ts";
import type { Column, DecimalColumn, Int64Column, NumberArray, NumberColumn } from "../../columns/column.ts";
import type { AggregateBinding, RetractingAccumulator } from "../definition.ts";
import { withoutNulls } from "./count.ts";

const WORD = 2 ** 32;
/** Two numbers inside this bound add exactly. */
const EXACT_BOUND = 2 ** 52;
const CARRY_BYTES = 64;

type Finish = (sum: Integer, count: number) => Value;

const signed = (value: Integer, sign: number) => (sign > 0 ? value : -value);

/** A sum with no bound. It runs in a double, and moves into a BigInt only when that would stop being exact. */
class ExactSum implements RetractingAccumulator {
  /** A group's running sum, which stays inside `EXACT_BOUND`, and then its count. */
  private totals = new Float64Array(0);
  private readonly carries = new Map<number, bigint>();
  private readonly finish: Finish;

  constructor(finish: Finish) {
    this.finish = finish;
  }

  get sizeBytes(): number {
    return this.totals.byteLength + this.carries.size * CARRY_BYTES;
  }

  grow(count: number): void {
    if (2 * count > this.totals.length) this.totals = grown(this.totals, 2 * count);
  }

  update(groups: Int32Array, args: readonly Column[]): void {
    this.addRows(withoutNulls(groups, args), args[0], 1);
  }

  retract(groups: Int32Array, args: readonly Column[]): void {
    this.addRows(withoutNulls(groups, args), args[0], -1);
  }

  /** One sum has one state, in whatever order it was added up. */
  state(group: number): Value {
    const sum = this.sumOf(group);
    const isSmall = typeof sum === "number" && Math.abs(sum) < EXACT_BOUND;
    return [isSmall ? sum : 0, this.totals[2 * group + 1], isSmall ? null : sum.toString()];
  }

  merge(group: number, state: Value): void {
    const { 0: sum, 1: count, 2: carry } = state as readonly [number, number, string | null];
    this.add(group, sum);
    this.totals[2 * group + 1] += count;
    if (carry !== null) this.carry(group, BigInt(carry));
  }

  reset(group: number): void {
    this.totals[2 * group] = this.totals[2 * group + 1] = 0;
    if (this.carries.size > 0) this.carries.delete(group);
  }

  result(group: number): Value {
    const count = this.totals[2 * group + 1];
    return count === 0 ? null : this.finish(this.sumOf(group), count);
  }

  private sumOf(group: number): Integer {
    const running = this.totals[2 * group];
    return this.carries.size === 0 ? running : addIntegers(running, this.carries.get(group) ?? 0);
  }

  private addRows(groups: Int32Array, column: Column, sign: number): void {
    if (column.layout === "int64") this.addLongs(groups, column, sign);
    else if (column.layout === "decimal") this.addDecimals(groups, column, sign);
    else this.addInts(groups, (column as NumberColumn).values, sign);
  }

  private addInts(groups: Int32Array, values: NumberArray, sign: number): void {
    const totals = this.totals;
    for (let row = 0; row < groups.length; row++) {
      const group = groups[row];
      if (group < 0) continue;
      const sum = totals[2 * group] + sign * values[row];
      if (Math.abs(sum) < EXACT_BOUND) totals[2 * group] = sum;
      else this.carry(group, sign * values[row]);
      totals[2 * group + 1] += sign;
    }
  }

  /** A value that a double would round is past 2^53, so the sum is out of bounds and the rounded value is not used. */
  private addLongs(groups: Int32Array, column: Int64Column, sign: number): void {
    const totals = this.totals;
    const words = column.words;
    for (let row = 0; row < groups.length; row++) {
      const group = groups[row];
      if (group < 0) continue;
      const sum = totals[2 * group] + sign * (words[2 * row + 1] * WORD + (words[2 * row] >>> 0));
      if (Math.abs(sum) < EXACT_BOUND) totals[2 * group] = sum;
      else this.carry(group, signed(column.get(row) as Integer, sign));
      totals[2 * group + 1] += sign;
    }
  }

  private addDecimals(groups: Int32Array, column: DecimalColumn, sign: number): void {
    for (let row = 0; row < groups.length; row++) {
      const group = groups[row];
      if (group < 0) continue;
      this.add(group, signed(column.get(row) as Integer, sign));
      this.totals[2 * group + 1] += sign;
    }
  }

  private add(group: number, value: Integer): void {
    const sum = typeof value === "number" ? this.totals[2 * group] + value : Infinity;
    if (Math.abs(sum) < EXACT_BOUND) this.totals[2 * group] = sum;
    else this.carry(group, value);
  }

  private carry(group: number, value: Integer): void {
    this.carries.set(group, (this.carries.get(group) ?? 0n) + BigInt(this.totals[2 * group]) + BigInt(value));
    this.totals[2 * group] = 0;
  }
}

/** The carry is text because it may outgrow every SQL number and later come back into range. */
const STATE_TYPE = structType([field("sum", LONG), field("count", LONG), field("carry", STRING)]);

/** Adds integers, unscaled decimals or intervals. `finish` sees only groups that had a value. */
export function bindExactSum(type: DataType, finish: Finish): AggregateBinding {
  const state = { stateType: STATE_TYPE, createAccumulator: () => new ExactSum(finish) };
  return { type, mergesExactly: true, ...state, retractable: state };
}
