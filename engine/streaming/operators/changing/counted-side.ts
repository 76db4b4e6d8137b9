import { grown } from "../../../columns/arrays.ts";
import type { Batch } from "../../../columns/batch.ts";
import type { Column } from "../../../columns/column.ts";
import { takeColumn } from "../../../columns/take.ts";
import { hasNullKey } from "../../../execution/operators/join-table.ts";
import { CountedRows } from "../../state/counted-rows.ts";
import { KeyChains, NO_ID } from "../../state/key-chains.ts";
import { neverAdded } from "../../state/store.ts";
import type { SideShape } from "../join-side.ts";

/** One input of a join over changes: its distinct rows by join key. A row's mark is how many rows it matches. */
export class CountedSide {
  readonly rows: CountedRows;
  readonly chains: KeyChains;
  /** By join key, how many rows have it. */
  totals: Float64Array = new Float64Array(16);
  /** The join keys whose rows this micro-batch has changed, with their totals before it. */
  readonly totalsBefore = new Map<number, number>();
  readonly #shape: SideShape;
  readonly #followsTotals: boolean;

  constructor(shape: SideShape, followsTotals: boolean) {
    const { kind, joinType, columns, keys, expiry } = shape;
    const keyColumns = keys.map(({ name, type }) => ({ name: `join key ${name}`, type }));
    const chains = new KeyChains(keys.map(({ type }) => type));
    this.#shape = shape;
    this.#followsTotals = followsTotals;
    this.chains = chains;
    this.rows = new CountedRows(
      {
        kind,
        settings: { "join type": joinType },
        columns: [...columns, ...keyColumns],
        purpose: "value",
        mark: "matches",
        expiry,
      },
      {
        get sizeBytes() {
          return chains.sizeBytes;
        },
        loaded: (ids, stored) => {
          this.#link(ids, stored);
          for (const id of ids) this.#addToTotal(id, this.rows.counts[id]);
        },
        clearing: (id) => {
          this.#addToTotal(id, -this.rows.counts[id]);
          chains.unlink(id);
        },
      },
    );
  }

  keysIn({ columns }: Pick<Batch, "columns">): readonly Column[] {
    return columns.slice(this.#shape.columns.length);
  }

  columnsOf(ids: Int32Array): Column[] {
    return this.rows.rows.keysOf(ids).slice(0, this.#shape.columns.length);
  }

  /** Takes the side's columns followed by its keys. Gives each row's id, and 1 for each that has just come to be there. */
  apply(batch: Batch): { readonly ids: Int32Array; readonly isFirst: Uint8Array } {
    const ids = this.rows.idsOf(batch.columns, batch.length);
    const step = batch.retracts ? -1 : 1;
    const isFirst = new Uint8Array(ids.length);
    const { counts } = this.rows;
    this.#link(ids, batch.columns);
    for (let row = 0; row < ids.length; row++) {
      const id = ids[row];
      const key = this.chains.keyOf(id);
      if (this.#followsTotals && key !== NO_ID && !this.totalsBefore.has(key))
        this.totalsBefore.set(key, this.totals[key]);
      isFirst[row] = Number(counts[id] === 0);
      counts[id] += step;
      if (counts[id] < 0) throw neverAdded(this.#shape.kind);
      this.#addToTotal(id, step);
    }
    return { ids, isFirst };
  }

  /** A row with a null key is in no chain, since it matches nothing. */
  #link(ids: Int32Array, columns: readonly Column[]): void {
    const keys = this.keysIn({ columns });
    if (keys.every(({ validity }) => validity === null)) this.chains.link(ids, keys);
    else {
      const rows = ids.map((_, row) => row).filter((row) => !hasNullKey(keys, this.#shape.nullSafe, row));
      const matchable = keys.map((key) => takeColumn(key, rows));
      this.chains.link(
        rows.map((row) => ids[row]),
        matchable,
      );
    }
    if (this.chains.keys.idLimit > this.totals.length) this.totals = grown(this.totals, this.chains.keys.idLimit);
  }

  #addToTotal(id: number, count: number): void {
    const key = this.chains.keyOf(id);
    if (key !== NO_ID) this.totals[key] += count;
  }
}
