import { arrayType, STRING } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import type { Column } from "../../columns/column.ts";
import type { AggregateBinding, RetractingAccumulator } from "../definition.ts";
import { withoutNulls } from "./count.ts";
import { type Dyadic, dyadicOf, dyadicText, parseDyadic, plus, times, toDouble, ZERO } from "./dyadic.ts";

/** Central moments by way of exact sums of powers, from which a row can be taken back without a trace. */
export interface PowerSums<State> {
  termsOf(x: Dyadic, y: Dyadic): Dyadic[];
  stateOf(count: number, sums: readonly Dyadic[]): State;
}

const BYTES_PER_GROUP = 500;

/** The sum of products, each of a whole number and some factors. */
export function polynomial(...terms: readonly (readonly [coefficient: number, ...factors: Dyadic[]])[]): number {
  return toDouble(
    terms.reduce((sum, [coefficient, ...factors]) => plus(sum, factors.reduce(times, dyadicOf(coefficient))), ZERO),
  );
}

class PowerSumAccumulator<State extends readonly number[]> implements RetractingAccumulator {
  /** For each group: the count, the count of rows that are not finite, and the sums over the others. */
  private readonly sums: Dyadic[][] = [];
  private readonly powers: PowerSums<State>;
  private readonly finish: (state: State) => number | null;

  constructor(powers: PowerSums<State>, finish: (state: State) => number | null) {
    this.powers = powers;
    this.finish = finish;
  }

  get sizeBytes(): number {
    return this.sums.length * BYTES_PER_GROUP;
  }

  grow(count: number): void {
    while (this.sums.length < count) this.sums.push([]);
  }

  update(groups: Int32Array, args: readonly Column[]): void {
    this.addRows(withoutNulls(groups, args), args, dyadicOf(1));
  }

  retract(groups: Int32Array, args: readonly Column[]): void {
    this.addRows(withoutNulls(groups, args), args, dyadicOf(-1));
  }

  state(group: number): Value {
    return this.sums[group].map(dyadicText);
  }

  merge(group: number, state: Value): void {
    this.add(group, (state as readonly string[]).map(parseDyadic));
  }

  reset(group: number): void {
    this.sums[group] = [];
  }

  result(group: number): Value {
    const [count = ZERO, notFinite, ...sums] = this.sums[group];
    if (count.digits === 0n) return null;
    const state = this.powers.stateOf(toDouble(count), sums);
    const spoilt: readonly number[] = state.map((each, index) => (index === 0 ? each : Number.NaN));
    return this.finish(notFinite.digits === 0n ? state : (spoilt as State));
  }

  private addRows(groups: Int32Array, args: readonly Column[], sign: Dyadic): void {
    for (let row = 0; row < groups.length; row++) {
      if (groups[row] < 0) continue;
      const [x, y] = [args[0].get(row) as number, args[args.length - 1].get(row) as number];
      const areFinite = Number.isFinite(x) && Number.isFinite(y);
      const terms = areFinite ? this.powers.termsOf(dyadicOf(x), dyadicOf(y)) : this.powers.termsOf(ZERO, ZERO);
      this.add(groups[row], [sign, areFinite ? ZERO : sign, ...terms.map((term) => times(term, sign))]);
    }
  }

  private add(group: number, terms: readonly Dyadic[]): void {
    const sums = this.sums[group];
    for (let i = 0; i < terms.length; i++) sums[i] = plus(sums[i] ?? ZERO, terms[i]);
  }
}

export function retractableMoments<State extends readonly number[]>(
  powers: PowerSums<State>,
  finish: (state: State) => number | null,
): AggregateBinding["retractable"] {
  return { stateType: arrayType(STRING, false), createAccumulator: () => new PowerSumAccumulator(powers, finish) };
}
