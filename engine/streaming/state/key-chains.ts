import type { DataType } from "../../../schemas/data-type.ts";
import { grown } from "../../columns/arrays.ts";
import { BATCH_ROWS } from "../../columns/batch.ts";
import type { Column } from "../../columns/column.ts";
import { KeyTable } from "../../columns/rows/key-table.ts";
import type { CodecPurpose } from "../../columns/rows/value-codec.ts";

export const NO_ID = -1;

/** Rows of a batch and rows in state whose keys are equal. */
export interface Candidates {
  readonly rows: Int32Array;
  readonly ids: Int32Array;
}

/** Ids by key, each key's in the order that they were linked. A key is in the table for as long as it has an id. */
export class KeyChains {
  readonly keys: KeyTable;
  /** By key. Each chain is a ring, so the last id is the one before the first. */
  #first: Int32Array = new Int32Array(16).fill(NO_ID);
  /** By id. */
  #keyOf: Int32Array = new Int32Array(16).fill(NO_ID);
  #next: Int32Array = new Int32Array(16);
  #previous: Int32Array = new Int32Array(16);

  constructor(types: readonly DataType[], purpose?: CodecPurpose) {
    this.keys = new KeyTable(types, purpose);
  }

  get sizeBytes(): number {
    return this.keys.sizeBytes + this.#first.byteLength + 3 * this.#next.byteLength;
  }

  /** NO_ID if the id is not linked. */
  keyOf(id: number): number {
    return id < this.#keyOf.length ? this.#keyOf[id] : NO_ID;
  }

  first(key: number): number {
    return key < 0 ? NO_ID : this.#first[key];
  }

  next(id: number): number {
    return this.#next[id] === this.#first[this.#keyOf[id]] ? NO_ID : this.#next[id];
  }

  /** Links each id that is not linked yet under its row's key. */
  link(ids: Int32Array, keys: readonly Column[]): void {
    const keyIds = this.keys.insert(keys, ids.length);
    const known = this.#first.length;
    if (this.keys.idLimit > known) this.#first = grown(this.#first, this.keys.idLimit).fill(NO_ID, known);
    for (let row = 0; row < ids.length; row++) if (this.keyOf(ids[row]) === NO_ID) this.#append(ids[row], keyIds[row]);
  }

  unlink(id: number): void {
    const key = this.keyOf(id);
    if (key === NO_ID) return;
    const next = this.#next[id];
    this.#keyOf[id] = NO_ID;
    this.#next[this.#previous[id]] = next;
    this.#previous[next] = this.#previous[id];
    if (this.#first[key] === id) this.#first[key] = next === id ? NO_ID : next;
    if (next === id) this.keys.remove(key);
  }

  /** Pairs each row with every id of its key in `keyIds`, a batch at a time. */
  *candidates(keyIds: Int32Array): Iterable<Candidates> {
    let rows: number[] = [];
    let ids: number[] = [];
    const take = () => {
      const taken = { rows: new Int32Array(rows), ids: new Int32Array(ids) };
      [rows, ids] = [[], []];
      return taken;
    };
    for (let row = 0; row < keyIds.length; row++) {
      for (let id = this.first(keyIds[row]); id !== NO_ID; id = this.next(id)) {
        rows.push(row);
        if (ids.push(id) === BATCH_ROWS) yield take();
      }
    }
    if (rows.length > 0) yield take();
  }

  #append(id: number, key: number): void {
    const known = this.#keyOf.length;
    if (id >= known) {
      this.#keyOf = grown(this.#keyOf, id + 1).fill(NO_ID, known);
      this.#next = grown(this.#next, this.#keyOf.length);
      this.#previous = grown(this.#previous, this.#keyOf.length);
    }
    if (this.#first[key] === NO_ID) this.#first[key] = this.#previous[id] = id;
    const first = this.#first[key];
    const last = this.#previous[first];
    this.#keyOf[id] = key;
    this.#next[last] = id;
    this.#next[id] = first;
    this.#previous[id] = last;
    this.#previous[first] = id;
  }
}
