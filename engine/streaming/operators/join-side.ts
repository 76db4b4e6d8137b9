import { BOOLEAN } from "../../../schemas/data-type.ts";
import { grown } from "../../columns/arrays.ts";
import type { Batch } from "../../columns/batch.ts";
import { createBuilder } from "../../columns/builder.ts";
import type { Column } from "../../columns/column.ts";
import { hasNullKey } from "../../execution/operators/join-table.ts";
import { eventTimesOf, microsAt } from "../dataflow/event-time.ts";
import type { SideBounds } from "../planning/join-time-bounds.ts";
import { type Candidates, KeyChains, NO_ID } from "../state/key-chains.ts";
import { KeyedState, type StateValues } from "../state/keyed-state.ts";
import { RowValues } from "../state/row-values.ts";
import { SLOT, SlotKeys } from "../state/slot-keys.ts";
import type { StateColumn } from "../state/store.ts";

export interface SideShape {
  readonly kind: string;
  readonly joinType: string;
  readonly columns: readonly StateColumn[];
  readonly keys: readonly StateColumn[];
  readonly nullSafe: readonly boolean[];
  readonly expiry: SideBounds["expiry"];
}

/** The rows that one input of a join has brought, chained by join key. */
export class JoinSide {
  readonly state: KeyedState;
  readonly #shape: SideShape;
  readonly #rows: RowValues;
  readonly #slots = new SlotKeys();
  readonly #chains: KeyChains;
  #matched: Uint8Array = new Uint8Array(16);

  constructor(shape: SideShape) {
    const { kind, joinType, columns, keys } = shape;
    const keyColumns = keys.map(({ name, type }) => ({ name: `join key ${name}`, type }));
    const values = [...columns, ...keyColumns, { name: "whether a row has matched", type: BOOLEAN }];
    this.#shape = shape;
    this.#rows = new RowValues(columns);
    this.#chains = new KeyChains(keys.map(({ type }) => type));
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

  candidates(keys: readonly Column[], length: number): Iterable<Candidates> {
    const found = this.#chains.keys.find(keys, length);
    for (let row = 0; row < length; row++) if (hasNullKey(keys, this.#shape.nullSafe, row)) found[row] = NO_ID;
    return this.#chains.candidates(found);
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
    this.#chains.link(ids, columns.slice(width, width + keys.length));
    if (this.#slots.idLimit > this.#matched.length) this.#matched = grown(this.#matched, this.#slots.idLimit);
    if (expiry === undefined) return;
    const times = eventTimesOf(columns[expiry.column]);
    for (let row = 0; row < ids.length; row++) {
      // A null time meets no bound, so such a row need not wait.
      const micros = microsAt(times, row) + expiry.lagMicros;
      this.state.expiries.set(ids[row], Number.isNaN(micros) ? Number.NEGATIVE_INFINITY : micros);
    }
  }

  #storedColumns(ids: Int32Array): Column[] {
    const keyIds = new Int32Array(ids.length);
    const matched = createBuilder(BOOLEAN, ids.length);
    for (let i = 0; i < ids.length; i++) {
      keyIds[i] = this.#chains.keyOf(ids[i]);
      matched.append(this.hasMatched(ids[i]));
    }
    return [...this.#rows.read(ids), ...this.#chains.keys.keysOf(keyIds), matched.finish()];
  }

  #values(): StateValues {
    const sizeBytes = () => this.#rows.sizeBytes + this.#chains.sizeBytes;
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
        this.#chains.unlink(id);
      },
    };
  }
}
