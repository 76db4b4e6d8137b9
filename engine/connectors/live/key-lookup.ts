import type { DataType } from "../../../schemas/data-type.ts";
import { addIntegers, type Integer, type Value } from "../../../schemas/value.ts";
import { type Batch, batchOf } from "../../columns/batch.ts";
import type { Int64Column, StructColumn } from "../../columns/column.ts";
import type { ScanFilter } from "../../plan/table.ts";
import { microsAt } from "../../streaming/dataflow/event-time.ts";
import type { StateColumn } from "../../streaming/state/store.ts";

/** Past this many keys, a scan is about as quick. */
const MOST_KEYS = 10_000;

function isWindow(type: DataType): boolean {
  if (type.kind !== "struct") return false;
  const fields = type.fields.map((each) => `${each.name} ${each.type.kind.startsWith("timestamp")}`);
  return fields.join() === "start true,end true";
}

/** Every way to take one of each, unless a choice is open or there are too many. */
function combinations(choices: readonly (readonly Value[] | undefined)[]): Value[][] | undefined {
  let all: Value[][] = [[]];
  for (const choice of choices) {
    if (choice === undefined || all.length * choice.length > MOST_KEYS) return undefined;
    all = all.flatMap((earlier) => choice.map((value) => [...earlier, value]));
  }
  return all;
}

/** Turns a scan's filters into the keys that they allow. */
export class KeyLookup {
  readonly #keys: readonly StateColumn[];
  /** For each key that is a window, the length of all windows so far: NaN once they differ. One end then gives both. */
  readonly #windowMicros = new Map<string, number>();

  constructor(keys: readonly StateColumn[]) {
    this.#keys = keys;
  }

  /** Takes rows whose first columns are the keys. */
  observe(rows: Batch): void {
    for (const [index, { name, type }] of this.#keys.entries()) {
      if (!isWindow(type)) continue;
      const [starts, ends] = (rows.columns[index] as StructColumn).children as Int64Column[];
      let micros = this.#windowMicros.get(name) ?? microsAt(ends, 0) - microsAt(starts, 0);
      for (let row = 0; row < rows.length && !Number.isNaN(micros); row++) {
        if (microsAt(ends, row) - microsAt(starts, row) !== micros) micros = Number.NaN;
      }
      this.#windowMicros.set(name, micros);
    }
  }

  /** Undefined if the filters leave part of the key open. */
  keysFor(filters: readonly ScanFilter[]): Batch | undefined {
    const keys = combinations(this.#keys.map(({ name, type }) => this.#choices([name], type, filters)));
    const types = this.#keys.map(({ type }) => type);
    return keys && batchOf(types, keys);
  }

  #choices(path: readonly string[], type: DataType, filters: readonly ScanFilter[]): readonly Value[] | undefined {
    for (const filter of filters) {
      if (filter.path.length !== path.length || filter.path.some((name, index) => name !== path[index])) continue;
      if (filter.operator === "=") return [filter.value];
      if (filter.operator === "in") return filter.values;
      // A null field does not say whether the struct around it is null.
      if (filter.operator === "isNull" && path.length === 1) return [null];
    }
    if (type.kind !== "struct") return undefined;
    const fields = type.fields.map((each) => this.#choices([...path, each.name], each.type, filters));
    const micros = path.length === 1 ? this.#windowMicros.get(path[0]) : undefined;
    if (micros === undefined || !Number.isSafeInteger(micros)) return combinations(fields);
    const [starts, ends] = fields as (Integer[] | undefined)[];
    return (
      starts?.map((start) => [start, addIntegers(start, micros)]) ??
      ends?.map((end) => [addIntegers(end, -micros), end])
    );
  }
}
