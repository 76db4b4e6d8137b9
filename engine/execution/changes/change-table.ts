import { type DataType, NULL } from "../../../schemas/data-type.ts";
import { grown } from "../../columns/arrays.ts";
import { isNullAt } from "../../columns/bitmap.ts";
import type { Column } from "../../columns/column.ts";
import { recordAt } from "../../columns/origin.ts";
import { KeyTable } from "../../columns/rows/key-table.ts";
import { RowCodec } from "../../columns/rows/row-codec.ts";
import { RowStore } from "../../columns/rows/row-store.ts";
import { type ValueCodec, valueCodec } from "../../columns/rows/value-codec.ts";
import { WordReader, WordWriter } from "../../columns/rows/word-stream.ts";
import type { PlanOf } from "../../plan/logical/plan.ts";
import type { FaultHandler } from "../../plan/table.ts";
import { type ChangeBatch, isTrue } from "./change-batch.ts";
import { LatestValues } from "./latest-values.ts";

export interface ChangeListener {
  /** Comes before anything of the key changes. A key that is left with nothing is the listener's to remove. */
  changing(id: number): void;
  truncated?(): void;
  /** Hears of each version of a row, also of one that comes too late to be the latest. `row` is the change's. */
  version?(row: number, words: Int32Array, start: number, end: number, isGone: boolean): void;
}

/** The one key of `ChangeTable.truncatedAt`. */
export const TABLE = 0;

/** The rows that a run of changes has left, by the ids of their keys. */
export class ChangeTable {
  readonly keys: KeyTable;
  readonly rows = new RowStore();
  readonly codec: RowCodec;
  /** Each key's latest sequence, which outlasts its row so that an older change cannot bring the row back. */
  readonly sequences: LatestValues;
  /** Where each row's last change is in the log, and where the last truncation is. */
  readonly places: LatestValues;
  readonly truncatedAt: LatestValues;
  /** The keys whose last change was a log's delete that came too late. Its tombstone has no sequence to say so. */
  readonly lateDeletes = new Set<number>();
  /** Rises with each change that is applied. */
  positions: Float64Array = new Float64Array(16);
  nextPosition = 0;
  readonly #plan: PlanOf<"applyChanges">;
  readonly #listener: ChangeListener;
  readonly #valueCodecs: readonly ValueCodec[];
  readonly #incoming = new WordWriter();
  readonly #merged = new WordWriter();

  constructor(plan: PlanOf<"applyChanges">, listener: ChangeListener) {
    const types: DataType[] = plan.columns.map(({ attribute }) => attribute.type);
    this.keys = new KeyTable(plan.keys.map(({ type }) => type));
    this.codec = new RowCodec(types);
    this.sequences = new LatestValues(plan.sequence?.type ?? NULL);
    this.places = new LatestValues(plan.log?.place.type ?? NULL);
    this.truncatedAt = new LatestValues(plan.log?.place.type ?? NULL);
    this.#plan = plan;
    this.#listener = listener;
    this.#valueCodecs = types.map((type) => valueCodec(type));
  }

  /** Apart from the keys. */
  get sizeBytes(): number {
    return this.rows.sizeBytes + this.sequences.sizeBytes + this.places.sizeBytes + this.positions.byteLength;
  }

  columnsOf(ids: Int32Array): Column[] {
    return this.codec.decode(this.rows.words, this.rows.startsOf(ids));
  }

  setPosition(id: number, position: number): void {
    if (id >= this.positions.length) this.positions = grown(this.positions, id + 1);
    this.positions[id] = position;
    this.nextPosition = Math.max(this.nextPosition, position + 1);
  }

  clear(id: number): void {
    this.rows.delete(id);
    this.sequences.delete(id);
    this.places.delete(id);
    this.lateDeletes.delete(id);
  }

  apply(changes: ChangeBatch, faults: FaultHandler): void {
    const { length, deletes, truncates, formerKeys } = changes;
    const ids = this.keys.insert(changes.keys, length);
    const formerIds = formerKeys && this.keys.insert(formerKeys, length);
    const mayKeepValues = changes.unchanged.some((column) => column !== undefined);
    this.#incoming.length = 0;
    const offsets = this.codec.encode(changes.columns, length, this.#incoming);
    this.sequences.offer(changes.sequence);
    this.places.offer(changes.place);
    this.truncatedAt.offer(changes.place);
    for (let row = 0; row < length; row++) {
      const id = ids[row];
      const formerId = formerIds === undefined ? id : formerIds[row];
      this.#listener.changing(id);
      if (formerId !== id) this.#listener.changing(formerId);
      if (isTrue(truncates, row)) this.#truncate(row);
      if (isTrue(truncates, row) || this.truncatedAt.isAfter(TABLE, row)) continue;
      const moves = formerId !== id && !formerKeys?.some(({ validity }) => isNullAt(validity, row));
      if (isTrue(deletes, row)) this.#delete(id, row, offsets[row]);
      else if (mayKeepValues && changes.unchanged.some((column) => isTrue(column, row))) {
        // A move that comes again finds the row under its new key.
        const fromId = moves && this.rows.has(formerId) && !this.sequences.isAfter(formerId, row) ? formerId : id;
        if (!this.#upsertKeepingValues(id, fromId, changes, row, offsets[row], faults)) continue;
      } else this.#upsert(id, row, this.#incoming.words, offsets[row], offsets[row + 1]);
      if (moves) this.#delete(formerId, row, offsets[row]);
    }
  }

  #upsert(id: number, row: number, words: Int32Array, start: number, end: number): void {
    this.#listener.version?.(row, words, start, end, false);
    if (this.lateDeletes.size > 0) this.lateDeletes.delete(id);
    if (this.sequences.isAfter(id, row)) return;
    this.sequences.take(id, row);
    this.places.take(id, row);
    this.rows.set(id, words, start, end);
    this.setPosition(id, this.nextPosition);
  }

  /** Gives false if the change is set aside, because there is no row to take the values from. */
  #upsertKeepingValues(
    id: number,
    fromId: number,
    { unchanged, origin }: ChangeBatch,
    row: number,
    start: number,
    faults: FaultHandler,
  ): boolean {
    if (!this.rows.has(fromId) && !this.sequences.isAfter(id, row)) {
      const { name } = this.#plan.columns[unchanged.findIndex((column) => isTrue(column, row))].attribute;
      const isSetAside = faults.malformed(recordAt(origin, row), {
        code: "UNAVAILABLE_VALUE",
        message: `The change leaves out ${name}, which did not change, but the table has no earlier value of it.`,
        hint: "Read the topic from a snapshot on. On PostgreSQL, REPLICA IDENTITY FULL makes every change whole.",
      });
      if (isSetAside) return false;
    }
    const { words, length } = this.#merge(fromId, start, (column) => isTrue(unchanged[column], row));
    this.#upsert(id, row, words, 0, length);
    return true;
  }

  #delete(id: number, row: number, start: number): void {
    const isLate = this.sequences.isAfter(id, row) || (this.lateDeletes.has(id) && !this.sequences.isOffered(row));
    const isOfLog = this.#plan.log !== undefined;
    if (isOfLog && isLate) this.lateDeletes.add(id);
    if (this.#listener.version !== undefined && (!isOfLog || (this.rows.has(id) && !isLate))) {
      // A log's delete may hold defaults in place of the row's values. Any other knows its own time best.
      const { words, length } = this.#merge(id, start, (_, isNull) => isNull || isOfLog);
      this.#listener.version(row, words, 0, length, true);
    }
    if (isLate) return;
    this.lateDeletes.delete(id);
    this.sequences.take(id, row);
    if (this.sequences.has(id)) this.places.take(id, row);
    else this.places.delete(id);
    this.rows.delete(id);
  }

  #truncate(row: number): void {
    const { rows } = this;
    if (!this.truncatedAt.isAfter(TABLE, row)) this.truncatedAt.take(TABLE, row);
    this.#listener.truncated?.();
    for (let id = 0; id < this.keys.idLimit; id++) {
      if (!this.keys.rows.has(id) || this.places.isAfter(id, row)) continue;
      this.#listener.changing(id);
      if (rows.has(id)) this.#listener.version?.(row, rows.words, rows.startOf(id), rows.endOf(id), true);
      this.clear(id);
    }
  }

  /** The incoming row at `start`, with the values of the stored row `id`, or else nulls, where `keeps` says. */
  #merge(id: number, start: number, keeps: (column: number, isNull: boolean) => boolean): WordWriter {
    const incoming = new WordReader(this.#incoming.words, start);
    const stored = this.rows.has(id) ? new WordReader(this.rows.words, this.rows.startOf(id)) : undefined;
    const merged = this.#merged;
    merged.length = 0;
    for (const [column, codec] of this.#valueCodecs.entries()) {
      const from = keeps(column, incoming.words[incoming.at] === 0) ? stored : incoming;
      const at = from?.at ?? 0;
      codec.read(incoming);
      if (stored !== undefined) codec.read(stored);
      if (from === undefined) codec.write(merged, null);
      else merged.copy(from.words, at, from.at - at);
    }
    return merged;
  }
}
