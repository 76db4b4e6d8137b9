import { isUtf8 } from "node:buffer";
import * as arrow from "apache-arrow";
import { MillraceError } from "../../platform/error.ts";
import type { DataType, Field, StructType } from "../../schemas/data-type.ts";
import type { CalendarInterval } from "../../schemas/value.ts";
import type { Batch } from "./batch.ts";
import { bitmapBytes, isNullAt } from "./bitmap.ts";
import { BytesBuilder, columnOf } from "./builder.ts";
import type { BytesColumn, Column, ObjectColumn } from "./column.ts";
import { claimMemory } from "./memory-meter.ts";

function toArrowField({ name, type, nullable }: Field): arrow.Field {
  return new arrow.Field(name, toArrowType(type), nullable || type.kind === "null");
}

/** The Arrow type that Spark uses for `type`. */
export function toArrowType(type: DataType): arrow.DataType {
  switch (type.kind) {
    case "null":
      return new arrow.Null();
    case "boolean":
      return new arrow.Bool();
    case "byte":
      return new arrow.Int8();
    case "short":
      return new arrow.Int16();
    case "int":
      return new arrow.Int32();
    case "long":
      return new arrow.Int64();
    case "float":
      return new arrow.Float32();
    case "double":
      return new arrow.Float64();
    case "decimal":
      return new arrow.Decimal(type.scale, type.precision, 128);
    case "string":
      return new arrow.Utf8();
    case "binary":
      return new arrow.Binary();
    case "date":
      return new arrow.DateDay();
    case "timestamp":
      return new arrow.TimestampMicrosecond("UTC");
    case "timestampNtz":
      return new arrow.TimestampMicrosecond();
    case "yearMonthInterval":
      return new arrow.IntervalYearMonth();
    case "dayTimeInterval":
      return new arrow.DurationMicrosecond();
    case "calendarInterval":
      return new arrow.IntervalMonthDayNano();
    case "array":
      return new arrow.List(toArrowField({ name: "element", type: type.element, nullable: type.containsNull }));
    case "map": {
      const key = toArrowField({ name: "key", type: type.key, nullable: false });
      const value = toArrowField({ name: "value", type: type.value, nullable: type.valueContainsNull });
      const entry = new arrow.Struct<{ key: arrow.DataType; value: arrow.DataType }>([key, value]);
      return new arrow.Map_(new arrow.Field("entries", entry, false));
    }
    case "struct":
      return new arrow.Struct(type.fields.map(toArrowField));
    case "object":
      throw new MillraceError(
        "UNSUPPORTED_DATATYPE",
        "A lambda's JavaScript values have no Arrow type. Give the call that made them an encoder.",
      );
  }
}

function toArrowSchema(schema: StructType): arrow.Schema {
  return new arrow.Schema(schema.fields.map(toArrowField));
}

/** Whether each row, and not only all of them together, is valid UTF-8. */
function isValidText(data: Buffer, offsets: Int32Array, length: number): boolean {
  const end = offsets[length];
  for (let row = 1; row < length; row++) if (offsets[row] < end && (data[offsets[row]] & 0xc0) === 0x80) return false;
  return isUtf8(data.subarray(offsets[0], end));
}

function gathered(column: BytesColumn): BytesColumn {
  const { type, length, validity, data, starts, ends } = column;
  const builder = new BytesBuilder(type, length);
  for (let row = 0; row < length; row++) {
    if (isNullAt(validity, row)) builder.appendNull();
    else builder.appendSpan(data, starts[row], ends[row]);
  }
  return builder.finish();
}

/** Arrow needs rows back to back, and valid text, while a cast from binary keeps bad bytes. Those become U+FFFD. */
function bytesBuffers(column: BytesColumn): { data: Buffer; valueOffsets: Int32Array } {
  const { type, length, data, offsets } = column;
  if (offsets === undefined) return bytesBuffers(gathered(column));
  if (type.kind === "binary" || isValidText(data, offsets, length)) {
    return { data: data.subarray(0, offsets[length]), valueOffsets: offsets.subarray(0, length + 1) };
  }
  const repaired = Array.from({ length }, (_, row) => column.get(row));
  return bytesBuffers(columnOf(type, repaired) as BytesColumn);
}

function monthsDaysNanos(column: ObjectColumn): Int32Array {
  const words = new Int32Array(4 * column.length);
  const nanos = new BigInt64Array(words.buffer);
  for (let row = 0; row < column.length; row++) {
    const interval = column.get(row) as CalendarInterval | null;
    if (interval === null) continue;
    const exact = BigInt(interval.micros) * 1000n;
    words.set([interval.months, interval.days], 4 * row);
    nanos[2 * row + 1] = exact;
    if (nanos[2 * row + 1] !== exact) {
      throw new MillraceError("ARITHMETIC_OVERFLOW", "An interval's time part is too long for Arrow's nanoseconds.");
    }
  }
  return words;
}

function buffersOf(column: Column, type: arrow.DataType): object {
  const { length } = column;
  const childOf = (child: Column, parent: arrow.DataType, index: number) =>
    toArrowData(child, parent.children[index].type);
  switch (column.layout) {
    case "boolean":
      return { data: column.bits.subarray(0, bitmapBytes(length)) };
    case "number":
      return { data: column.values.subarray(0, length) };
    case "int64": {
      const words = column.words.byteOffset % 8 === 0 ? column.words : column.words.slice();
      return { data: new BigInt64Array(words.buffer, words.byteOffset, length) };
    }
    case "decimal":
      return { data: new Uint32Array(column.words.buffer, column.words.byteOffset, 4 * length) };
    case "bytes":
      return bytesBuffers(column);
    case "list":
      return { valueOffsets: column.offsets.subarray(0, length + 1), child: childOf(column.elements, type, 0) };
    case "map": {
      const entry: arrow.Struct = type.children[0].type;
      const children = [childOf(column.keys, entry, 0), childOf(column.values, entry, 1)];
      const child = arrow.makeData({ type: entry, length: column.keys.length, children });
      return { valueOffsets: column.offsets.subarray(0, length + 1), child };
    }
    case "struct":
      return { children: column.children.map((child, index) => childOf(child, type, index)) };
    case "object":
      return column.type.kind === "null" ? {} : { data: monthsDaysNanos(column) };
  }
}

/** The column as Arrow data over the same memory. Only scattered or invalid text and calendar intervals are copied. */
function toArrowData(column: Column, type: arrow.DataType): arrow.Data {
  const { length, validity } = column;
  const nulls = validity === null ? {} : { nullBitmap: validity.subarray(0, bitmapBytes(length)) };
  return arrow.makeData({ type, length, ...nulls, ...buffersOf(column, type) });
}

export function toArrowVector(column: Column): arrow.Vector {
  return new arrow.Vector([toArrowData(column, toArrowType(column.type))]);
}

/** Give every batch of a table or stream the same `schema`: apache-arrow's writer closes, in silence, on another. */
function toRecordBatch(batch: Batch, schema: arrow.Schema): arrow.RecordBatch {
  const children = batch.columns.map((column, index) => toArrowData(column, schema.fields[index].type));
  const type = new arrow.Struct(schema.fields);
  return withExactSchema(schema, arrow.makeData({ type, length: batch.length, children }));
}

/** `RecordBatch`'s constructor merges fields of equal name, which a join's result may have. */
function withExactSchema(schema: arrow.Schema, data: arrow.Data<arrow.Struct>): arrow.RecordBatch {
  return Object.assign(new arrow.RecordBatch(schema, data), { schema, data });
}

export function toArrowTable(schema: StructType, batches: readonly Batch[]): arrow.Table {
  const arrowSchema = toArrowSchema(schema);
  return new arrow.Table(
    arrowSchema,
    batches.map((batch) => toRecordBatch(batch, arrowSchema)),
  );
}

/**
 * Writes Arrow's IPC stream format a batch at a time, uncompressed. What it returns is a copy, so it keeps no fetch
 * buffer alive. The schema goes out with whichever call is first.
 */
export class ArrowStreamEncoder {
  readonly #schema: arrow.Schema;
  readonly #writer = new CollectingWriter();

  constructor(schema: StructType) {
    this.#schema = toArrowSchema(schema);
    this.#writer.reset(undefined, this.#schema);
  }

  encode(batch: Batch): Buffer {
    this.#writer.write(toRecordBatch(batch, this.#schema));
    return this.#writer.take();
  }

  end(): Buffer {
    this.#writer.finish();
    return this.#writer.take();
  }
}

/** Hands over what has been written so far, which the library's own queue does only asynchronously or at the end. */
class CollectingWriter extends arrow.RecordBatchStreamWriter {
  readonly #pieces: Uint8Array[] = [];

  protected override _write(chunk: Parameters<typeof arrow.util.toUint8Array>[0]): this {
    if (this._started) this.#pieces.push(arrow.util.toUint8Array(chunk));
    return this;
  }

  take(): Buffer {
    claimMemory(this.#pieces.reduce((bytes, piece) => bytes + piece.length, 0));
    return Buffer.concat(this.#pieces.splice(0));
  }
}
