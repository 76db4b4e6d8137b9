import { asNullable, type DataType, type StructType } from "../../../schemas/data-type.ts";
import { toSparkJson } from "../../../schemas/spark-json.ts";
import type { Column } from "../../columns/column.ts";
import { ChunkWriter } from "./chunk-writer.ts";
import type { PageCodec } from "./compression.ts";
import { encodeFooter, MAGIC, type RowGroup, SPARK_SCHEMA_KEY } from "./metadata.ts";
import { type Bounds, mergeBounds } from "./plain.ts";
import { parquetSchema } from "./schema.ts";
import { shred } from "./shred.ts";

/** What a whole file holds in a column or struct field that is not inside an array or a map. */
export interface ColumnStatistics {
  readonly path: readonly string[];
  readonly type: DataType;
  readonly nullCount: number;
  readonly bounds: Bounds | undefined;
}

/**
 * Encodes one Parquet file straight from our columns. It is written by hand because the way through Arrow IPC and
 * parquet-wasm took three times the CPU on flight records, besides loading both libraries into every ingest process.
 */
export class ParquetEncoder {
  readonly #schema: StructType;
  readonly #codec: PageCodec;
  readonly #layout: ReturnType<typeof parquetSchema>;
  readonly #rowGroups: RowGroup[] = [];
  readonly #totals: ColumnStatistics[];
  #chunks: ChunkWriter[] = [];
  #pendingRows = 0;
  #offset = 0;

  constructor(schema: StructType, codec: PageCodec, fieldIds?: readonly number[]) {
    this.#schema = schema;
    this.#codec = codec;
    this.#layout = parquetSchema(schema, fieldIds);
    this.#totals = this.#layout.leaves.map(({ path, type }) => ({ path, type, nullCount: 0, bounds: undefined }));
  }

  /** The memory that `flush` would free. */
  get bufferedBytes(): number {
    return this.#chunks.reduce((bytes, chunk) => bytes + chunk.sizeBytes, 0);
  }

  /** Of the rows that have been flushed. */
  get statistics(): ColumnStatistics[] {
    return this.#totals.filter((_, index) => this.#layout.leaves[index].repetition === 0);
  }

  /** Copies the values at `rows`, so nothing of `columns` is kept. */
  add(columns: readonly Column[], rows: Int32Array): void {
    if (this.#chunks.length === 0) this.#chunks = this.#layout.leaves.map((leaf) => new ChunkWriter(leaf, this.#codec));
    let next = 0;
    for (const column of columns) shred(column, rows, (leaf, slots) => this.#chunks[next++].add(leaf, slots));
    this.#pendingRows += rows.length;
  }

  /** The file's next bytes: the rows added since the last call, as a row group. */
  flush(): Buffer[] {
    const pieces = this.#offset === 0 ? [MAGIC] : [];
    this.#offset ||= MAGIC.length;
    if (this.#pendingRows === 0) return pieces;
    const columns = this.#chunks.splice(0).map((chunk, index) => {
      const { pages, metadata } = chunk.finish(this.#offset);
      pieces.push(Buffer.concat(pages));
      this.#offset += metadata.compressedBytes;
      const total = this.#totals[index];
      const bounds = mergeBounds(total.bounds, chunk.bounds);
      this.#totals[index] = { ...total, nullCount: total.nullCount + chunk.nullCount, bounds };
      return { metadata, fileOffset: 0 };
    });
    const uncompressedBytes = columns.reduce((bytes, { metadata }) => bytes + metadata.uncompressedBytes, 0);
    this.#rowGroups.push({ columns, uncompressedBytes, rowCount: this.#pendingRows });
    this.#pendingRows = 0;
    return pieces;
  }

  /** The rest of the file. */
  finish(): Buffer[] {
    const pieces = this.flush();
    const footer = encodeFooter({
      version: 1,
      schema: this.#layout.elements,
      rowCount: this.#rowGroups.reduce((rows, group) => rows + group.rowCount, 0),
      rowGroups: this.#rowGroups,
      keyValues: [{ key: SPARK_SCHEMA_KEY, value: JSON.stringify(toSparkJson(asNullable(this.#schema))) }],
      // parquet-java trusts the bounds of text only from a writer that names itself in this form.
      createdBy: "millrace version 1.0.0 (build unknown)",
      columnOrders: this.#layout.leaves.map(() => ({ typeDefined: {} })),
    });
    return [...pieces, footer];
  }
}
