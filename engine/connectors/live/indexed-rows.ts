import type { DataType } from "../../../schemas/data-type.ts";
import { grown } from "../../columns/arrays.ts";
import { BATCH_ROWS, type Batch, concatBatches, takeBatch } from "../../columns/batch.ts";
import { createBuilder } from "../../columns/builder.ts";
import type { Column } from "../../columns/column.ts";
import { appendRow } from "../../columns/concat.ts";
import { KeyTable } from "../../columns/rows/key-table.ts";
import { inBatches } from "../../execution/row-buffer.ts";
import { eventTimesOf, microsAt } from "../../streaming/dataflow/event-time.ts";
import { KeyChains } from "../../streaming/state/key-chains.ts";
import { cursorAfter, idsFrom } from "../../streaming/state/key-pages.ts";
import type { StateChange, StatePage } from "../../streaming/state/store.ts";
import { pickColumns } from "../memory/held-table.ts";
import { Chunk } from "./chunk.ts";

const SMALL_CHUNK_ROWS = BATCH_ROWS / 4;
const MOST_SMALL_CHUNKS = 16;
const INDEX_BYTES_PER_ROW = 12;

/** Rows in columns, whose first `keyCount` are a key, with an index from key to row. */
export class IndexedRows {
  readonly #types: readonly DataType[];
  readonly #keyCount: number;
  readonly #keys: KeyTable;
  readonly #chunks = new Set<Chunk>();
  /** Those that are small or mostly dead, and so worth rewriting. */
  readonly #loose = new Set<Chunk>();
  readonly #chunkOf: (Chunk | undefined)[] = [];
  #rowOf: Int32Array = new Int32Array(16);
  #chunkBytes = 0;
  #version = 0;
  /** For rows with no key of their own: the columns by which they are found, and their ids by those. */
  readonly #byValue: { readonly columns: readonly number[]; readonly chains: KeyChains } | undefined;

  constructor(types: readonly DataType[], keyCount: number, foundBy?: readonly number[]) {
    const foundTypes = foundBy?.map((column) => types[column]) ?? [];
    this.#byValue = foundBy && { columns: foundBy, chains: new KeyChains(foundTypes, "value") };
    this.#types = types;
    this.#keyCount = keyCount;
    this.#keys = new KeyTable(types.slice(0, keyCount));
  }

  get rowCount(): number {
    return this.#keys.size;
  }

  get sizeBytes(): number {
    return (
      this.#chunkBytes +
      this.#keys.sizeBytes +
      (this.#byValue?.chains.sizeBytes ?? 0) +
      INDEX_BYTES_PER_ROW * this.#keys.idLimit
    );
  }

  /** The rows of "put" must own their memory. */
  apply(change: StateChange): void {
    this.#version++;
    if (change.kind === "clear") {
      for (const id of idsFrom(this.#keys, 0, this.rowCount)) this.#remove(id);
    } else {
      const { length, columns } = change.rows;
      const keys = columns.slice(0, this.#keyCount);
      if (change.kind === "put") this.#add(new Chunk(change.rows, this.#keys.insert(keys, length)));
      else for (const id of this.#keys.find(keys, length)) if (this.#chunkOf[id] !== undefined) this.#remove(id);
    }
    if (this.#loose.size > MOST_SMALL_CHUNKS) this.#tighten();
  }

  /** The rows as they are now, however late they are read. */
  snapshot(columns: readonly number[]): Iterable<Batch> {
    const version = this.#version;
    const chunks = [...this.#chunks];
    return {
      *[Symbol.iterator]() {
        for (const chunk of chunks) {
          const batch = chunk.read(version, columns);
          if (batch.length > 0) yield batch;
        }
      },
    };
  }

  lookUp(keys: readonly Column[], length: number, columns: readonly number[]): Batch {
    const ids = new Set(this.#keys.find(keys, length));
    ids.delete(-1);
    return this.#gather(Int32Array.from(ids), columns);
  }

  /** The ids of the rows with these keys, or of one more row equal to each of these. Those that are absent are left out. */
  find(batches: readonly Batch[]): Set<number> {
    const found = new Set<number>();
    const chains = this.#byValue?.chains;
    const nextOf = new Map<number, number>();
    for (const { columns, length } of batches) {
      for (const key of (chains?.keys ?? this.#keys).find(columns, length)) {
        const id = chains === undefined ? key : (nextOf.get(key) ?? chains.first(key));
        if (id < 0) continue;
        found.add(id);
        if (chains !== undefined) nextOf.set(key, chains.next(id));
      }
    }
    return found;
  }

  /** Takes the rows that are about to be replaced out of `ids`, and says how many there were. */
  spare(ids: Set<number>, written: readonly Batch[]): number {
    const before = ids.size;
    for (const { columns, length } of before === 0 ? [] : written) {
      for (const id of this.#keys.find(columns.slice(0, this.#keyCount), length)) ids.delete(id);
    }
    return before - ids.size;
  }

  rowsOf(ids: ReadonlySet<number>): Batch[] {
    return Array.from(inBatches(Int32Array.from(ids)), (some) => this.#gather(some, [...this.#types.keys()]));
  }

  page(cursor: number, maxRows: number): StatePage {
    const ids = idsFrom(this.#keys, cursor, maxRows);
    return { rows: this.#gather(ids, [...this.#types.keys()]), next: cursorAfter(ids, maxRows) };
  }

  /** The rows whose time in `column` is at or before `micros`, but for `gone`. The caller must go on to remove both. */
  takeOlder(column: number, micros: number, gone: ReadonlySet<number>): Batch[] {
    const older: Batch[] = [];
    for (const chunk of this.#chunks) {
      if (chunk.earliestMicros > micros) continue;
      const times = eventTimesOf(chunk.rows.columns[column]);
      chunk.earliestMicros = Number.POSITIVE_INFINITY;
      const rows = chunk.rowsAt(this.#version).filter((row) => {
        const time = microsAt(times, row);
        if (time > micros) chunk.earliestMicros = Math.min(chunk.earliestMicros, time);
        return time <= micros && !gone.has(chunk.ids[row]);
      });
      if (rows.length > 0) older.push(takeBatch(chunk.rows, rows));
    }
    return older;
  }

  #gather(ids: Int32Array, columns: readonly number[]): Batch {
    const gathered = columns.map((column) => {
      const builder = createBuilder(this.#types[column], ids.length);
      for (const id of ids) appendRow(builder, (this.#chunkOf[id] as Chunk).rows.columns[column], this.#rowOf[id]);
      return builder.finish();
    });
    return { length: ids.length, columns: gathered };
  }

  #add(chunk: Chunk): void {
    const { ids } = chunk;
    this.#adopt(chunk);
    if (this.#keys.idLimit > this.#rowOf.length) this.#rowOf = grown(this.#rowOf, this.#keys.idLimit);
    for (let row = 0; row < ids.length; row++) {
      const id = ids[row];
      if (id < this.#chunkOf.length) this.#kill(id);
      this.#chunkOf[id] = chunk;
      this.#rowOf[id] = row;
    }
    this.#byValue?.chains.link(ids, pickColumns(chunk.rows, this.#byValue.columns).columns);
  }

  #remove(id: number): void {
    this.#kill(id);
    this.#chunkOf[id] = undefined;
    this.#keys.remove(id);
  }

  #kill(id: number): void {
    const chunk = this.#chunkOf[id];
    if (chunk === undefined) return;
    this.#byValue?.chains.unlink(id);
    chunk.kill(this.#rowOf[id], this.#version);
    if (chunk.liveRows === 0) this.#drop(chunk);
    else if (chunk.liveRows === chunk.rows.length >> 1) this.#loose.add(chunk);
  }

  #adopt(chunk: Chunk): void {
    this.#chunks.add(chunk);
    this.#chunkBytes += chunk.sizeBytes;
    if (chunk.rows.length < SMALL_CHUNK_ROWS) this.#loose.add(chunk);
  }

  #drop(chunk: Chunk): void {
    this.#chunks.delete(chunk);
    this.#loose.delete(chunk);
    this.#chunkBytes -= chunk.sizeBytes;
  }

  /** Readers keep the old chunks, in which nothing dies any more. */
  #tighten(): void {
    let parts: Batch[] = [];
    let ids: number[] = [];
    const flush = () => {
      const merged = new Chunk(concatBatches(this.#types, parts), Int32Array.from(ids));
      this.#adopt(merged);
      for (const [row, id] of ids.entries()) {
        this.#chunkOf[id] = merged;
        this.#rowOf[id] = row;
      }
      [parts, ids] = [[], []];
    };
    for (const chunk of [...this.#loose]) {
      const rows = chunk.rowsAt(this.#version);
      parts.push(takeBatch(chunk.rows, rows));
      for (const row of rows) ids.push(chunk.ids[row]);
      this.#drop(chunk);
      if (ids.length >= BATCH_ROWS) flush();
    }
    if (ids.length > 0) flush();
  }
}
