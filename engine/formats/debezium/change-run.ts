import type { Value } from "../../../schemas/value.ts";
import { isNullAt } from "../../columns/bitmap.ts";
import type { BytesColumn } from "../../columns/column.ts";
import { type Origin, recordAt } from "../../columns/origin.ts";
import { asBuffer } from "../../columns/utf8.ts";
import type { RecordFault } from "../decoder.ts";
import { type ConnectData, ConnectJson } from "./connect-json.ts";
import { eventOf } from "./events.ts";
import { type Change, type ChangeWriter, isDelete } from "./table-changes.ts";
import { isFiller, type TableRows, type TableShape } from "./table-rows.ts";

const OLD_KEY_HEADER = Buffer.from("__debezium.oldkey");

const NO_KEY: RecordFault = {
  code: "NULL_CHANGE_KEY",
  message: "Neither the record's value nor its key has a value for every column of `keys`, so it is not applied.",
  hint: "Name the table's primary key in `keys`. For other columns, PostgreSQL needs REPLICA IDENTITY FULL.",
};

/** Turns a run of records into changes: first by their values, and then by their keys where the values lack one. */
export class ChangeRun {
  /** Null for a record that changes nothing. */
  readonly changes: (Change | null)[] = [];
  readonly faults = new Map<number, RecordFault>();
  /** The records that wait for `addKey`. */
  readonly keyless: number[] = [];
  readonly #table: TableShape;
  readonly #columns: readonly string[];
  readonly #rows: TableRows;
  readonly #writer: ChangeWriter;
  readonly #keys: BytesColumn;
  readonly #origin: Origin | undefined;

  constructor(table: TableShape, rows: TableRows, writer: ChangeWriter, keys: BytesColumn, origin: Origin | undefined) {
    this.#table = table;
    this.#columns = table.row.fields.map(({ name }) => name);
    this.#rows = rows;
    this.#writer = writer;
    this.#keys = keys;
    this.#origin = origin;
  }

  /** Takes the next record's value. */
  addValue(value: ConnectData | RecordFault | null): void {
    const record = this.changes.length;
    const { notes } = this.#rows;
    notes.misfit = value !== null && "code" in value ? value : null;
    const change = notes.misfit === null ? this.#changeOf(value as ConnectData | null, record) : null;
    this.changes.push(change);
    if (notes.misfit !== null) this.#refuse(record, notes.misfit);
  }

  addKey(record: number, key: ConnectData | RecordFault | null): void {
    const change = this.changes[record] as Change;
    const { notes } = this.#rows;
    notes.misfit = key !== null && "code" in key ? key : null;
    const values = key === null || "code" in key ? [] : this.#rows.key(key);
    for (const [index, column] of this.#table.keys.entries()) {
      change.row[column] = values[index] ?? (isDelete(change) ? null : change.row[column]);
    }
    const { misfit } = notes;
    if (misfit !== null)
      this.#refuse(record, { ...misfit, message: `The record's key cannot be read. ${misfit.message}` });
    else if (this.#table.keys.some((column) => change.row[column] === null)) this.#refuse(record, NO_KEY);
  }

  /**
   * A changed key is a delete and then a create, whose long values are only in the row that was deleted. Where one
   * follows the other, they are made one change that moves the row.
   */
  joinMoves(): void {
    let last = -1;
    for (const [record, change] of this.changes.entries()) {
      if (change === null) continue;
      const deleted = this.changes[last];
      const oldKey = change.unchanged && deleted && isDelete(deleted) ? this.#oldKey(record) : undefined;
      if (oldKey?.every((value, index) => String(value) === String(deleted?.row[this.#table.keys[index]]))) {
        change.formerKey = oldKey;
        this.changes[last] = null;
      }
      last = record;
    }
  }

  #changeOf(value: ConnectData | null, record: number): Change | null {
    const rows = this.#rows;
    const blank = () => this.#columns.map(() => null);
    // Some versions of Connect write a tombstone as a null payload.
    if (value === null || value.payload === null) {
      if (this.#followsItsDelete(record)) return null;
      this.keyless.push(record);
      return { action: "tombstone", row: blank() };
    }
    const event = eventOf(value, this.#columns);
    if (event === null || "code" in event) {
      rows.notes.misfit = event;
      return null;
    }
    const { action, before } = event;
    const facts = this.#writer.factsOf(event);
    if (action === "truncate") return { action, facts, row: blank() };
    const connector = event.source("connector");
    const { row, unchanged } = action === "delete" ? rows.deleted(event.row, connector) : rows.current(event.row);
    const formerKey = before && rows.key(before);
    const mayBeFilled = action === "delete" && !isNullAt(this.#keys.validity, record);
    const isLacking = (value: Value) => value === null || (mayBeFilled && !value && isFiller(value, connector));
    if (rows.notes.misfit === null && this.#table.keys.some((column) => isLacking(row[column])))
      this.keyless.push(record);
    return { action, facts, row, unchanged, formerKey };
  }

  /** Such a tombstone says nothing new, and would stand between the halves of a changed key. */
  #followsItsDelete(record: number): boolean {
    if (this.changes[record - 1]?.action !== "delete") return false;
    const { data, starts, ends } = this.#keys;
    return data.compare(data, starts[record], ends[record], starts[record - 1], ends[record - 1]) === 0;
  }

  #oldKey(record: number) {
    const place = recordAt(this.#origin, record);
    const header = place?.records.header?.(place.index, OLD_KEY_HEADER);
    const key = header && new ConnectJson().read(asBuffer(header), 0, header.length);
    return key && !("code" in key) ? this.#rows.key(key) : undefined;
  }

  #refuse(record: number, fault: RecordFault): void {
    this.changes[record] = null;
    this.faults.set(record, fault);
  }
}
