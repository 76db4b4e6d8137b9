import { BOOLEAN } from "../../../schemas/data-type.ts";
import { grown } from "../../columns/arrays.ts";
import { BATCH_ROWS, type Batch } from "../../columns/batch.ts";
import { createBuilder } from "../../columns/builder.ts";
import type { Column } from "../../columns/column.ts";
import { KeyTable } from "../../columns/rows/key-table.ts";
import { hasNullKey } from "../../execution/join-condition.ts";
import { eventTimesOf, microsAt } from "../dataflow/event-time.ts";
import type { SideBounds } from "../planning/join-time-bounds.ts";
import { KeyedState, type StateValues } from "../state/keyed-state.ts";
import { RowValues } from "../state/row-values.ts";
import { SLOT, SlotKeys } from "../state/slot-keys.ts";
import type { StateColumn } from "../state/store.ts";

const NONE = -1;

export interface SideShape {
  readonly kind: string;
  readonly joinType: string;
  readonly columns: readonly StateColumn[];
  readonly keys: readonly StateColumn[];
  readonly nullSafe: readonly boolean[];
  readonly expiry: SideBounds["expiry"];
}

/** Rows of a batch and rows in state whose join keys are equal. */
export interface Candidates {
  readonly rows: Int32Array;
  readonly ids: Int32Array;
}

/** The rows that one input of a join has brought, chained by join key. */
export class JoinSide {
  readonly state: KeyedState;
  readonly #shape: SideShape;
  readonly #rows: RowValues;
  readonly #slots = new SlotKeys();
  readonly #joinKeys: KeyTable;
  /** By join key. Each chain is a ring, so the last row is the one before the first. */
  #first: Int32Array = new Int32Array(16).fill(NONE);
  /** By row. */
  #keyOf: Int32Array = new Int32Array(16);
  #next: Int32Array = new Int32Array(16);
  #previous: Int32Array = new Int32Array(16);
  #matched: Uint8Array = new Uint8Array(16);

  constructor(shape: SideShape) {
    const { kind, joinType, columns, keys } = shape;
    const keyColumns = keys.map(({ name, type }) => ({ name: `join key ${name}`, type }));
    const values = [...columns, ...keyColumns, { name: "whether a row has matched", type: BOOLEAN }];
    this.#shape = shape;
    this.#rows = new RowValues(columns);
    this.#joinKeys = new KeyTable(keys.map(({ type }) => type));
    const layout = { kind, keys: [SLOT], values, settings: { "join type": joinType } };
    this.state = new KeyedState(layout, this.#values(), this.#slots);
  }

  /** Takes the side's columns followed by its keys. */
  add(batch: Batch, matched: Uint8Array): void {
    const ids = this.#slots.allocate(batch.length);
    this.#insert(ids, batch.columns);
    for (let row = 0; row < batch.length; row++) {
      this.#matched[ids[row]] = matched[row];
      this.state.touch(ids[row]);
    }
  }

  *candidates(keys: readonly Column[], length: number): Iterable<Candidates> {
    const found = this.#joinKeys.find(keys, length);
    let rows: number[] = [];
    let ids: number[] = [];
    const take = () => {
      const taken = { rows: new Int32Array(rows), ids: new Int32Array(ids) };
      [rows, ids] = [[], []];
      return taken;
    };
    for (let row = 0; row < length; row++) {
      if (found[row] < 0 || hasNullKey(keys, this.#shape.nullSafe, row)) continue;
      const first = this.#first[found[row]];
      let id = first;
      do {
        rows.push(row);
        if (ids.push(id) === BATCH_ROWS) yield take();
        id = this.#next[id];
      } while (id !== first);
    }
    if (rows.length > 0) yield take();
  }

  columnsOf(ids: Int32Array): Column[] {
    return this.#rows.read(ids);
  }

  hasMatched(id: number): boolean {
    return this.#matched[id] === 1;
  }

  /** Says whether this is the row's first match. */
  match(id: number): boolean {
    if (this.hasMatched(id)) return false;
    this.#matched[id] = 1;
    this.state.touch(id);
    return true;
  }

  #insert(ids: Int32Array, columns: readonly Column[]): void {
    const { expiry, keys } = this.#shape;
    const width = this.#shape.columns.length;
    this.#rows.write(ids, columns.slice(0, width));
    const keyIds = this.#joinKeys.insert(columns.slice(width, width + keys.length), ids.length);
    this.#grow();
    for (let row = 0; row < ids.length; row++) this.#link(ids[row], keyIds[row]);
    if (expiry === undefined) return;
    const times = eventTimesOf(columns[expiry.column]);
    for (let row = 0; row < ids.length; row++) {
      // A null time meets no bound, so such a row need not wait.
      const micros = microsAt(times, row) + expiry.lagMicros;
      this.state.expiries.set(ids[row], Number.isNaN(micros) ? Number.NEGATIVE_INFINITY : micros);
    }
  }

  #grow(): void {
    const { idLimit } = this.state.keys;
    if (idLimit > this.#next.length) {
      this.#keyOf = grown(this.#keyOf, idLimit);
      this.#next = grown(this.#next, idLimit);
      this.#previous = grown(this.#previous, idLimit);
      this.#matched = grown(this.#matched, idLimit);
    }
    const known = this.#first.length;
    if (this.#joinKeys.idLimit > known) this.#first = grown(this.#first, this.#joinKeys.idLimit).fill(NONE, known);
  }

  #link(id: number, key: number): void {
    if (this.#first[key] === NONE) this.#first[key] = this.#previous[id] = id;
    const first = this.#first[key];
    const last = this.#previous[first];
    this.#keyOf[id] = key;
    this.#next[last] = id;
    this.#next[id] = first;
    this.#previous[id] = last;
    this.#previous[first] = id;
  }

  #unlink(id: number): void {
    const key = this.#keyOf[id];
    const next = this.#next[id];
    this.#next[this.#previous[id]] = next;
    this.#previous[next] = this.#previous[id];
    if (this.#first[key] === id) this.#first[key] = next === id ? NONE : next;
    if (next === id) this.#joinKeys.remove(key);
  }

  #storedColumns(ids: Int32Array): Column[] {
    const keyIds = new Int32Array(ids.length);
    const matched = createBuilder(BOOLEAN, ids.length);
    for (let i = 0; i < ids.length; i++) {
      keyIds[i] = this.#keyOf[ids[i]];
      matched.append(this.hasMatched(ids[i]));
    }
    return [...this.#rows.read(ids), ...this.#joinKeys.keysOf(keyIds), matched.finish()];
  }

  #values(): StateValues {
    const sizeBytes = () =>
      this.#rows.sizeBytes + this.#joinKeys.sizeBytes + this.#first.byteLength + 3 * this.#next.byteLength;
    return {
      get sizeBytes() {
        return sizeBytes();
      },
      read: (ids) => this.#storedColumns(ids),
      load: (ids, values) => {
        this.#insert(ids, values);
        for (let row = 0; row < ids.length; row++) {
          this.#matched[ids[row]] = Number(values[values.length - 1].get(row));
        }
      },
      clear: (id) => {
        this.#rows.clear(id);
        this.#unlink(id);
      },
    };
  }
}
