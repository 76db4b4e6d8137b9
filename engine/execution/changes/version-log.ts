import { BOOLEAN, TIMESTAMP } from "../../../schemas/data-type.ts";
import type { Batch } from "../../columns/batch.ts";
import { columnOf } from "../../columns/builder.ts";
import { constantColumn } from "../../columns/constant.ts";
import { takeOrigin } from "../../columns/origin.ts";
import type { RowCodec } from "../../columns/rows/row-codec.ts";
import { WordWriter } from "../../columns/rows/word-stream.ts";
import { takeColumn } from "../../columns/take.ts";
import type { ChangeBatch } from "./change-batch.ts";

/** Gathers the versions that a batch of changes makes, for the history of a table. */
export class VersionLog {
  readonly #words = new WordWriter();
  #starts: number[] = [];
  #rows: number[] = [];
  #areGone: boolean[] = [];

  readonly version = (row: number, words: Int32Array, start: number, end: number, isGone: boolean): void => {
    this.#starts.push(this.#words.length);
    this.#rows.push(row);
    this.#areGone.push(isGone);
    this.#words.copy(words, start, end - start);
  };

  /** The table's columns, then whether each version is a deletion, and when that was made. */
  take({ time, origin }: ChangeBatch, codec: RowCodec): Batch {
    const rows = Int32Array.from(this.#rows);
    const deletions = rows.map((row, index) => (this.#areGone[index] ? row : -1));
    const columns = [
      ...codec.decode(this.#words.words, Int32Array.from(this.#starts)),
      columnOf(BOOLEAN, this.#areGone),
      time === undefined ? constantColumn(TIMESTAMP, null, rows.length) : takeColumn(time, deletions),
    ];
    [this.#starts, this.#rows, this.#areGone] = [[], [], []];
    this.#words.length = 0;
    return { length: rows.length, columns, origin: takeOrigin(origin, rows) };
  }
}
