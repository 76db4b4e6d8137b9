import { loadArrow } from "../../../engine/columns/arrow.ts";
import type { Batch } from "../../../engine/columns/batch.ts";
import { claimMemory } from "../../../engine/columns/memory-meter.ts";
import { csvLineWriter } from "../../../engine/formats/csv/line-writer.ts";
import { REPLY_STYLE } from "../../../engine/formats/json/style.ts";
import { JsonWriter } from "../../../engine/formats/json/writer.ts";
import { MillraceError } from "../../../platform/error.ts";
import type { DataType, StructType } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { describeSchema } from "../../ingest/local-ingest.ts";

export const MEDIA_TYPES = {
  json: "application/json",
  ndjson: "application/x-ndjson",
  csv: "text/csv",
  arrow: "application/vnd.apache.arrow.stream",
} as const;

export type ReplyFormat = keyof typeof MEDIA_TYPES;

type Encode = (schema: StructType, batches: AsyncIterable<Batch>) => AsyncIterable<Uint8Array>;

const COMMA = 0x2c;

/** A prepared lookup comes with the same schema each time. */
const rowWriters = new WeakMap<StructType, JsonWriter>();

/** A JSON reader keeps one of two equal keys, and the other column would be lost in silence. */
function rowWriter(schema: StructType): JsonWriter {
  const names = schema.fields.map(({ name }) => name);
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated === undefined) {
    const writer = rowWriters.get(schema) ?? new JsonWriter(schema, REPLY_STYLE);
    rowWriters.set(schema, writer);
    return writer;
  }
  throw new MillraceError(
    "COLUMN_ALREADY_EXISTS",
    `Two columns are named \`${repeated}\`, and a JSON row holds only one. Rename one with AS.`,
  );
}

async function* json(schema: StructType, batches: AsyncIterable<Batch>): AsyncIterable<Uint8Array> {
  const writer = rowWriter(schema);
  const head = `{"schema":${JSON.stringify(describeSchema(schema))},"rows":[`;
  let before = head;
  for await (const batch of batches) {
    const rows = writer.lines(batch, COMMA).subarray(0, -1);
    claimMemory(rows.length);
    yield Buffer.concat([Buffer.from(before), rows]);
    before = ",";
  }
  yield Buffer.from(before === head ? `${head}]}` : "]}");
}

async function* ndjson(schema: StructType, batches: AsyncIterable<Batch>): AsyncIterable<Uint8Array> {
  const writer = rowWriter(schema);
  for await (const batch of batches) yield writer.lines(batch);
}

/** A spreadsheet runs a cell that starts with one of these as a formula, unless an apostrophe comes first. */
function asPlainText(text: string): string {
  return /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/.test(text) ? `'${text}` : text;
}

/** A cell is what the JSON reply would show, without the quotes around a lone string. */
function cellWriter(type: DataType): (value: Value) => string {
  if (type.kind === "string") return (value) => asPlainText(value as string);
  if (type.kind === "binary") return (value) => asPlainText(Buffer.from(value as Uint8Array).toString("base64"));
  if (type.kind === "int" || type.kind === "long") return String;
  const writer = new JsonWriter(type, REPLY_STYLE);
  return (value) => {
    const text = writer.text(value);
    return text.startsWith('"') ? JSON.parse(text) : text;
  };
}

async function* csv(schema: StructType, batches: AsyncIterable<Batch>): AsyncIterable<Uint8Array> {
  const line = csvLineWriter();
  const cells = schema.fields.map(({ type }) => cellWriter(type));
  let text = `${line(schema.fields.map(({ name }) => asPlainText(name)))}\n`;
  for await (const { length, columns } of batches) {
    for (let row = 0; row < length; row++) {
      const values = columns.map((column) => column.get(row));
      text += `${line(values.map((value, index) => (value === null ? null : cells[index](value))))}\n`;
    }
    claimMemory(2 * text.length);
    yield Buffer.from(text);
    text = "";
  }
  if (text !== "") yield Buffer.from(text);
}

async function* arrow(schema: StructType, batches: AsyncIterable<Batch>): AsyncIterable<Uint8Array> {
  const encoder = new (await loadArrow()).ArrowStreamEncoder(schema);
  for await (const batch of batches) yield encoder.encode(batch);
  yield encoder.end();
}

/** None gives a byte before it has rows, so an error in computing the first of them is not preceded by half a reply. */
export const ENCODERS: Readonly<Record<ReplyFormat, Encode>> = { json, ndjson, csv, arrow };
