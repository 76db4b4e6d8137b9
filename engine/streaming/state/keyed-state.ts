import { grown } from "../../columns/arrays.ts";
import type { Batch } from "../../columns/batch.ts";
import type { Column } from "../../columns/column.ts";
import { KeyTable } from "../../columns/rows/key-table.ts";
import { eventTimesOf, microsAt } from "../dataflow/event-time.ts";
import { ExpiryQueue } from "./expiry-queue.ts";
import { cursorAfter, idsFrom } from "./key-pages.ts";
import type { StateChange, StateLayout, StatePage, StateStore } from "./store.ts";

/** Gives each key a dense id. */
export type StateKeys = Pick<KeyTable, "size" | "idLimit" | "sizeBytes" | "insert" | "find" | "keysOf" | "remove"> & {
  readonly rows: { has(id: number): boolean };
};

/** Where an operator keeps what belongs to each key, by the key's id. */
export interface StateValues {
  readonly sizeBytes: number;
  /** The layout's value columns. */
  read(ids: Int32Array): Column[];
  /** Gives restored values to ids that have none. */
  load(ids: Int32Array, values: readonly Column[], keys: readonly Column[]): void;
  clear(id: number): void;
}

/** In an earlier commit. */
const STORED = 1;
/** Changed since the last commit. */
const CHANGED = 2;
/** In the list of touched ids, which an id stays in even if it is removed and given to another key. */
const LISTED = 4;

/** Keys in memory, with when each expires and which have changed since the last commit. */
export class KeyedState implements StateStore {
  readonly layout: StateLayout;
  readonly keys: StateKeys;
  readonly expiries = new ExpiryQueue();
  readonly #values: StateValues;
  #flags: Uint8Array = new Uint8Array(16);
  #touched: Int32Array = new Int32Array(16);
  #touchedCount = 0;
  #removals: StateChange[] = [];
  #removedRows = 0;
  #updatedRows = 0;

  constructor(
    layout: StateLayout,
    values: StateValues,
    keys: StateKeys = new KeyTable(layout.keys.map(({ type }) => type)),
  ) {
    this.layout = layout;
    this.keys = keys;
    this.#values = values;
  }

  get rowCount(): number {
    return this.keys.size;
  }

  get sizeBytes(): number {
    const bookkeeping = this.#flags.byteLength + this.#touched.byteLength + this.expiries.sizeBytes;
    return this.keys.sizeBytes + this.#values.sizeBytes + bookkeeping;
  }

  /** Since the last commit. */
  get activity(): { readonly updatedRows: number; readonly removedRows: number } {
    return { updatedRows: this.#updatedRows, removedRows: this.#removedRows };
  }

  /** Whether the key was inserted and has not been touched yet. */
  isNew(id: number): boolean {
    return id >= this.#flags.length || (this.#flags[id] & (STORED | CHANGED)) === 0;
  }

  isChanged(id: number): boolean {
    return id < this.#flags.length && (this.#flags[id] & CHANGED) !== 0;
  }

  /** Whether the key is as the last commit left it. */
  isUnchanged(id: number): boolean {
    return id < this.#flags.length && (this.#flags[id] & (STORED | CHANGED)) === STORED;
  }

  /** Each id expires `lagMicros` after the event time in its row of `column`. With a null there, it never does. */
  expireAt(ids: Int32Array, column: Column, lagMicros = 0): void {
    const times = eventTimesOf(column);
    for (let row = 0; row < ids.length; row++) {
      const micros = microsAt(times, row) + lagMicros;
      if (this.expiries.timeOf(ids[row]) !== micros) this.expiries.set(ids[row], micros);
    }
  }

  /** Marks a key as changed, and says whether it is new. Every inserted key must be touched or removed. */
  touch(id: number): boolean {
    if (id >= this.#flags.length) this.#flags = grown(this.#flags, id + 1);
    const flags = this.#flags[id];
    if ((flags & CHANGED) !== 0) return false;
    this.#flags[id] = flags | CHANGED | LISTED;
    this.#updatedRows++;
    if ((flags & LISTED) === 0) {
      if (this.#touchedCount === this.#touched.length) this.#touched = grown(this.#touched, this.#touchedCount + 1);
      this.#touched[this.#touchedCount++] = id;
    }
    return (flags & STORED) === 0;
  }

  /** The keys changed since the last commit, in the order of their first change. */
  changedIds(): Int32Array {
    return this.#flagged(this.#touched.subarray(0, this.#touchedCount), CHANGED);
  }

  allIds(): Int32Array {
    return idsFrom(this.keys, 0, this.keys.size);
  }

  remove(ids: Int32Array): void {
    const stored = this.#flagged(ids, STORED);
    if (stored.length > 0) {
      this.#removals.push({ kind: "remove", rows: { length: stored.length, columns: this.keys.keysOf(stored) } });
    }
    // The id that is freed last is the first to be used again, so new keys then get theirs in order.
    for (let i = ids.length - 1; i >= 0; i--) {
      if (!this.isNew(ids[i])) this.#removedRows++;
      this.#forget(ids[i]);
    }
  }

  takeChanges(): StateChange[] {
    const ids = this.changedIds();
    const changes = this.#removals;
    if (ids.length > 0) changes.push({ kind: "put", rows: this.#rowsOf(ids) });
    for (let i = 0; i < this.#touchedCount; i++) {
      const id = this.#touched[i];
      this.#flags[id] = (this.#flags[id] & CHANGED) === 0 ? 0 : STORED;
    }
    this.#removals = [];
    this.#touchedCount = this.#removedRows = this.#updatedRows = 0;
    return changes;
  }

  readPage(cursor: number, maxRows: number): StatePage {
    const ids = idsFrom(this.keys, cursor, maxRows);
    return { rows: this.#rowsOf(ids), next: cursorAfter(ids, maxRows) };
  }

  restore(change: StateChange): void {
    if (change.kind === "clear") {
      for (const id of this.allIds()) this.#forget(id);
      return;
    }
    const { length, columns } = change.rows;
    const keys = columns.slice(0, this.layout.keys.length);
    if (change.kind === "remove") {
      for (const id of this.keys.find(keys, length)) if (id >= 0) this.#forget(id);
      return;
    }
    const ids = this.keys.insert(keys, length);
    if (this.keys.idLimit > this.#flags.length) this.#flags = grown(this.#flags, this.keys.idLimit);
    for (const id of ids) {
      if (this.#flags[id] === STORED) this.#values.clear(id);
      this.#flags[id] = STORED;
    }
    this.#values.load(ids, columns.slice(keys.length), keys);
  }

  #flagged(ids: Int32Array, flag: number): Int32Array {
    const flagged = new Int32Array(ids.length);
    let count = 0;
    for (let i = 0; i < ids.length; i++) if ((this.#flags[ids[i]] & flag) !== 0) flagged[count++] = ids[i];
    return flagged.subarray(0, count);
  }

  #rowsOf(ids: Int32Array): Batch {
    return { length: ids.length, columns: [...this.keys.keysOf(ids), ...this.#values.read(ids)] };
  }

  #forget(id: number): void {
    this.#values.clear(id);
    this.expiries.delete(id);
    this.keys.remove(id);
    if (id < this.#flags.length) this.#flags[id] &= LISTED;
  }
}
