import { INT } from "../../../schemas/data-type.ts";
import { grown } from "../../columns/arrays.ts";
import { type Column, NumberColumn } from "../../columns/column.ts";
import type { StateKeys } from "./keyed-state.ts";
import type { StateColumn } from "./store.ts";

export const SLOT: StateColumn = { name: "slot", type: INT };

/** Keys for rows that have none of their own. A row's key is its id, so nothing is hashed. */
export class SlotKeys implements StateKeys {
  size = 0;
  idLimit = 0;
  readonly rows = { has: (id: number) => this.#used[id] === 1 };
  #used: Uint8Array = new Uint8Array(16);
  /** A recovery may put a row in a slot that is listed here. */
  readonly #free: number[] = [];

  get sizeBytes(): number {
    return this.#used.byteLength;
  }

  allocate(count: number): Int32Array {
    const ids = new Int32Array(count);
    for (let i = 0; i < count; ) {
      ids[i] = this.#free.pop() ?? this.idLimit;
      if (this.#take(ids[i])) i++;
    }
    return ids;
  }

  insert([slots]: readonly Column[], length: number): Int32Array {
    const ids = new Int32Array(length).map((_, row) => slots.get(row) as number);
    for (const id of ids) this.#take(id);
    return ids;
  }

  find([slots]: readonly Column[], length: number): Int32Array {
    return new Int32Array(length).map((_, row) => slots.get(row) as number).map((id) => (this.rows.has(id) ? id : -1));
  }

  keysOf(ids: Int32Array): Column[] {
    return [new NumberColumn(INT, ids.length, null, ids)];
  }

  remove(id: number): void {
    this.#used[id] = 0;
    this.#free.push(id);
    this.size--;
  }

  /** Says whether the slot was free. */
  #take(id: number): boolean {
    if (id >= this.#used.length) this.#used = grown(this.#used, id + 1);
    if (this.#used[id] === 1) return false;
    while (this.idLimit < id) this.#free.push(this.idLimit++);
    this.idLimit = Math.max(this.idLimit, id + 1);
    this.#used[id] = 1;
    this.size++;
    return true;
  }
}
