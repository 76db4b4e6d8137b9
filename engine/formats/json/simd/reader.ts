import { containsType, type DataType } from "../../../../schemas/data-type.ts";
import { isNullAt } from "../../../columns/bitmap.ts";
import type { Builder } from "../../../columns/builder.ts";
import type { BytesColumn } from "../../../columns/column.ts";
import type { Fallback } from "../fallback.ts";
import { Instance } from "./instance.ts";
import { CAPACITY } from "./kinds.ts";
import { INPUT_BYTES, isReadable, Layout } from "./layout.ts";

/** Only the pages in use are real memory, but V8 counts all of them. */
const MOST_MEMORY_BYTES = 128 * 2 ** 20;
/** Rows further apart than this are not worth copying together. */
const LONGEST_GAP_BYTES = 4096;
/** Below both of these, moving the columns out costs more than the module saves. */
const SHORTEST_USEFUL_RUN = 8;
const USEFUL_BYTES = 4096;
const LONGEST_PAUSE = 1023;

/**
 * Reads the usual records with WebAssembly's SIMD, about twice as fast as generated JavaScript. It takes only
 * records that have no fault, and gives for them what the generated reader would.
 */
export class SimdReader {
  readonly #layout: Layout;
  readonly #instance: Instance;
  readonly #spans: Int32Array;
  /** The rows of the current input that are in the module's memory. */
  #firstRow = 0;
  #endRow = 0;
  #loadedBytes = 0;
  #pause = 0;

  /**
   * Undefined for a schema that it cannot read, and where the module cannot run: with no WebAssembly, no address space,
   * or no file, as in a bundle.
   */
  static open(type: DataType, kept: DataType, fallback: Fallback): SimdReader | undefined {
    if (!("WebAssembly" in globalThis) || containsType(type, (each) => !isReadable(each, fallback.options))) {
      return undefined;
    }
    const layout = new Layout(type, kept);
    try {
      return layout.sizeBytes > MOST_MEMORY_BYTES ? undefined : new SimdReader(layout, fallback);
    } catch (error) {
      if (error instanceof RangeError || (error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
      throw error;
    }
  }

  private constructor(layout: Layout, fallback: Fallback) {
    this.#layout = layout;
    this.#instance = new Instance(layout, fallback);
    this.#spans = new Int32Array(this.#instance.bytes.buffer, layout.spans, 2 * CAPACITY);
  }

  /** Must come before the first `read` of each input. */
  begin(): void {
    this.#firstRow = this.#endRow = 0;
  }

  /**
   * Appends some of the rows of `input` that `builder` lacks, and says how many the caller should then read itself: the
   * one that was refused, and more and more while refusals keep coming.
   */
  read(input: BytesColumn, builder: Builder): number {
    const row = builder.length;
    if (row >= this.#endRow) this.#load(input, row);
    const column = this.#instance.read(row - this.#firstRow, this.#endRow - row);
    builder.appendColumn(column);
    const isRefused = builder.length < this.#endRow;
    if (column.length >= SHORTEST_USEFUL_RUN || (!isRefused && this.#loadedBytes >= USEFUL_BYTES)) {
      this.#pause = 0;
      return Number(isRefused);
    }
    this.#pause = Math.min(LONGEST_PAUSE, 2 * this.#pause + 1);
    return this.#pause;
  }

  #load({ data, starts, ends, validity, length }: BytesColumn, firstRow: number): void {
    const spans = this.#spans;
    const endRow = Math.min(length, firstRow + CAPACITY);
    const start = starts[firstRow];
    const shift = this.#layout.input - start;
    let end = start;
    let row = firstRow;
    for (let at = 0; row < endRow; row++, at += 2) {
      if (isNullAt(validity, row)) {
        spans[at] = 0;
        continue;
      }
      if (starts[row] < end || starts[row] - end > LONGEST_GAP_BYTES || ends[row] - start > INPUT_BYTES) break;
      end = ends[row];
      spans[at] = starts[row] + shift;
      spans[at + 1] = end + shift;
    }
    if (end > start) data.copy(this.#instance.bytes, this.#layout.input, start, end);
    this.#firstRow = firstRow;
    this.#endRow = row;
    this.#loadedBytes = end - start;
  }
}
