import type { Field as ArrowField } from "apache-arrow";
import { MillraceError, messageOf } from "../../../platform/error.ts";
import { joinPath, pathNotFound } from "../../../platform/storage/paths.ts";
import type { Storage, StoredFile } from "../../../platform/storage/storage.ts";
import * as types from "../../../schemas/data-type.ts";
import { findField } from "../../../schemas/find-field.ts";
import { fromSparkJson } from "../../../schemas/spark-json.ts";
import { decodeArrowStream, fromArrowType } from "../../columns/arrow-import.ts";
import { BATCH_ROWS, type Batch, batchBytes } from "../../columns/batch.ts";
import { StructColumn } from "../../columns/column.ts";
import { isMetered } from "../../columns/memory-meter.ts";
import type { ByteWriter } from "../byte-writer.ts";
import { newByteWriter, writeSpan } from "./bytes.ts";
import { conformer } from "./conform.ts";
import * as parquet from "./metadata.ts";
import { nameForFieldId } from "./schema.ts";
import { decodeThrift } from "./thrift.ts";
import { arrowFieldsOf, decodeRows, decodingSchema, isLeaf } from "./wasm.ts";

/** The first read takes this much of the end of a file, which is most footers and all of a small file. */
const TAIL_BYTES = 64 * 1024;
const READ_BYTES = 2 * 1024 * 1024;
/** Bounds on what is decoded at once. */
const SLICE_ROWS = 32 * BATCH_ROWS;
const SLICE_BYTES = 4 * 1024 * 1024;
/** Each slice skips the rows before it, so a huge row group gets larger slices rather than more of them. */
const MOST_SLICES = 32;
/** Bounds on a slice under a memory meter, which hold however many slices that makes. */
const TRIAL_ROWS = 64;
const METERED_SLICE_BYTES = 4 * SLICE_BYTES;

/** A top-level column: its part of the schema, and which of a row group's chunks are its own. */
interface StoredColumn {
  readonly name: string;
  readonly elements: readonly parquet.SchemaElement[];
  readonly firstChunk: number;
  readonly chunkCount: number;
}

function topLevelColumns(schema: readonly parquet.SchemaElement[]): StoredColumn[] {
  const columns: StoredColumn[] = [];
  for (let start = 1, firstChunk = 0; start < schema.length; ) {
    let end = start;
    for (let open = 1; open > 0; end++) open += Math.max(0, schema[end].childCount ?? 0) - 1;
    const elements = schema.slice(start, end);
    const chunkCount = elements.filter(isLeaf).length;
    columns.push({ name: elements[0].name, elements, firstChunk, chunkCount });
    firstChunk += chunkCount;
    start = end;
  }
  return columns;
}

/** The columns whose intervals or voids only Spark's own note tells from integers. */
function declaredColumns({ keyValues }: parquet.FileMetadata): readonly types.Field[] {
  const note = keyValues?.find(({ key }) => key === parquet.SPARK_SCHEMA_KEY)?.value;
  if (note === undefined || !/"(interval |void")/.test(note)) return [];
  const { fields } = fromSparkJson(JSON.parse(note)) as types.StructType;
  return fields.filter((each) =>
    types.containsType(each.type, ({ kind }) => kind === "null" || kind.endsWith("Interval")),
  );
}

function unreadable(location: string, why: string, cause?: unknown): MillraceError {
  return new MillraceError("FAILED_READ_FILE", `Cannot read ${location} as Parquet: ${why}.`, { cause });
}

/** Runs a step that fails only on damaged bytes. */
function decoding<T>(location: string, part: string, step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw error instanceof MillraceError
      ? error
      : unreadable(location, `${part} is damaged (${messageOf(error)})`, error);
  }
}

type ReadRange = (start: number, end: number) => Promise<Buffer>;

/** A Parquet file whose footer has been read. It is scanned a row group at a time, fetching only the wanted columns. */
export class ParquetFile {
  readonly #location: string;
  readonly #read: ReadRange;
  readonly #metadata: parquet.FileMetadata;
  readonly #columns: readonly StoredColumn[];
  readonly #arrowFields: readonly ArrowField[];
  readonly #declared: readonly types.Field[];

  /** With `byFieldIds`, a field that has an id goes by `nameForFieldId`. */
  static async open(
    storage: Storage,
    { path, sizeBytes }: Omit<StoredFile, "modifiedMs">,
    byFieldIds = false,
  ): Promise<ParquetFile> {
    const location = joinPath(storage.location, path);
    const fetch: ReadRange = async (start, end) => {
      if (start < 0 || end < start || end > sizeBytes) throw unreadable(location, "its footer points outside it");
      const bytes = await storage.read(path, { start, end });
      if (bytes === undefined) throw pathNotFound(location);
      if (bytes.length < end - start) throw unreadable(location, "it is shorter than it was when it was listed");
      return bytes;
    };
    const tailStart = Math.max(0, sizeBytes - TAIL_BYTES);
    const tail = await fetch(tailStart, sizeBytes);
    const read: ReadRange = async (start, end) =>
      start >= tailStart && end <= sizeBytes ? tail.subarray(start - tailStart, end - tailStart) : fetch(start, end);
    const magic = tail.toString("latin1", tail.length - 4);
    if (magic === "PARE") throw unreadable(location, "it is encrypted, which is not supported");
    if (magic !== "PAR1" || sizeBytes < 12) {
      throw unreadable(location, "it does not end with PAR1, so it has another format or was cut short");
    }
    const footer = await read(sizeBytes - 8 - tail.readUInt32LE(tail.length - 8), sizeBytes - 8);
    return decoding(location, "its footer", () => new ParquetFile(location, read, footer, byFieldIds));
  }

  private constructor(location: string, read: ReadRange, footer: Buffer, byFieldIds: boolean) {
    this.#location = location;
    this.#read = read;
    this.#metadata = decodeThrift(parquet.fileMetadata, footer);
    if (byFieldIds && this.#metadata.schema.every(({ fieldId }) => fieldId === undefined)) {
      throw unreadable(location, "its table finds columns by their field ids, and it has none");
    }
    const elements = this.#metadata.schema.map(({ fieldId, ...element }) =>
      byFieldIds && fieldId !== undefined ? { ...element, name: nameForFieldId(fieldId) } : element,
    );
    this.#columns = topLevelColumns(elements);
    this.#arrowFields = arrowFieldsOf(elements);
    this.#declared = declaredColumns(this.#metadata);
  }

  /** Throws if a column has a type that SQL lacks. The others can still be scanned. */
  schema(): types.StructType {
    return types.structType(this.#columns.map((_, index) => this.#field(index)));
  }

  /**
   * The rows as `wanted`, whose fields are found by name. Those that the file lacks are null. `skipsNullGroups` leaves
   * out the row groups whose statistics show that the wanted columns hold no value.
   */
  async *scan(
    wanted: types.StructType,
    caseSensitive: boolean,
    { skipsNullGroups = false } = {},
  ): AsyncIterable<Batch> {
    const found = wanted.fields.map((each) => findField(this.#columns, each.name, caseSensitive));
    const indexes = [...new Set(found)].filter((index) => index >= 0);
    const stored = types.structType(indexes.map((index) => this.#field(index)));
    const conform = conformer(stored, wanted, caseSensitive);
    if (conform === undefined) throw this.#mismatch(wanted, found, caseSensitive);
    for await (const { length, columns } of this.#scanStored(indexes, stored, skipsNullGroups)) {
      yield { length, columns: (conform(new StructColumn(stored, length, null, columns)) as StructColumn).children };
    }
  }

  #field(index: number): types.Field {
    const { name, type } = this.#arrowFields[index];
    try {
      const declared = this.#declared.find((each) => each.name === name)?.type;
      return types.field(name, types.asNullable(declared ?? fromArrowType(type)));
    } catch (cause) {
      const problem = `Cannot read the column \`${name}\` of ${this.#location}. ${messageOf(cause)}`;
      throw new MillraceError("PARQUET_TYPE_NOT_SUPPORTED", `${problem} Give a schema that leaves it out.`, { cause });
    }
  }

  #mismatch(wanted: types.StructType, found: readonly number[], caseSensitive: boolean): MillraceError {
    const clashes = wanted.fields.flatMap(({ name, type }, position) => {
      const stored = found[position] < 0 ? type : this.#field(found[position]).type;
      return conformer(stored, type, caseSensitive)
        ? []
        : [`\`${name}\` is ${stored}, which cannot be read as ${type}`];
    });
    return new MillraceError(
      "FAILED_READ_FILE",
      `In ${this.#location}, the column ${clashes[0]}. Give a schema with a type that holds the values of every file.`,
    );
  }

  async *#scanStored(
    indexes: readonly number[],
    stored: types.StructType,
    skipsNullGroups: boolean,
  ): AsyncIterable<Batch> {
    const columns = indexes.map((index) => this.#columns[index]);
    const root = { name: "schema", childCount: columns.length };
    const schema = decodingSchema([root, ...columns.flatMap((each) => each.elements)]);
    // One buffer serves every row group. Large ones that are dropped wait long for the collector, and add up.
    const buffer = newByteWriter();
    // A footer does not tell how large a dictionary's values are once each row has its own, so a few rows are tried.
    let mostRows = isMetered() ? TRIAL_ROWS : Number.POSITIVE_INFINITY;
    for (const [number, group] of this.#metadata.rowGroups.entries()) {
      const { rowCount } = group;
      if (columns.length === 0) {
        for (let left = rowCount; left > 0; left -= BATCH_ROWS)
          yield { length: Math.min(left, BATCH_ROWS), columns: [] };
        continue;
      }
      const chunks = columns.flatMap((each) => group.columns.slice(each.firstChunk, each.firstChunk + each.chunkCount));
      if (skipsNullGroups && chunks.every(({ metadata }) => metadata.statistics?.nullCount === metadata.valueCount))
        continue;
      const file = await this.#excerpt(schema, { ...group, columns: chunks }, buffer);
      const rowBytes = chunks.reduce((bytes, { metadata }) => bytes + metadata.uncompressedBytes, 1) / rowCount;
      const usualRows = Math.ceil(Math.max(Math.min(SLICE_ROWS, SLICE_BYTES / rowBytes), rowCount / MOST_SLICES));
      for (let offset = 0; offset < rowCount; ) {
        const limit = Math.min(usualRows, mostRows);
        const slice = decoding(this.#location, `row group ${number}`, () => {
          const batches = [...decodeArrowStream(decodeRows(file, { offset, limit, batchSize: BATCH_ROWS }), stored)];
          const decoded = batches.reduce((rows, batch) => rows + batch.length, 0);
          if (decoded !== Math.min(limit, rowCount - offset)) throw new Error("it has too few rows");
          return batches;
        });
        if (isMetered()) {
          const sliceBytes = slice.reduce((bytes, batch) => bytes + batchBytes(batch), 1);
          const rows = Math.min(limit, rowCount - offset);
          mostRows = Math.ceil((METERED_SLICE_BYTES * rows) / sliceBytes);
        }
        offset += limit;
        yield* slice;
      }
    }
  }

  /** A Parquet file that holds only the chunks of `group`, written over what `out` held. */
  async #excerpt(schema: ReturnType<typeof decodingSchema>, group: parquet.RowGroup, out: ByteWriter): Promise<Buffer> {
    const columns: parquet.RowGroup["columns"][number][] = [];
    out.at = 0;
    writeSpan(out, parquet.MAGIC);
    for (const { metadata } of group.columns) {
      const { dataPageOffset, dictionaryPageOffset, compressedBytes } = metadata;
      const moved = { dataPageOffset: out.at, dictionaryPageOffset: undefined, statistics: undefined };
      columns.push({ fileOffset: 0, metadata: { ...metadata, ...moved } });
      // Some writers give an offset of 0 for a page that is not there.
      const start = Math.min(dictionaryPageOffset || dataPageOffset, dataPageOffset || Number.POSITIVE_INFINITY);
      const end = start + compressedBytes;
      for (let at = start; at < end; at += READ_BYTES)
        writeSpan(out, await this.#read(at, Math.min(end, at + READ_BYTES)));
    }
    const rowGroups = [{ ...group, columns }];
    writeSpan(out, parquet.encodeFooter({ version: 1, ...schema, rowCount: group.rowCount, rowGroups }));
    return out.written();
  }
}
