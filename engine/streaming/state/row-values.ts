import type { Value } from "../../../schemas/value.ts";
import type { Column } from "../../columns/column.ts";
import { RowCodec } from "../../columns/rows/row-codec.ts";
import { RowStore } from "../../columns/rows/row-store.ts";
import { type ValueCodec, valueCodec } from "../../columns/rows/value-codec.ts";
import { compareWords, WordReader, WordWriter } from "../../columns/rows/word-stream.ts";
import type { StateValues } from "./keyed-state.ts";
import type { StateColumn } from "./store.ts";

type Loaded = (ids: Int32Array, values: readonly Column[], keys: readonly Column[]) => void;

/** A row for each id, packed outside the JavaScript heap. `loaded` hears of restored rows. */
export class RowValues implements StateValues {
  readonly #rows = new RowStore();
  readonly #scratch = new WordWriter();
  readonly #codec: RowCodec;
  readonly #valueCodecs: readonly ValueCodec[];
  readonly #loaded: Loaded;

  constructor(columns: readonly StateColumn[], loaded: Loaded = () => {}) {
    this.#codec = new RowCodec(columns.map(({ type }) => type));
    this.#valueCodecs = columns.map(({ type }) => valueCodec(type));
    this.#loaded = loaded;
  }

  get sizeBytes(): number {
    return this.#rows.sizeBytes;
  }

  get(id: number): Value[] | undefined {
    if (!this.#rows.has(id)) return undefined;
    const reader = new WordReader(this.#rows.words, this.#rows.startOf(id));
    return this.#valueCodecs.map((codec) => codec.read(reader));
  }

  set(id: number, row: readonly Value[]): void {
    const { words, length } = this.#encode(row);
    this.#rows.set(id, words, 0, length);
  }

  /** Whether the id has a row that starts with exactly these values. */
  holds(id: number, values: readonly Value[]): boolean {
    if (!this.#rows.has(id)) return false;
    const { words, length } = this.#encode(values);
    const start = this.#rows.startOf(id);
    return compareWords(this.#rows.words, start, start + length, words, 0, length) === 0;
  }

  #encode(values: readonly Value[]): WordWriter {
    const writer = this.#scratch;
    writer.length = 0;
    for (let i = 0; i < values.length; i++) this.#valueCodecs[i].write(writer, values[i]);
    return writer;
  }

  read(ids: Int32Array): Column[] {
    return this.#codec.decode(this.#rows.words, this.#rows.startsOf(ids));
  }

  write(ids: Int32Array, values: readonly Column[]): void {
    const writer = this.#scratch;
    writer.length = 0;
    const offsets = this.#codec.encode(values, ids.length, writer);
    for (let i = 0; i < ids.length; i++) this.#rows.set(ids[i], writer.words, offsets[i], offsets[i + 1]);
  }

  load(ids: Int32Array, values: readonly Column[], keys: readonly Column[]): void {
    this.write(ids, values);
    this.#loaded(ids, values, keys);
  }

  clear(id: number): void {
    this.#rows.delete(id);
  }
}
