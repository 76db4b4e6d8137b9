import type { DataType } from "../../../schemas/data-type.ts";
import type { Column } from "../../columns/column.ts";
import { RowCodec } from "../../columns/rows/row-codec.ts";
import { RowStore } from "../../columns/rows/row-store.ts";
import { ASCENDING, WordOrder } from "../../columns/rows/word-order.ts";
import { WordWriter } from "../../columns/rows/word-stream.ts";

/** At most one value for each id, to compare with those of the column that was last offered. A null is no value. */
export class LatestValues {
  readonly #values = new RowStore();
  readonly #codec: RowCodec;
  readonly #order: WordOrder;
  readonly #offered = new WordWriter();
  #offsets: Int32Array | undefined;

  constructor(type: DataType) {
    this.#codec = new RowCodec([type]);
    this.#order = new WordOrder([{ ...ASCENDING, type }]);
  }

  get sizeBytes(): number {
    return this.#values.sizeBytes;
  }

  has(id: number): boolean {
    return this.#values.has(id);
  }

  offer(column: Column | undefined): void {
    this.#offered.length = 0;
    this.#offsets = column && this.#codec.encode([column], column.length, this.#offered);
  }

  /** Whether the offered row has a value. */
  isOffered(row: number): boolean {
    return this.#offsets !== undefined && this.#offered.words[this.#offsets[row]] !== 0;
  }

  /** Whether the id and the offered row both have a value, and the id's is the greater. */
  isAfter(id: number, row: number): boolean {
    if (this.#offsets === undefined || !this.#values.has(id)) return false;
    const { words } = this.#offered;
    const at = this.#offsets[row];
    return words[at] !== 0 && this.#order.compare(this.#values.words, this.#values.startOf(id), words, at) > 0;
  }

  /** Gives the id the offered row's value, if it has one. */
  take(id: number, row: number): void {
    const offsets = this.#offsets;
    const { words } = this.#offered;
    if (offsets !== undefined && words[offsets[row]] !== 0) this.#values.set(id, words, offsets[row], offsets[row + 1]);
  }

  load(ids: Int32Array, column: Column): void {
    this.offer(column);
    for (let row = 0; row < ids.length; row++) this.take(ids[row], row);
  }

  delete(id: number): void {
    this.#values.delete(id);
  }

  columnOf(ids: Int32Array): Column {
    return this.#codec.decodeOrNulls(this.#values, ids)[0];
  }
}
