import type { StructType } from "../../../schemas/data-type.ts";
import { grown } from "../../columns/arrays.ts";
import type { Batch } from "../../columns/batch.ts";
import { takeTurn } from "../../execution/fairness.ts";
import { IGNORED_FAULTS } from "../../execution/row-faults.ts";
import { KeyChains, NO_ID } from "../../streaming/state/key-chains.ts";
import type { AddFile } from "./actions.ts";
import type { Workshop } from "./data-files.ts";
import { readDeletedRows } from "./deletion-vectors.ts";
import { fileKey } from "./file-paths.ts";
import { scanNumbered, snapshotOf } from "./snapshot.ts";
import type { TableState } from "./state.ts";

export interface IndexedFile {
  add: AddFile;
  /** The rows that its deletion vector names. */
  deleted: Uint32Array;
  liveRows: number;
  /** The index's id for each row, or NO_ID. */
  ids: Int32Array;
}

/** Rows of one file that are to go. */
export interface FoundRows {
  readonly file: IndexedFile;
  readonly rows: number[];
}

/**
 * Where each of a table's rows is, by its key, or by all its values if it has none. A file never changes, so each is read
 * once, and finding a row costs the same in any table.
 */
export class RowIndex {
  readonly #schema: StructType;
  readonly #columns: readonly number[];
  readonly #isKeyed: boolean;
  readonly #chains: KeyChains;
  /** By `fileKey`. */
  readonly #files = new Map<string, IndexedFile>();
  /** By id. */
  readonly #fileOf: (IndexedFile | undefined)[] = [];
  #rowOf: Int32Array = new Int32Array(16);
  readonly #freeIds: number[] = [];

  constructor(schema: StructType, keyColumns: readonly number[] | undefined) {
    this.#schema = schema;
    this.#columns = keyColumns ?? [...schema.fields.keys()];
    this.#isKeyed = keyColumns !== undefined;
    const types = this.#columns.map((column) => schema.fields[column].type);
    this.#chains = new KeyChains(types, this.#isKeyed ? "key" : "value");
  }

  /** Reads the files that have come, and forgets those that have gone. The state is taken before the first await. */
  async follow(state: TableState, { storage, context, signal }: Workshop): Promise<void> {
    for (const [key, file] of this.#files) {
      if (state.files.has(key)) continue;
      this.#files.delete(key);
      for (const id of file.ids) this.#free(id);
    }
    const files = [...state.files].flatMap(([key, add]) => (this.#files.has(key) ? [] : add));
    const snapshot = snapshotOf(state, storage, context.settings, { view: this.#schema, files });
    const request = { columns: this.#columns, filters: [], faults: IGNORED_FAULTS, signal };
    for (const stored of snapshot.files) {
      const { add } = stored;
      const file: IndexedFile = {
        add,
        deleted: await readDeletedRows(storage, add),
        liveRows: 0,
        ids: new Int32Array(0),
      };
      try {
        for await (const { batch, rowNumbers } of scanNumbered(snapshot, stored, request)) {
          this.#link(file, batch, rowNumbers);
          await takeTurn(request);
        }
      } catch (error) {
        for (const id of file.ids) this.#free(id);
        throw error;
      }
      this.#files.set(fileKey(add), file);
    }
  }

  /** Whether it has read every file. */
  covers(state: TableState): boolean {
    for (const key of state.files.keys()) if (!this.#files.has(key)) return false;
    return true;
  }

  /** Every row with one of these rows' keys, or with no key one equal row for each. Those that are absent are left out. */
  find(batches: readonly Batch[]): FoundRows[] {
    const chains = this.#chains;
    const found = new Map<IndexedFile, FoundRows>();
    const nextOf = new Map<number, number>();
    for (const { columns, length } of batches) {
      const keys = this.#columns.map((column) => columns[column]);
      for (const key of chains.keys.find(keys, length)) {
        for (let id = nextOf.get(key) ?? chains.first(key); id !== NO_ID; ) {
          const file = this.#fileOf[id] as IndexedFile;
          if (!found.has(file)) found.set(file, { file, rows: [] });
          found.get(file)?.rows.push(this.#rowOf[id]);
          nextOf.set(key, chains.next(id));
          id = this.#isKeyed ? chains.next(id) : NO_ID;
        }
      }
    }
    return [...found.values()];
  }

  /** Takes in a commit of our own that gave a file a new deletion vector, which saves reading that file again. */
  deleted({ file, rows }: FoundRows, add: AddFile, deleted: Uint32Array): void {
    this.#files.delete(fileKey(file.add));
    this.#files.set(fileKey(add), Object.assign(file, { add, deleted, liveRows: file.liveRows - rows.length }));
    for (const row of rows) {
      this.#free(file.ids[row]);
      file.ids[row] = NO_ID;
    }
  }

  #link(file: IndexedFile, { columns, length }: Batch, rowNumbers: Uint32Array): void {
    const [known, end] = [file.ids.length, rowNumbers[length - 1] + 1];
    if (end > known) file.ids = grown(file.ids, end).fill(NO_ID, known);
    const ids = new Int32Array(length);
    for (let row = 0; row < length; row++) {
      const id = this.#freeIds.pop() ?? this.#fileOf.length;
      if (id >= this.#rowOf.length) this.#rowOf = grown(this.#rowOf, id + 1);
      this.#fileOf[id] = file;
      this.#rowOf[id] = rowNumbers[row];
      ids[row] = file.ids[rowNumbers[row]] = id;
    }
    this.#chains.link(ids, columns);
    file.liveRows += length;
  }

  #free(id: number): void {
    if (id === NO_ID) return;
    this.#chains.unlink(id);
    this.#fileOf[id] = undefined;
    this.#freeIds.push(id);
  }
}
