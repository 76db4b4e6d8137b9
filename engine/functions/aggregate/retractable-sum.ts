import { DOUBLE, field, STRING, structType } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { grown } from "../../columns/arrays.ts";
import type { Column } from "../../columns/column.ts";
import type { AggregateBinding, RetractingAccumulator } from "../definition.ts";
import { withoutNulls } from "./count.ts";
import { type Dyadic, dyadicOf, dyadicText, parseDyadic, plus, toDouble, ZERO } from "./dyadic.ts";

/** A group's slots: the sum in two parts, the count, and how many values are NaN, Infinity and -Infinity. */
const SLOTS = ["high", "low", "count", "nans", "infinities", "negative infinities"];
const [HIGH, LOW, COUNT, NANS, INFINITIES, NEGATIVE_INFINITIES] = SLOTS.keys();
const WIDTH = SLOTS.length;
const CARRY_BYTES = 128;

/** What rounding took from `sum`, which is `a + b`. By Knuth's two-sum, a double holds that exactly. */
function lostFrom(sum: number, a: number, b: number): number {
  const fromB = sum - a;
  return a - (sum - fromB) + (b - fromB);
}

/** A sum of doubles that is never rounded until it is read, so that a value which is taken back leaves no trace. */
class UnroundedSum implements RetractingAccumulator {
  private slots = new Float64Array(0);
  /** The rest of the few sums that two doubles cannot hold. */
  private readonly carries = new Map<number, Dyadic>();
  private readonly average: boolean;

  constructor(average: boolean) {
    this.average = average;
  }

  get sizeBytes(): number {
    return this.slots.byteLength + this.carries.size * CARRY_BYTES;
  }

  grow(count: number): void {
    if (WIDTH * count > this.slots.length) this.slots = grown(this.slots, WIDTH * count);
  }

  update(groups: Int32Array, args: readonly Column[]): void {
    this.addRows(withoutNulls(groups, args), args[0], 1);
  }

  retract(groups: Int32Array, args: readonly Column[]): void {
    this.addRows(withoutNulls(groups, args), args[0], -1);
  }

  state(group: number): Value {
    const carry = this.carries.get(group);
    return [...this.slots.subarray(WIDTH * group, WIDTH * group + WIDTH), carry ? dyadicText(carry) : null];
  }

  merge(group: number, state: Value): void {
    const slots = state as readonly number[];
    const carry = (state as readonly Value[])[WIDTH] as string | null;
    this.add(group, slots[HIGH]);
    this.add(group, slots[LOW]);
    for (let slot = COUNT; slot < WIDTH; slot++) this.slots[WIDTH * group + slot] += slots[slot];
    if (carry !== null) this.carry(group, parseDyadic(carry));
  }

  reset(group: number): void {
    this.slots.fill(0, WIDTH * group, WIDTH * group + WIDTH);
    this.carries.delete(group);
  }

  result(group: number): Value {
    const count = this.slots[WIDTH * group + COUNT];
    if (count === 0) return null;
    return this.average ? this.sumOf(group) / count : this.sumOf(group);
  }

  private sumOf(group: number): number {
    const { slots } = this;
    const at = WIDTH * group;
    const infinite =
      (slots[at + INFINITIES] > 0 ? Number.POSITIVE_INFINITY : 0) -
      (slots[at + NEGATIVE_INFINITIES] > 0 ? Number.POSITIVE_INFINITY : 0);
    if (slots[at + NANS] > 0) return Number.NaN;
    if (infinite !== 0) return infinite;
    const carry = this.carries.get(group);
    if (carry === undefined) return slots[at + HIGH] + slots[at + LOW];
    return toDouble(plus(carry, plus(dyadicOf(slots[at + HIGH]), dyadicOf(slots[at + LOW]))));
  }

  private addRows(groups: Int32Array, values: Column, sign: number): void {
    for (let row = 0; row < groups.length; row++) {
      const group = groups[row];
      if (group < 0) continue;
      const value = Number(values.get(row));
      this.slots[WIDTH * group + COUNT] += sign;
      if (Number.isFinite(value)) this.add(group, sign * value);
      else this.slots[WIDTH * group + (value > 0 ? INFINITIES : value < 0 ? NEGATIVE_INFINITIES : NANS)] += sign;
    }
  }

  private add(group: number, value: number): void {
    const { slots } = this;
    const at = WIDTH * group;
    const high = slots[at + HIGH] + value;
    const spilt = lostFrom(high, slots[at + HIGH], value);
    const low = slots[at + LOW] + spilt;
    // An overflow makes this NaN.
    if (lostFrom(low, slots[at + LOW], spilt) !== 0) this.carry(group, dyadicOf(value));
    else {
      slots[at + HIGH] = high;
      slots[at + LOW] = low;
    }
  }

  private carry(group: number, value: Dyadic): void {
    const sum = plus(this.carries.get(group) ?? ZERO, value);
    if (sum.digits === 0n) this.carries.delete(group);
    else this.carries.set(group, sum);
  }
}

const STATE_TYPE = structType([...SLOTS.map((name) => field(name, DOUBLE)), field("carry", STRING)]);

export function retractableDoubleSum(average: boolean): AggregateBinding["retractable"] {
  return { stateType: STATE_TYPE, createAccumulator: () => new UnroundedSum(average) };
}
