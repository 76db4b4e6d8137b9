import { MillraceError, OutageError } from "../../../../platform/error.ts";
import { BINARY, type DataType } from "../../../../schemas/data-type.ts";
import type { RegistryClient, SchemaKey } from "../../../../schemas/registry/client.ts";
import { Refusal } from "../../../../schemas/registry/http.ts";
import { remember } from "../../../../schemas/registry/unknown-keys.ts";
import { isNullAt } from "../../../columns/bitmap.ts";
import { createBuilder } from "../../../columns/builder.ts";
import { BytesColumn, type Column } from "../../../columns/column.ts";
import { appendRow } from "../../../columns/concat.ts";
import type { Origin } from "../../../columns/origin.ts";
import { asBuffer } from "../../../columns/utf8.ts";
import type { Decoder, RecordFault, RowReporter } from "../../../formats/decoder.ts";
import { type ParseMode, reportFault } from "../../../formats/faults.ts";
import { framingHeader, prefixLength, readMessageIndexes, schemaKeyAt } from "../../../formats/registry-framing.ts";
import { WireCursor } from "../../../formats/wire-cursor.ts";
import type { BatchEvaluator, BatchFunctionContext, BatchInput } from "../../definition.ts";
import { type ParsedSchema, parseRegistered } from "./parsed-schema.ts";

const MAX_CACHED = 1000;
const FRAMING_CODE = "MALFORMED_REGISTRY_FRAMING";

/** What to make of framed records. */
export interface FramedReading {
  readonly type: DataType;
  readonly mode: ParseMode;
  /** Throws if none of the records that this schema wrote can be read. */
  decoderOf(writer: ParsedSchema, messageIndexes: readonly number[]): Decoder;
}

/** A batch's records, with where each payload starts, and what is wrong with them so far. */
interface Frames {
  readonly input: BytesColumn;
  readonly payloadStarts: Int32Array;
  /** The prefixes that came in headers, by row. */
  readonly headers: Map<number, Buffer>;
  readonly faults: Map<number, RecordFault>;
}

/** The records that one schema wrote, or one message of it. */
interface Group {
  readonly rows: readonly number[];
  readonly decoder: Decoder | RecordFault;
}

function unframed({ data, starts, ends }: BytesColumn, row: number): RecordFault {
  const opening = data.subarray(starts[row], Math.min(ends[row], starts[row] + 5));
  const found = opening.length === 0 ? "it is empty" : `it starts with the bytes ${opening.toString("hex")}`;
  const hint = /^\s*[[{]/.test(opening.toString("latin1"))
    ? "It looks like plain JSON: read it with from_json."
    : "Its producer may not use a registry's serializer: try from_avro or from_protobuf.";
  return { code: FRAMING_CODE, message: `The record names no schema: ${found}.`, hint };
}

function stray(key: SchemaKey): RecordFault {
  return {
    code: "SCHEMA_NOT_FOUND",
    message: `The record names schema ${key}, which is unlike any known one. Many records name unknown schemas, so the registry was not asked.`,
    hint: "Its producer may not use a registry's serializer.",
  };
}

/** A schema that cannot be used spoils the records that name it, and no others. */
function faultOf(error: unknown, key: SchemaKey): RecordFault {
  if (!(error instanceof MillraceError)) throw error;
  return { code: error.code, message: `The record was written with schema ${key}. ${error.message}` };
}

function addTo<Key>(groups: Map<Key, number[]>, key: Key): number[] {
  const rows = groups.get(key) ?? [];
  groups.set(key, rows);
  return rows;
}

/** Sorts a batch's records by the schema that each names, decodes each kind together, and puts them back in order. */
export class RegistryEvaluator implements BatchEvaluator {
  readonly #client: RegistryClient;
  readonly #reading: FramedReading;
  readonly #headerKey: Buffer;
  readonly #cursor = new WireCursor();
  readonly #writers = new Map<SchemaKey, ParsedSchema | RecordFault>();
  /** Not the client's to keep, since each query that reads a topic meets the same strays. */
  readonly #passedOver = new Map<SchemaKey, true>();
  readonly #decoders = new Map<string, Decoder | RecordFault>();

  constructor(client: RegistryClient, reading: FramedReading, isKey: boolean) {
    this.#client = client;
    this.#reading = reading;
    this.#headerKey = framingHeader(isKey);
  }

  async evaluate({ args, origin }: BatchInput, report: RowReporter, { signal }: BatchFunctionContext): Promise<Column> {
    const input = args[0] as BytesColumn;
    const frames: Frames = {
      input,
      payloadStarts: input.starts.slice(0, input.length),
      headers: new Map(),
      faults: new Map(),
    };
    const groups: Group[] = [];
    // Every schema is fetched before anything is reported, so that an outage leaves no record blamed.
    for (const [key, rows] of this.#rowsBySchema(frames, origin)) {
      const isInHeader = frames.headers.has(rows[0]);
      const isStray = !isInHeader && rows.length === 1 && this.#passesOver(key);
      const writer = isStray ? stray(key) : await this.#writer(key, isInHeader, signal);
      if ("code" in writer) groups.push({ rows, decoder: writer });
      else if (writer.format !== "PROTOBUF") groups.push({ rows, decoder: this.#decoder(key, writer, []) });
      else groups.push(...this.#groupsByMessage(key, writer, rows, frames));
    }
    const columns = groups.map((group) => this.#decode(group, frames, report));
    const failed = new Set<number>();
    for (const [row, fault] of [...frames.faults].sort(([a], [b]) => a - b)) {
      if (!reportFault(report, this.#reading.mode, row, fault)) failed.add(row);
    }
    if (groups[0]?.rows.length === input.length && columns[0] !== null && failed.size === 0) return columns[0];
    return this.#interleave(groups, columns, frames, failed);
  }

  #rowsBySchema(
    { input, payloadStarts, headers, faults }: Frames,
    origin: Origin | undefined,
  ): Map<SchemaKey, number[]> {
    const { data, starts, ends, validity } = input;
    const bySchema = new Map<SchemaKey, number[]>();
    let lastKey: SchemaKey | undefined;
    let rows: number[] = [];
    for (let row = 0; row < input.length; row++) {
      if (isNullAt(validity, row)) continue;
      const header = origin?.records.header?.(origin.indexes === null ? row : origin.indexes[row], this.#headerKey);
      const length = header ? prefixLength(header, 0, header.length) : prefixLength(data, starts[row], ends[row]);
      if (length === 0) {
        faults.set(
          row,
          header
            ? { code: FRAMING_CODE, message: `The header ${this.#headerKey} names no schema.` }
            : unframed(input, row),
        );
        continue;
      }
      if (header) headers.set(row, asBuffer(header));
      else payloadStarts[row] += length;
      const key = header ? schemaKeyAt(asBuffer(header), 0) : schemaKeyAt(data, starts[row]);
      if (key !== lastKey) rows = addTo(bySchema, key);
      lastKey = key;
      rows.push(row);
    }
    return bySchema;
  }

  #groupsByMessage(key: SchemaKey, writer: ParsedSchema, rows: readonly number[], frames: Frames): Group[] {
    const { input, payloadStarts, headers, faults } = frames;
    const cursor = this.#cursor;
    const byIndexes = new Map<string, number[]>();
    let last: readonly number[] = [];
    let same: number[] = [];
    for (const row of rows) {
      const header = headers.get(row);
      if (cursor.data !== (header ?? input.data)) cursor.attach(header ?? input.data);
      if (header) cursor.open(prefixLength(header, 0, header.length), header.length);
      else cursor.open(payloadStarts[row], input.ends[row]);
      const indexes = readMessageIndexes(cursor);
      if (cursor.problem !== null) {
        faults.set(row, { code: FRAMING_CODE, message: `The record's message indexes are broken: ${cursor.problem}.` });
        continue;
      }
      if (!header) payloadStarts[row] = cursor.at;
      if (indexes !== last) same = addTo(byIndexes, String(indexes));
      last = indexes;
      same.push(row);
    }
    return [...byIndexes].map(([indexes, each]) => ({
      rows: each,
      decoder: this.#decoder(key, writer, indexes.split(",").map(Number)),
    }));
  }

  /** In a flood, an unlikely key is not worth a request until it comes a second time, as random bytes do not. */
  #passesOver(key: SchemaKey): boolean {
    return this.#client.addsToFlood(key) && !this.#passedOver.has(key) && remember(this.#passedOver, key, true);
  }

  async #writer(key: SchemaKey, isInHeader: boolean, signal: AbortSignal): Promise<ParsedSchema | RecordFault> {
    const known = this.#writers.get(key);
    if (known !== undefined) return known;
    const registered = await this.#client.schema(key, signal, isInHeader).catch((error) => {
      if (error instanceof OutageError || error instanceof Refusal) throw error;
      return faultOf(error, key);
    });
    if (registered === undefined) {
      const hint = "Check that its producer uses the same registry.";
      return {
        code: "SCHEMA_NOT_FOUND",
        message: `The record names schema ${key}, which the registry does not have.`,
        hint,
      };
    }
    if ("code" in registered) return registered;
    const writer = await parseRegistered(registered).catch((error) => faultOf(error, key));
    if (this.#writers.size === MAX_CACHED) this.#writers.clear();
    this.#writers.set(key, writer);
    return writer;
  }

  #decoder(key: SchemaKey, writer: ParsedSchema, messageIndexes: readonly number[]): Decoder | RecordFault {
    const name = `${key} ${messageIndexes}`;
    let decoder = this.#decoders.get(name);
    if (decoder !== undefined) return decoder;
    try {
      decoder = this.#reading.decoderOf(writer, messageIndexes);
    } catch (error) {
      decoder = faultOf(error, key);
    }
    if (this.#decoders.size === MAX_CACHED) this.#decoders.clear();
    this.#decoders.set(name, decoder);
    return decoder;
  }

  #decode({ rows, decoder }: Group, { input, payloadStarts, faults }: Frames, report: RowReporter): Column | null {
    if ("code" in decoder) {
      for (const row of rows) faults.set(row, decoder);
      return null;
    }
    const starts = new Int32Array(rows.length);
    const ends = new Int32Array(rows.length);
    for (let i = 0; i < rows.length; i++) {
      starts[i] = payloadStarts[rows[i]];
      ends[i] = input.ends[rows[i]];
    }
    return decoder.decode(new BytesColumn(BINARY, rows.length, null, input.data, starts, ends), {
      malformed: (index, fault) => faults.set(rows[index], faults.get(rows[index]) ?? fault),
      failed: (index, error) => report.failed(rows[index], error),
      warn: (message) => report.warn(message),
    });
  }

  #interleave(
    groups: readonly Group[],
    columns: readonly (Column | null)[],
    { input }: Frames,
    failed: ReadonlySet<number>,
  ): Column {
    const sources = new Array<Column | null>(input.length).fill(null);
    const positions = new Int32Array(input.length);
    for (const [group, { rows }] of groups.entries()) {
      for (let i = 0; i < rows.length; i++) {
        sources[rows[i]] = columns[group];
        positions[rows[i]] = i;
      }
    }
    for (const row of failed) sources[row] = null;
    const builder = createBuilder(this.#reading.type, input.length);
    for (let row = 0; row < input.length; row++) {
      const source = sources[row];
      if (source === null) builder.appendNull();
      else appendRow(builder, source, positions[row]);
    }
    return builder.finish();
  }
}
