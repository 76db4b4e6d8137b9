import { arrayType, DOUBLE } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { grown } from "../../columns/arrays.ts";
import type { Column, NumberColumn } from "../../columns/column.ts";
import type { Accumulator, AggregateBinding } from "../definition.ts";
import { withoutNulls } from "./count.ts";
import { type Dyadic, dyadicOf, times, toDouble } from "./dyadic.ts";
import { type PowerSums, polynomial, retractableMoments } from "./power-sums.ts";

/**
 * Running central moments, by Welford's update and the pairwise merge of Chan and Pébay. The operations are in the
 * order that Spark does them, so that the last digits agree.
 */
export interface Moments<State extends readonly number[]> extends PowerSums<State> {
  /** The state of no rows. Its first number is the count. */
  readonly empty: State;
  add(slots: Float64Array, at: number, x: number, y: number): void;
  /** Neither state is empty. */
  combine(left: State, right: State): State;
}

export type Univariate = readonly [n: number, mean: number, m2: number, m3: number, m4: number];
/** `xM2` is `xx` again, rounded as a variance is. Spark uses the one for regression and the other for correlation. */
export type Bivariate = readonly [
  n: number,
  xMean: number,
  yMean: number,
  xx: number,
  yy: number,
  xy: number,
  xM2: number,
];

export const UNIVARIATE: Moments<Univariate> = {
  empty: [0, 0, 0, 0, 0],
  add(slots, at, x) {
    const delta = x - slots[at + 1];
    const step = delta / ++slots[at];
    const deltaSquared = delta * delta;
    const stepSquared = step * step;
    const m2 = slots[at + 2] + delta * (delta - step);
    const m3 = slots[at + 3] - 3 * step * m2 + delta * (deltaSquared - stepSquared);
    const m4 =
      slots[at + 4] - 4 * step * m3 - 6 * stepSquared * m2 + delta * (delta * deltaSquared - step * stepSquared);
    slots[at + 1] += step;
    slots[at + 2] = m2;
    slots[at + 3] = m3;
    slots[at + 4] = m4;
  },
  combine([a, aMean, a2, a3, a4], [b, bMean, b2, b3, b4]) {
    const delta = bMean - aMean;
    const step = delta / (a + b);
    const m3 = a3 + b3 + step * step * delta * a * b * (a - b) + 3 * step * (a * b2 - b * a2);
    const m4 =
      a4 +
      b4 +
      step * step * step * delta * a * b * (a * a - a * b + b * b) +
      6 * step * step * (a * a * b2 + b * b * a2) +
      4 * step * (a * b3 - b * a3);
    return [a + b, aMean + step * b, a2 + b2 + delta * step * a * b, m3, m4];
  },
  termsOf(x) {
    const square = times(x, x);
    return [x, square, times(square, x), times(square, square)];
  },
  stateOf(count, [s1, s2, s3, s4]) {
    const n = dyadicOf(count);
    return [
      count,
      toDouble(s1) / count,
      polynomial([1, n, s2], [-1, s1, s1]) / count,
      polynomial([1, n, n, s3], [-3, n, s1, s2], [2, s1, s1, s1]) / count ** 2,
      polynomial([1, n, n, n, s4], [-4, n, n, s1, s3], [6, n, s1, s1, s2], [-3, s1, s1, s1, s1]) / count ** 3,
    ];
  },
};

export const BIVARIATE: Moments<Bivariate> = {
  empty: [0, 0, 0, 0, 0, 0, 0],
  add(slots, at, x, y) {
    const n = ++slots[at];
    const dx = x - slots[at + 1];
    const dy = y - slots[at + 2];
    slots[at + 1] += dx / n;
    slots[at + 2] += dy / n;
    slots[at + 3] += dx * (x - slots[at + 1]);
    slots[at + 4] += dy * (y - slots[at + 2]);
    slots[at + 5] += dx * (y - slots[at + 2]);
    slots[at + 6] += dx * (dx - dx / n);
  },
  combine([a, ax, ay, axx, ayy, axy, aM2], [b, bx, by, bxx, byy, bxy, bM2]) {
    const [dx, dy] = [bx - ax, by - ay];
    const [xStep, yStep] = [dx / (a + b), dy / (a + b)];
    const [xx, yy, xy] = [
      axx + bxx + dx * xStep * a * b,
      ayy + byy + dy * yStep * a * b,
      axy + bxy + dx * yStep * a * b,
    ];
    return [a + b, ax + xStep * b, ay + yStep * b, xx, yy, xy, aM2 + bM2 + dx * xStep * a * b];
  },
  termsOf: (x, y) => [x, y, times(x, x), times(y, y), times(x, y)],
  stateOf(n, [x, y, xx, yy, xy]) {
    const central = (products: Dyadic, a: Dyadic, b: Dyadic) => polynomial([n, products], [-1, a, b]) / n;
    const ofX = central(xx, x, x);
    return [n, toDouble(x) / n, toDouble(y) / n, ofX, central(yy, y, y), central(xy, x, y), ofX];
  },
};

class MomentsAccumulator<State extends readonly number[]> implements Accumulator {
  private slots = new Float64Array(0);
  private readonly width: number;
  private readonly moments: Moments<State>;
  private readonly finish: (state: State) => number | null;

  constructor(moments: Moments<State>, finish: (state: State) => number | null) {
    this.width = moments.empty.length;
    this.moments = moments;
    this.finish = finish;
  }

  get sizeBytes(): number {
    return this.slots.byteLength;
  }

  grow(count: number): void {
    if (this.width * count > this.slots.length) this.slots = grown(this.slots, this.width * count);
  }

  update(rowGroups: Int32Array, args: readonly Column[]): void {
    const groups = withoutNulls(rowGroups, args);
    const xs = (args[0] as NumberColumn).values;
    const ys = (args[args.length - 1] as NumberColumn).values;
    const { moments, slots, width } = this;
    for (let row = 0; row < groups.length; row++) {
      if (groups[row] >= 0) moments.add(slots, width * groups[row], xs[row], ys[row]);
    }
  }

  state(group: number): State {
    const state: readonly number[] = this.moments.empty.map((_, i) => this.slots[this.width * group + i]);
    return state as State;
  }

  merge(group: number, stored: Value): void {
    const [left, right] = [this.state(group), stored as State];
    if (right[0] > 0) this.slots.set(left[0] === 0 ? right : this.moments.combine(left, right), this.width * group);
  }

  reset(group: number): void {
    this.slots.set(this.moments.empty, this.width * group);
  }

  result(group: number): Value {
    return this.slots[this.width * group] === 0 ? null : this.finish(this.state(group));
  }
}

/** The arguments must be doubles. `finish` sees only groups that had a row. */
export function bindMoments<State extends readonly number[]>(
  moments: Moments<State>,
  finish: (state: State) => number | null,
): AggregateBinding {
  return {
    type: DOUBLE,
    stateType: arrayType(DOUBLE, false),
    createAccumulator: () => new MomentsAccumulator(moments, finish),
    retractable: retractableMoments(moments, finish),
  };
}
