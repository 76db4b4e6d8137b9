import { LONG } from "../../../schemas/data-type.ts";
import { KeyedState } from "./keyed-state.ts";
import { RowValues } from "./row-values.ts";

const COUNT = [{ name: "rows given", type: LONG }];

/** How many rows a step has given. */
export class RowCounter {
  readonly state: KeyedState;
  readonly #count = new RowValues(COUNT);

  constructor(kind: string) {
    this.state = new KeyedState({ kind, keys: [], values: COUNT }, this.#count);
  }

  get count(): number {
    return Number(this.#count.get(0)?.[0] ?? 0);
  }

  add(rows: number): void {
    const [id] = this.state.keys.insert([], 1);
    this.#count.set(id, [this.count + rows]);
    this.state.touch(id);
  }
}
