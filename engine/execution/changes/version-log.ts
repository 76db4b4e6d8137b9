import { BOOLEAN, TIMESTAMP } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { type Batch, filterBatch } from "../../columns/batch.ts";
import { isNullAt } from "../../columns/bitmap.ts";
import { columnOf } from "../../columns/builder.ts";
import { recordAt, takeOrigin } from "../../columns/origin.ts";
import type { RowCodec } from "../../columns/rows/row-codec.ts";
import { WordWriter } from "../../columns/rows/word-stream.ts";
import type { PlanOf } from "../../plan/logical/plan.ts";
import type { FaultHandler } from "../../plan/table.ts";
import type { ChangeBatch } from "./change-batch.ts";

const TIMELESS = {
  code: "DELETE_WITHOUT_TIME",
  message: "The delete has no value for the time of the ASOF JOIN, so it cannot be told when the row ends. It goes on.",
  hint: "Give deletes that column, or join on a timestamp, for which the record's own stands in.",
};

/** Gathers the versions that a batch of changes makes, for the history of a table. */
export class VersionLog {
  readonly #words = new WordWriter();
  /** The positions of the columns that a version's time is made of. */
  readonly #timeColumns: readonly number[];
  readonly #isInstant: boolean;
  #starts: number[] = [];
  #rows: number[] = [];
  #areGone: boolean[] = [];

  constructor({ columns, versionTime }: PlanOf<"applyChanges">) {
    this.#timeColumns = columns.flatMap(({ attribute }, index) => (versionTime?.ids.has(attribute.id) ? index : []));
    this.#isInstant = versionTime?.isInstant ?? false;
  }

  readonly version = (row: number, words: Int32Array, start: number, end: number, isGone: boolean): void => {
    this.#starts.push(this.#words.length);
    this.#rows.push(row);
    this.#areGone.push(isGone);
    this.#words.copy(words, start, end - start);
  };

  /** The table's columns, then whether each version is a deletion, and when that was made. */
  take(changes: ChangeBatch, codec: RowCodec, faults: FaultHandler): Batch {
    const rows = Int32Array.from(this.#rows);
    const instants = this.#rows.map((row, index) => (this.#areGone[index] ? this.#deletedAt(changes, row) : null));
    const columns = [
      ...codec.decode(this.#words.words, Int32Array.from(this.#starts)),
      columnOf(BOOLEAN, this.#areGone),
      columnOf(
        TIMESTAMP,
        instants.map((instant) => instant ?? null),
      ),
    ];
    [this.#starts, this.#rows, this.#areGone] = [[], [], []];
    this.#words.length = 0;
    return filterBatch({ length: rows.length, columns, origin: takeOrigin(changes.origin, rows) }, (index) => {
      if (instants[index] === undefined) faults.malformed(recordAt(changes.origin, rows[index]), TIMELESS);
      return instants[index] !== undefined;
    });
  }

  /** Null if the delete's own columns say, and undefined if nothing does: its version's time would erase that version. */
  #deletedAt({ time, columns, origin }: ChangeBatch, row: number): Value | undefined {
    if (time === undefined && !this.#timeColumns.some((column) => isNullAt(columns[column].validity, row))) return null;
    if (!this.#isInstant) return undefined;
    const logged = time?.get(row) ?? null;
    if (logged !== null) return logged;
    const ref = recordAt(origin, row);
    const recordMs = ref?.records.record?.(ref.index).timestampMs;
    return recordMs === undefined ? undefined : 1000 * recordMs;
  }
}
