import { containsType, type DataType } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import type { Column } from "../../columns/column.ts";
import { claimMemory } from "../../columns/memory-meter.ts";
import type { Accumulator, AggregateBinding } from "../definition.ts";
import { withoutNulls } from "./count.ts";

const SLOT_BYTES = 16;

/** An aggregate as steps on one state for each group. `add` and `merge` may change the state and return it. */
export interface Fold<State> extends Omit<AggregateBinding, "createAccumulator"> {
  /** Rows are skipped where the argument at this position is null. */
  readonly skipsNullsOf?: number;
  empty(): State;
  add(state: State, args: readonly Column[], row: number): State;
  merge(state: State, stored: Value): State;
  /** A copy, of `stateType`. */
  store(state: State): Value;
  result(state: State): Value;
  /** Asked after each row, so it must not walk a state that grows. */
  bytes(state: State): number;
}

class FoldAccumulator<State> implements Accumulator {
  sizeBytes = 0;
  private readonly states: State[] = [];
  private readonly sizes: number[] = [];
  private readonly fold: Fold<State>;

  constructor(fold: Fold<State>) {
    this.fold = fold;
  }

  grow(count: number): void {
    while (this.states.length < count) {
      this.sizes.push(0);
      this.reset(this.states.length);
    }
  }

  update(rowGroups: Int32Array, args: readonly Column[]): void {
    const { fold, states } = this;
    const groups = fold.skipsNullsOf === undefined ? rowGroups : withoutNulls(rowGroups, [args[fold.skipsNullsOf]]);
    for (let row = 0; row < groups.length; row++) {
      const group = groups[row];
      if (group >= 0) this.set(group, fold.add(states[group], args, row));
    }
  }

  state(group: number): Value {
    return this.fold.store(this.states[group]);
  }

  merge(group: number, state: Value): void {
    this.set(group, this.fold.merge(this.states[group], state));
  }

  reset(group: number): void {
    this.set(group, this.fold.empty());
  }

  result(group: number): Value {
    return this.fold.result(this.states[group]);
  }

  private set(group: number, state: State): void {
    const size = SLOT_BYTES + this.fold.bytes(state);
    claimMemory(size - this.sizes[group]);
    this.sizeBytes += size - this.sizes[group];
    this.sizes[group] = size;
    this.states[group] = state;
  }
}

export function bindFold<State>(fold: Fold<State>): AggregateBinding {
  const { type, nullable, stateType, argTypes, mergesExactly, pick } = fold;
  const createAccumulator = () => new FoldAccumulator(fold);
  return { type, nullable, stateType, argTypes, mergesExactly, pick, createAccumulator };
}

/** An aggregate whose state is its result so far: null, and then the values that are not null, combined in order. */
export function bindReduction<T extends Value>(type: DataType, combine: (kept: T, next: T) => T): AggregateBinding {
  const keep = keeperFor(type);
  const merge = (kept: T | null, next: Value) => {
    if (next === null) return kept;
    const combined = kept === null ? next : combine(kept, next as T);
    return combined === kept ? kept : (keep(combined) as T);
  };
  return bindFold<T | null>({
    type,
    stateType: type,
    empty: () => null,
    add: (kept, args, row) => merge(kept, args[0].get(row)),
    merge,
    store: (kept) => kept,
    result: (kept) => kept,
    bytes: valueBytes,
  });
}

function copyOf(value: Value): Value {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if ("length" in value) return value.map(copyOf);
  return "keys" in value ? { keys: value.keys.map(copyOf), values: value.values.map(copyOf) } : value;
}

/** Binary values are views, and one kept in state would keep its whole fetch buffer alive. */
export function keeperFor(type: DataType): (value: Value) => Value {
  return containsType(type, ({ kind }) => kind === "binary") ? copyOf : (value) => value;
}

/** Roughly the memory that a value takes. */
export function valueBytes(value: Value): number {
  if (typeof value === "string" || value instanceof Uint8Array) return SLOT_BYTES + value.length;
  if (typeof value !== "object" || value === null || "months" in value) return SLOT_BYTES;
  if (!("length" in value)) return valueBytes(value.keys) + valueBytes(value.values);
  return value.reduce<number>((bytes, each) => bytes + valueBytes(each), SLOT_BYTES);
}
