import { grown } from "../../columns/arrays.ts";
import type { Column } from "../../columns/column.ts";
import type { ByteWriter } from "../byte-writer.ts";
import { claim, newByteWriter, writeSpan } from "./bytes.ts";
import type { PageCodec } from "./compression.ts";
import { Dictionary } from "./dictionary.ts";
import { type ChunkMetadata, ENCODING, PAGE, type PageHeader, PHYSICAL, pageHeader } from "./metadata.ts";
import { appendPlain, type Bounds, boundsOf, encodeBound, mergeBounds, plainWidth } from "./plain.ts";
import { bitWidth, packBits, writeRunLengths } from "./run-length.ts";
import type { Leaf } from "./schema.ts";
import type { Slots } from "./shred.ts";
import { encodeThrift } from "./thrift.ts";

const PAGE_VALUES = 20_000;
const PAGE_BYTES = 1024 * 1024;
/** Longer bounds would bloat the footer. */
const LONGEST_BOUND_BYTES = 256;

function writeLevels(levels: Int32Array, count: number, greatest: number, page: ByteWriter): void {
  if (greatest === 0) return;
  const at = claim(page, 4);
  writeRunLengths(levels, count, bitWidth(greatest), page);
  page.view.setInt32(at, page.at - at - 4, true);
}

/** Encodes one leaf column of one row group: by dictionary while that pays, and plainly after. */
export class ChunkWriter {
  /** Complete once the chunk is finished. */
  bounds: Bounds | undefined;
  nullCount = 0;
  readonly #leaf: Leaf;
  readonly #codec: PageCodec;
  readonly #dictionary: Dictionary;
  #usesDictionary: boolean;
  readonly #pages: Buffer[] = [];
  #compressedBytes = 0;
  #uncompressedBytes = 0;
  #slotCount = 0;

  readonly #values = newByteWriter();
  #definitions = new Int32Array(0);
  #repetitions = new Int32Array(0);
  #pageSlots = 0;
  #pageValues = 0;

  constructor(leaf: Leaf, codec: PageCodec) {
    this.#leaf = leaf;
    this.#codec = codec;
    this.#dictionary = new Dictionary(plainWidth(leaf.physical));
    this.#usesDictionary = leaf.physical !== PHYSICAL.boolean;
  }

  get sizeBytes(): number {
    const page = this.#values.data.length + this.#definitions.byteLength + this.#repetitions.byteLength;
    return this.#compressedBytes + this.#dictionary.sizeBytes + page;
  }

  /** `slots` are those of whole rows, so a page never splits one. */
  add(column: Column, slots: Slots): void {
    const rows = this.#addLevels(slots);
    appendPlain(column, rows, this.#leaf.physical, this.#values);
    this.#pageSlots += slots.rows.length;
    this.#pageValues += rows.length;
    if (this.#pageSlots >= PAGE_VALUES || this.#values.at >= PAGE_BYTES) this.#endPage();
  }

  /** The chunk's bytes, and its metadata given that they start at `offset` in the file. */
  finish(offset: number): { pages: Buffer[]; metadata: ChunkMetadata } {
    if (this.#pageSlots > 0) this.#endPage();
    const { physical, path } = this.#leaf;
    const { size, entries } = this.#dictionary;
    const dataBytes = this.#compressedBytes;
    if (size > 0) {
      const dictionary = { valueCount: size, encoding: ENCODING.plain };
      this.#pages.unshift(this.#compress({ type: PAGE.dictionary, dictionary }, entries));
      this.bounds = mergeBounds(this.bounds, boundsOf(entries, physical));
    }
    const metadata: ChunkMetadata = {
      type: physical,
      encodings: [ENCODING.plain, ENCODING.rle, ...(size > 0 ? [ENCODING.rleDictionary] : [])],
      path,
      codec: this.#codec.id,
      valueCount: this.#slotCount,
      uncompressedBytes: this.#uncompressedBytes,
      compressedBytes: this.#compressedBytes,
      dataPageOffset: offset + this.#compressedBytes - dataBytes,
      dictionaryPageOffset: size > 0 ? offset : undefined,
      statistics: this.#statistics(),
    };
    return { pages: this.#pages, metadata };
  }

  #statistics(): ChunkMetadata["statistics"] {
    const { nullCount, bounds } = this;
    if (bounds === undefined || Number.isNaN(bounds.min)) return { nullCount };
    const min = encodeBound(bounds.min, this.#leaf.physical, -0);
    const max = encodeBound(bounds.max, this.#leaf.physical, 0);
    return Math.max(min.length, max.length) > LONGEST_BOUND_BYTES ? { nullCount } : { nullCount, min, max };
  }

  /** Returns the rows of the slots that have a value. */
  #addLevels({ rows, repetitions, complete }: Slots): Int32Array {
    const start = this.#pageSlots;
    const end = start + rows.length;
    if (repetitions !== null) {
      if (end > this.#repetitions.length) this.#repetitions = grown(this.#repetitions, end);
      this.#repetitions.set(repetitions, start);
    }
    if (end > this.#definitions.length) this.#definitions = grown(this.#definitions, end);
    const definitions = this.#definitions.fill(this.#leaf.definition, start, end);
    if (complete) return rows;
    const present = new Int32Array(rows.length);
    let count = 0;
    for (let i = 0; i < rows.length; i++) {
      if (rows[i] >= 0) present[count++] = rows[i];
      else definitions[start + i] = ~rows[i];
    }
    return present.subarray(0, count);
  }

  #endPage(): void {
    const page = newByteWriter();
    writeLevels(this.#repetitions, this.#pageSlots, this.#leaf.repetition, page);
    writeLevels(this.#definitions, this.#pageSlots, this.#leaf.definition, page);
    const data = {
      valueCount: this.#pageSlots,
      encoding: this.#writeValues(page),
      definitionEncoding: ENCODING.rle,
      repetitionEncoding: ENCODING.rle,
    };
    this.#pages.push(this.#compress({ type: PAGE.data, data }, page));
    this.#slotCount += this.#pageSlots;
    this.nullCount += this.#pageSlots - this.#pageValues;
    this.#pageSlots = this.#pageValues = 0;
    this.#values.at = 0;
  }

  /** Returns the encoding that it chose. */
  #writeValues(page: ByteWriter): number {
    const [values, count, { physical }] = [this.#values, this.#pageValues, this.#leaf];
    if (count === 0) return ENCODING.plain;
    const indexes = this.#usesDictionary ? this.#dictionary.encode(values, count) : undefined;
    if (indexes !== undefined) {
      const width = bitWidth(this.#dictionary.size - 1);
      page.byte(width);
      writeRunLengths(indexes, count, width, page);
      return ENCODING.rleDictionary;
    }
    this.#usesDictionary = false;
    this.bounds = mergeBounds(this.bounds, boundsOf(values, physical));
    if (physical === PHYSICAL.boolean) packBits(new Int32Array(values.data.buffer, 0, count), 0, count, 1, page);
    else writeSpan(page, values.written());
    return ENCODING.plain;
  }

  #compress(kind: Omit<PageHeader, "uncompressedBytes" | "compressedBytes">, page: ByteWriter): Buffer {
    const body = this.#codec.compress(page.written());
    const header = encodeThrift(pageHeader, { ...kind, uncompressedBytes: page.at, compressedBytes: body.length });
    this.#uncompressedBytes += header.length + page.at;
    this.#compressedBytes += header.length + body.length;
    return Buffer.concat([header, body]);
  }
}
