import { wordArray } from "../../columns/arrays.ts";
import { BATCH_ROWS, type Batch } from "../../columns/batch.ts";
import { isNullAt } from "../../columns/bitmap.ts";
import type { Column } from "../../columns/column.ts";
import { KeyTable } from "../../columns/rows/key-table.ts";
import { firstColumns } from "../row-buffer.ts";

/** Rows of the probe side and of the build side that go together. -1 stands for a row of nulls. */
export interface Pairs {
  readonly probeRows: Int32Array;
  readonly buildRows: Int32Array;
}

/** The build side's rows, chained by key in their own order. With no keys there is one chain: a nested-loop join. */
export class JoinTable {
  readonly rows: Batch;
  readonly #keyCount: number;
  readonly #keys: KeyTable;
  readonly #first: Int32Array;
  readonly #next: Int32Array;

  /** The keys follow the first `width` columns. */
  constructor(all: Batch, width: number, nullSafe: readonly boolean[]) {
    const keys = all.columns.slice(width);
    this.rows = firstColumns(all, width);
    this.#keyCount = keys.length;
    this.#keys = new KeyTable(keys.map((key) => key.type));
    const ids = this.#keys.insert(keys, all.length);
    this.#first = wordArray(this.#keys.idLimit).fill(-1);
    this.#next = wordArray(all.length);
    for (let row = all.length - 1; row >= 0; row--) {
      if (hasNullKey(keys, nullSafe, row)) continue;
      this.#next[row] = this.#first[ids[row]];
      this.#first[ids[row]] = row;
    }
  }

  get sizeBytes(): number {
    return this.#keys.sizeBytes;
  }

  /** The pairs with equal keys, a batch at a time. A probe row that is `settled` needs no more of them. */
  *candidates(probe: Batch, oneIsEnough: boolean, settled?: Uint8Array): Iterable<Pairs> {
    const ids = this.#keys.find(probe.columns.slice(probe.columns.length - this.#keyCount), probe.length);
    const fresh = () => ({ probeRows: new Int32Array(BATCH_ROWS), buildRows: new Int32Array(BATCH_ROWS) });
    let pairs = fresh();
    let count = 0;
    for (let row = 0; row < probe.length; row++) {
      for (
        let match = ids[row] < 0 ? -1 : this.#first[ids[row]];
        match >= 0 && !settled?.[row];
        match = this.#next[match]
      ) {
        pairs.probeRows[count] = row;
        pairs.buildRows[count++] = match;
        if (count === BATCH_ROWS) {
          yield pairs;
          [pairs, count] = [fresh(), 0];
        }
        if (oneIsEnough) break;
      }
    }
    if (count > 0)
      yield { probeRows: pairs.probeRows.subarray(0, count), buildRows: pairs.buildRows.subarray(0, count) };
  }
}

/** Whether the row has a null in a key that then matches nothing. */
export function hasNullKey(keys: readonly Column[], nullSafe: readonly boolean[], row: number): boolean {
  for (let i = 0; i < keys.length; i++) if (!nullSafe[i] && isNullAt(keys[i].validity, row)) return true;
  return false;
}
