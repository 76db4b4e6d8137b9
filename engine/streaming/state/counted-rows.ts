import { DOUBLE } from "../../../schemas/data-type.ts";
import { grown } from "../../columns/arrays.ts";
import { BATCH_ROWS } from "../../columns/batch.ts";
import { type Column, NumberColumn } from "../../columns/column.ts";
import { KeyTable } from "../../columns/rows/key-table.ts";
import type { CodecPurpose } from "../../columns/rows/value-codec.ts";
import { KeyedState, type StateValues } from "./keyed-state.ts";
import type { StateColumn, StateLayout } from "./store.ts";

export interface CountedShape extends Pick<StateLayout, "kind" | "settings"> {
  readonly columns: readonly StateColumn[];
  readonly purpose: CodecPurpose;
  /** The name of a number that the owner keeps with each row. */
  readonly mark?: string;
  /** Set when the owner gives rows their expiries, which then cannot be told from the rows. */
  readonly storesExpiries?: boolean;
  /** The event time after which a row expires. */
  readonly expiry?: { readonly column: number; readonly lagMicros: number };
}

/** Keeps something else in step with the rows. */
export interface RowIndex {
  readonly sizeBytes: number;
  loaded(ids: Int32Array, columns: readonly Column[]): void;
  /** The row's count is still there. */
  clearing(id: number): void;
}

/** Ids to give or to take back, each as often as it is listed. */
export interface Difference {
  readonly ids: Int32Array;
  readonly retracts: boolean;
}

/** Each of `ids` as often as `timesAt` says of its index, a batch at a time. */
export function* repeated(ids: ArrayLike<number>, timesAt: (index: number) => number): Iterable<Int32Array> {
  let run: number[] = [];
  for (let index = 0; index < ids.length; index++) {
    for (let left = timesAt(index); left > 0; left--) {
      if (run.push(ids[index]) < BATCH_ROWS) continue;
      yield new Int32Array(run);
      run = [];
    }
  }
  if (run.length > 0) yield new Int32Array(run);
}

/** Distinct rows, each with how often it is there. It remembers what the running micro-batch has changed. */
export class CountedRows {
  readonly state: KeyedState;
  readonly rows: KeyTable;
  counts: Float64Array = new Float64Array(16);
  marks: Float64Array = new Float64Array(16);
  readonly #shape: CountedShape;
  #changed: number[] = [];
  #countsBefore: number[] = [];
  #marksBefore: number[] = [];

  constructor(shape: CountedShape, index?: RowIndex) {
    const { kind, settings, columns, purpose, mark, storesExpiries } = shape;
    const types = columns.map(({ type }) => type);
    const values = ["count", ...(mark === undefined ? [] : [mark]), ...(storesExpiries ? ["expiry"] : [])].map(
      (name) => ({ name, type: DOUBLE }),
    );
    this.#shape = shape;
    this.rows = new KeyTable(types, purpose);
    this.state = new KeyedState({ kind, settings, keys: columns, values }, this.#values(index), this.rows);
  }

  /** The ids that have changed in this micro-batch. */
  get changed(): readonly number[] {
    return this.#changed;
  }

  /** The id of each row, ready to be changed. One that is new has the count 0. */
  idsOf(columns: readonly Column[], length: number): Int32Array {
    const ids = this.rows.insert(columns, length);
    this.#adopt(ids, columns);
    for (let row = 0; row < length; row++) this.willChange(ids[row]);
    return ids;
  }

  /** Comes before a count or a mark is changed. */
  willChange(id: number): void {
    if (this.state.isChanged(id)) return;
    this.state.touch(id);
    this.#changed.push(id);
    this.#countsBefore.push(this.counts[id]);
    this.#marksBefore.push(this.marks[id]);
  }

  /** What this micro-batch has done to the rows whose marks satisfy `isShown`. */
  *differences(isShown: (mark: number) => boolean): Iterable<Difference> {
    const gains = this.#changed.map(
      (id, index) =>
        (isShown(this.marks[id]) ? this.counts[id] : 0) -
        (isShown(this.#marksBefore[index]) ? this.#countsBefore[index] : 0),
    );
    for (const ids of repeated(this.#changed, (index) => -gains[index])) yield { ids, retracts: true };
    for (const ids of repeated(this.#changed, (index) => gains[index])) yield { ids, retracts: false };
  }

  /** Ends the micro-batch, and lets go of the changed rows that are gone or that `isDone` picks. */
  settle(isDone: (id: number) => boolean = () => false): void {
    this.state.remove(new Int32Array(this.#changed.filter((id) => this.counts[id] <= 0 || isDone(id))));
    [this.#changed, this.#countsBefore, this.#marksBefore] = [[], [], []];
  }

  #adopt(ids: Int32Array, columns: readonly Column[]): void {
    const { expiry } = this.#shape;
    if (expiry !== undefined) this.state.expireAt(ids, columns[expiry.column], expiry.lagMicros);
    if (this.rows.idLimit <= this.counts.length) return;
    this.counts = grown(this.counts, this.rows.idLimit);
    this.marks = grown(this.marks, this.counts.length);
  }

  #values(index: RowIndex | undefined): StateValues {
    const stored = () => (this.#shape.mark === undefined ? [this.counts] : [this.counts, this.marks]);
    const { storesExpiries } = this.#shape;
    const expiries = () => this.state.expiries;
    const sizeBytes = () => 2 * this.counts.byteLength + (index?.sizeBytes ?? 0);
    return {
      get sizeBytes() {
        return sizeBytes();
      },
      read(ids) {
        const column = (numberOf: (id: number) => number) =>
          new NumberColumn(
            DOUBLE,
            ids.length,
            null,
            new Float64Array(ids.length).map((_, row) => numberOf(ids[row])),
          );
        const columns = stored().map((numbers) => column((id) => numbers[id]));
        return storesExpiries ? [...columns, column((id) => expiries().timeOf(id))] : columns;
      },
      load: (ids, values, columns) => {
        this.#adopt(ids, columns);
        for (const [at, numbers] of stored().entries()) {
          for (let row = 0; row < ids.length; row++) numbers[ids[row]] = values[at].get(row) as number;
        }
        for (let row = 0; storesExpiries && row < ids.length; row++) {
          expiries().set(ids[row], values[values.length - 1].get(row) as number);
        }
        index?.loaded(ids, columns);
      },
      clear: (id) => {
        index?.clearing(id);
        this.counts[id] = this.marks[id] = 0;
      },
    };
  }
}
