import type { Compiled } from "../../../platform/code.ts";
import { MillraceError } from "../../../platform/error.ts";
import { containsType, type DataType, STRING, structType } from "../../../schemas/data-type.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import { isNullAt } from "../../columns/bitmap.ts";
import { type Builder, BytesBuilder, createBuilder, type ListBuilder } from "../../columns/builder.ts";
import { type BytesColumn, type Column, StructColumn } from "../../columns/column.ts";
import type { Decoder, RecordFault, RowReporter } from "../decoder.ts";
import { reportFault } from "../faults.ts";
import { MAX_RECORD_BYTES, oversized } from "../limits.ts";
import { appendText } from "../valid-text.ts";
import { asView } from "../view.ts";
import { CLOSE_BRACE, NEWLINE, OPEN_BRACE } from "./ascii.ts";
import { misfitFault, syntaxFault } from "./diagnose.ts";
import { Fallback } from "./fallback.ts";
import { type ContainerType, type GeneratedReader, generateReader, isContainer, openerOf } from "./generate.ts";
import { type JsonReadOptions, zoneOf } from "./options.ts";
import { JsonParser } from "./parser.ts";
import { SimdReader } from "./simd/reader.ts";

/** A query that only ever sees a few records at a time never loads the WebAssembly module. */
const LEAST_SIMD_ROWS = 32;

export interface JsonDecoderSpec {
  /** The whole schema, with null allowed everywhere. */
  readonly type: DataType;
  /** The type of the result: `type`, or `type` without some fields of its structs. */
  readonly kept?: DataType;
  readonly options: JsonReadOptions;
  readonly settings: SqlSettings;
  /** A number or container in a string field keeps its exact text, as when Spark reads a file. */
  readonly keepsRawText?: boolean;
}

function repeatsName(type: DataType): boolean {
  return type.kind === "struct" && new Set(type.fields.map((each) => each.name)).size < type.fields.length;
}

/** Throws unless JSON can be read as `type`. */
export function checkJsonSchema(type: DataType, options: JsonReadOptions): asserts type is ContainerType {
  if (!isContainer(type)) {
    throw new MillraceError(
      "DATATYPE_MISMATCH.INVALID_JSON_SCHEMA",
      `The schema of JSON must be a struct, an array or a map, not ${type}.`,
    );
  }
  if (containsType(type, (each) => each.kind === "map" && each.key.kind !== "string")) {
    throw new MillraceError(
      "DATATYPE_MISMATCH.INVALID_JSON_MAP_KEY_TYPE",
      `JSON's keys are text, so each map in ${type} must have string keys.`,
    );
  }
  if (containsType(type, repeatsName)) {
    throw new MillraceError(
      "COLUMN_ALREADY_EXISTS",
      `A struct in ${type} has two fields of one name. Drop one of them.`,
    );
  }
  const corrupt = type.kind === "struct" && type.fields.find((each) => each.name === options.columnNameOfCorruptRecord);
  if (corrupt && corrupt.type.kind !== "string") {
    throw new MillraceError(
      "INVALID_CORRUPT_RECORD_TYPE",
      `The field \`${corrupt.name}\` holds the text of malformed records, so it must be a string, not ${corrupt.type}.`,
    );
  }
}

function without(type: ContainerType, name: string): ContainerType {
  return type.kind === "struct" ? structType(type.fields.filter((each) => each.name !== name)) : type;
}

/** Reads one JSON value from each row, as Spark's `from_json` does. */
export class JsonDecoder implements Decoder {
  readonly #options: JsonReadOptions;
  readonly #kept: ContainerType;
  /** The schema and the result without the field for corrupt records, which is never read from a record. */
  readonly #schema: ContainerType;
  readonly #parsed: ContainerType;
  readonly #opener: number;
  readonly #fallback: Fallback;
  readonly #parser: JsonParser;
  readonly #reader: Compiled<GeneratedReader>;
  #simd: { readonly reader: SimdReader | undefined } | undefined;

  constructor({ type, kept = type, options, settings, keepsRawText = false }: JsonDecoderSpec) {
    checkJsonSchema(type, options);
    checkJsonSchema(kept, options);
    this.#options = options;
    this.#kept = kept;
    this.#schema = without(type, options.columnNameOfCorruptRecord);
    this.#parsed = without(kept, options.columnNameOfCorruptRecord);
    this.#opener = openerOf(type);
    this.#fallback = new Fallback(options, zoneOf(options, settings), keepsRawText);
    this.#parser = new JsonParser(options);
    this.#reader = generateReader(this.#schema, this.#parsed, this.#fallback);
  }

  source(): string {
    return this.#reader.source();
  }

  decode(input: BytesColumn, report: RowReporter): Column {
    const { length } = input;
    const builder = createBuilder(this.#parsed, length);
    const corruptRows = new Set<number>();
    const simd = length < LEAST_SIMD_ROWS ? undefined : this.#simdReader();
    this.#reader.value.attach(builder);
    simd?.begin();
    while (builder.length < length) {
      const leftRows = simd?.read(input, builder) ?? length;
      if (leftRows > 0)
        this.#readRows(input, Math.min(length, builder.length + leftRows), builder, report, corruptRows);
    }
    for (const warning of this.#fallback.warnings) report.warn(warning);
    this.#fallback.warnings.clear();
    return this.#withCorruptRecords(builder.finish(), input, corruptRows);
  }

  #simdReader(): SimdReader | undefined {
    this.#simd ??= { reader: SimdReader.open(this.#schema, this.#parsed, this.#fallback) };
    return this.#simd.reader;
  }

  /** Appends the rows up to `endRow` with the generated reader, whatever is in them. */
  #readRows(input: BytesColumn, endRow: number, builder: Builder, report: RowReporter, corruptRows: Set<number>): void {
    const { data, starts, ends, validity } = input;
    const view = asView(data);
    const { read } = this.#reader.value;
    const fallback = this.#fallback;
    const opener = this.#opener;
    for (let row = builder.length; row < endRow; row++) {
      if (isNullAt(validity, row)) {
        builder.appendNull();
        continue;
      }
      const start = starts[row];
      let end = ends[row];
      if (end > start && data[end - 1] === NEWLINE) end--;
      const isUsual =
        end - start > 1 && end - start <= MAX_RECORD_BYTES && data[start] === opener && data[end - 1] === opener + 2;
      if (isUsual && read(data, view, start, end) === end && fallback.misfit === null) continue;
      builder.truncate(row);
      const fault = this.#readCarefully(data, view, start, ends[row], builder);
      fallback.misfit = null;
      if (fault !== null) {
        if (reportFault(report, this.#options.mode, row, fault)) corruptRows.add(row);
        else builder.truncate(row);
      }
      if (builder.length > row) continue;
      const isRowOfNulls = this.#parsed.kind === "struct" && corruptRows.has(row);
      builder.append(isRowOfNulls ? this.#parsed.fields.map(() => null) : null);
    }
  }

  /** Reads a record that is faulty, or has something around its value. It appends a row if there is a result. */
  #readCarefully(data: Buffer, view: DataView, start: number, end: number, builder: Builder): RecordFault | null {
    if (end - start > MAX_RECORD_BYTES) return oversized(end - start);
    const parser = this.#parser.open(data, start, end);
    const first = parser.peek();
    if (first < 0) {
      this.#fallback.warnings.add("Some records are empty, which is not the same as null. They are read as null.");
      return null;
    }
    const row = builder.length;
    const next = this.#readContainer(data, view, parser.at, end, builder);
    if (next >= 0) {
      if (parser.open(data, next, end).peek() >= 0) {
        this.#fallback.warnings.add("Some records go on after their first JSON value. Only that value is read.");
      }
      return this.#fallback.misfit;
    }
    builder.truncate(row);
    const node = parser.value();
    if (node === undefined) return syntaxFault(data, start, end, parser.problem, this.#options);
    return misfitFault("", this.#schema, node);
  }

  #readContainer(data: Buffer, view: DataView, at: number, recordEnd: number, builder: Builder): number {
    // A container ends with a bracket, so nothing after the last one matters, and scan.ts has its invariant.
    let end = recordEnd;
    while (end > at && (data[end - 1] | 0x20) !== CLOSE_BRACE) end--;
    if (end === at) return -1;
    const { read, readElement } = this.#reader.value;
    if (data[at] === this.#opener) return read(data, view, at, end);
    if (data[at] !== OPEN_BRACE || readElement === undefined) return -1;
    const next = readElement(data, view, at, end);
    (builder as ListBuilder).commit();
    return next;
  }

  #withCorruptRecords(parsed: Column, input: BytesColumn, corruptRows: ReadonlySet<number>): Column {
    const kept = this.#kept;
    if (kept.kind !== "struct" || parsed.layout !== "struct") return parsed;
    const index = kept.fields.findIndex((each) => each.name === this.#options.columnNameOfCorruptRecord);
    if (index < 0) return parsed;
    const texts = new BytesBuilder(STRING, input.length);
    for (let row = 0; row < input.length; row++) {
      if (corruptRows.has(row)) appendText(texts, input.data, input.starts[row], input.ends[row]);
      else texts.appendNull();
    }
    return new StructColumn(kept, parsed.length, parsed.validity, parsed.children.toSpliced(index, 0, texts.finish()));
  }
}
