import { arrayType, type DataType, field, LONG, structType } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import type { Column } from "../../columns/column.ts";
import { claimToGrow } from "../../columns/memory-meter.ts";
import { equalityKey } from "../collection/equality.ts";
import { type Fold, keeperFor, valueBytes } from "./fold.ts";

const ENTRY_BYTES = 96;

export type Frequency = [value: Value, count: number];

export interface Frequencies {
  readonly entries: Map<unknown, Frequency>;
  bytes: number;
}

/** Counts each distinct value of the argument at `position`, `weightOf` times for each of its rows. */
export function countingValues(
  type: DataType,
  position: number,
  weightOf: (args: readonly Column[], row: number) => number = () => 1,
): Omit<Fold<Frequencies>, "type" | "result"> {
  const keep = keeperFor(type);
  const count = (state: Frequencies, value: Value, weight: number): Frequencies => {
    const key = equalityKey(value);
    const entry = state.entries.get(key);
    if (entry !== undefined) entry[1] += weight;
    else if (weight > 0) {
      claimToGrow(state.entries.size, 56);
      state.entries.set(key, [keep(value), weight]);
      state.bytes += ENTRY_BYTES + valueBytes(value);
    }
    return state;
  };
  return {
    stateType: arrayType(structType([field("value", type), field("count", LONG)])),
    skipsNullsOf: position,
    empty: () => ({ entries: new Map(), bytes: 0 }),
    add: (state, args, row) => count(state, args[position].get(row), weightOf(args, row)),
    merge: (state, stored) => (stored as Frequency[]).reduce((merged, entry) => count(merged, ...entry), state),
    store: ({ entries }) => Array.from(entries.values(), (entry) => [...entry]),
    bytes: ({ bytes }) => bytes,
  };
}
