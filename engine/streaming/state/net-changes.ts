import type { DataType } from "../../../schemas/data-type.ts";
import { grown } from "../../columns/arrays.ts";
import type { Batch } from "../../columns/batch.ts";
import { KeyTable } from "../../columns/rows/key-table.ts";
import { rowRange } from "../../columns/take.ts";
import { repeated } from "./counted-rows.ts";

/** Adds up the changes of one micro-batch, so that a row which goes and comes again is no change. */
export class NetChanges {
  readonly #rows: KeyTable;
  #gains: Float64Array = new Float64Array(16);

  constructor(types: readonly DataType[]) {
    this.#rows = new KeyTable(types, "value");
  }

  get sizeBytes(): number {
    return this.#rows.sizeBytes + this.#gains.byteLength;
  }

  add({ columns, length, retracts }: Batch): void {
    const ids = this.#rows.insert(columns, length);
    if (this.#rows.idLimit > this.#gains.length) this.#gains = grown(this.#gains, this.#rows.idLimit);
    for (let row = 0; row < length; row++) this.#gains[ids[row]] += retracts ? -1 : 1;
  }

  /** All that is taken back, and then all that is added. It must be read to its end. */
  *take(): Iterable<Batch> {
    const all = rowRange(0, this.#rows.size);
    for (const sign of [-1, 1]) {
      for (const ids of repeated(all, (id) => sign * this.#gains[id])) {
        yield { length: ids.length, columns: this.#rows.keysOf(ids), retracts: sign < 0 };
      }
    }
    this.#gains.fill(0, 0, all.length);
    this.#rows.clear();
  }
}
