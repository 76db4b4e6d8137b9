import { MillraceError } from "../../../../platform/error.ts";
import { BINARY, type DataType, INT, STRING, type StructType, sameType } from "../../../../schemas/data-type.ts";
import type { Batch } from "../../../columns/batch.ts";
import { isNullAt } from "../../../columns/bitmap.ts";
import type { BytesColumn, Column, ListColumn, NumberColumn, StructColumn } from "../../../columns/column.ts";
import { NO_REFUSALS } from "../../../streaming/commit/refusals.ts";
import type { Refusals } from "../../../streaming/commit/sink.ts";
import { RecordFields, type Span } from "../records/batch-encoder.ts";
import { HEADERS } from "../records/record-columns.ts";
import { isInternalTopic, unknownPartition } from "../topic-name.ts";
import { checkSize, type RecordWriter, roomFor, type WriterSettings } from "./record-writer.ts";
import type { Rules, TopicRules } from "./topic-rules.ts";

/** The columns that the sink uses, with the types that each may have. It ignores all others, as Spark does. */
const COLUMN_TYPES = {
  topic: [STRING],
  partition: [INT],
  key: [STRING, BINARY],
  value: [STRING, BINARY],
  headers: [HEADERS],
} satisfies Record<string, DataType[]>;

type ColumnName = keyof typeof COLUMN_TYPES;

function invalidRows(message: string): MillraceError {
  return new MillraceError("KAFKA_INVALID_SINK_SCHEMA", message);
}

/** The column's position, or -1 if it is missing or can only hold null. */
function findColumn({ fields }: StructType, name: ColumnName): number {
  const index = fields.findIndex((field) => field.name === name);
  if (index < 0 || fields[index].type.kind === "null") return -1;
  if (COLUMN_TYPES[name].some((type) => sameType(type, fields[index].type))) return index;
  const wanted = COLUMN_TYPES[name].join(" or ");
  throw invalidRows(
    `The kafka sink's column \`${name}\` must be ${wanted}, not ${fields[index].type}. Convert it first.`,
  );
}

function point(span: Span, column: BytesColumn | undefined, row: number): void {
  if (column === undefined || isNullAt(column.validity, row)) {
    span.length = -1;
    return;
  }
  span.data = column.data;
  span.start = column.starts[row];
  span.length = column.ends[row] - span.start;
}

interface RecordColumns {
  readonly topics?: Column;
  readonly partitions?: NumberColumn;
  readonly keys?: BytesColumn;
  readonly values?: BytesColumn;
  readonly headers?: ListColumn;
}

/** The most that the lengths of a key and a value, and a count of no headers, take. */
const LENGTHS_BYTES = 11;

function longest(column: BytesColumn | undefined, rows: number): number {
  if (column === undefined) return 0;
  const { starts, ends } = column;
  let most = 0;
  for (let row = 0; row < rows; row++) most = Math.max(most, ends[row] - starts[row]);
  return most;
}

function invalidRow(fault: string): MillraceError {
  return new MillraceError("KAFKA_INVALID_RECORD", `A row for the kafka sink ${fault}.`);
}

/** Turns rows into records, straight from their columns' bytes. */
export class RowRecords {
  readonly #topic: string | undefined;
  readonly #positions: readonly number[];
  readonly #needsKey: boolean;
  readonly #fields = new RecordFields();

  /** Throws unless the schema suits the sink. `topic` is the option of that name. The rows of a table need a key. */
  constructor(schema: StructType, topic: string | undefined, needsKey = false) {
    const names = schema.fields.map((field) => field.name);
    if (!names.includes("value")) {
      throw invalidRows(
        `The kafka sink needs a column \`value\`, but the rows have ${names.join(", ")}. ` +
          'To write them as JSON, add selectExpr("to_json(struct(*)) AS value").',
      );
    }
    if (topic === undefined && !names.includes("topic")) {
      throw new MillraceError("MISSING_OPTION", "The kafka sink needs the option `topic`, or a column of that name.");
    }
    this.#topic = topic;
    const others = (["partition", "key", "value", "headers"] as const).map((name) => findColumn(schema, name));
    this.#positions = [topic === undefined ? findColumn(schema, "topic") : -1, ...others];
    this.#needsKey = needsKey;
    if (!needsKey || findColumn(schema, "key") >= 0) return;
    throw invalidRows(
      "This query updates or deletes rows, so the kafka sink needs a column `key` that identifies each, as in " +
        'selectExpr("string(id) AS key", "to_json(struct(*)) AS value").',
    );
  }

  /** The columns that say which earlier record a record replaces, when its topic is compacted. */
  get keyColumns(): number[] {
    return this.#positions.slice(0, 3).filter((position) => position >= 0);
  }

  /** Finds the rows that no broker would take. It also looks up all of the batch's topics, in one go. */
  async screen(batch: Batch, topicRules: TopicRules, settings: WriterSettings): Promise<Refusals> {
    const columns = this.#columnsOf(batch);
    const names = Array.from({ length: this.#topic === undefined ? batch.length : 0 }, (_, row) =>
      this.#topicAt(columns, row),
    );
    // Trouble with the one topic of the option is no record's fault.
    const only = this.#topic === undefined ? undefined : await topicRules.require(this.#topic);
    if (only !== undefined && this.#surelyFits(batch, columns, only, settings)) return NO_REFUSALS;
    await topicRules.lookUp(new Set(names.filter((name) => name !== null).filter((name) => !isInternalTopic(name))));
    const refusals = new Map<number, MillraceError>();
    const refreshed = new Set<string>();
    for (let row = 0; row < batch.length; row++) {
      const name = this.#topic ?? names[row];
      if (name === null) {
        refusals.set(row, invalidRow("has a null `topic`. Give it one, or set the option `topic`"));
        continue;
      }
      if (this.#topic === undefined && isInternalTopic(name)) {
        refusals.set(row, invalidRow(`names the internal topic ${name}`));
        continue;
      }
      let rules = topicRules.get(name) as Rules | MillraceError;
      const chosen = columns.partitions?.get(row) ?? null;
      // The partition may be newer than what we know.
      if (!(rules instanceof MillraceError) && chosen !== null && chosen >= rules.partitions && !refreshed.has(name)) {
        refreshed.add(name);
        topicRules.forget(name);
        rules = await topicRules.require(name);
      }
      const error = rules instanceof MillraceError ? rules : this.#check(columns, row, name, rules, settings);
      if (error !== undefined) refusals.set(row, error);
    }
    return refusals;
  }

  /** The batch must have passed `screen`. */
  async write(batch: Batch, writer: RecordWriter, timestampMs: number): Promise<void> {
    const columns = this.#columnsOf(batch);
    for (let row = this.#addFrom(0, batch.length, columns, writer, timestampMs); row < batch.length; ) {
      await writer.makeRoom(this.#topicAt(columns, row) as string, columns.partitions?.get(row) ?? null);
      row = this.#addFrom(row, batch.length, columns, writer, timestampMs);
    }
  }

  #columnsOf(batch: Batch): RecordColumns {
    const [topics, partitions, keys, values, headers] = this.#positions.map((position) => batch.columns[position]);
    // A row that is taken back is a tombstone.
    return { topics, partitions, keys, ...(!batch.retracts && { values, headers }) } as RecordColumns;
  }

  /** The usual batch has keys and values alone, and is passed on their lengths. */
  #surelyFits({ length }: Batch, columns: RecordColumns, rules: Rules, settings: WriterSettings): boolean {
    const { partitions, keys, values, headers } = columns;
    if (partitions !== undefined || headers !== undefined) return false;
    if ((rules.needsKey || this.#needsKey) && keys?.validity !== null) return false;
    return longest(keys, length) + longest(values, length) + LENGTHS_BYTES <= roomFor(rules, settings);
  }

  #check(
    columns: RecordColumns,
    row: number,
    topic: string,
    rules: Rules,
    settings: WriterSettings,
  ): MillraceError | undefined {
    const fields = this.#fieldsAt(columns, row);
    const partition = columns.partitions?.get(row) ?? 0;
    if (partition < 0 || partition >= rules.partitions) return unknownPartition({ topic, partition }, rules.partitions);
    if (rules.needsKey && fields.key.length < 0) {
      return invalidRow(`is without key, which the compacted topic ${topic} does not take. Give it a \`key\``);
    }
    if (this.#needsKey && fields.key.length < 0) return invalidRow("has a null `key`, so it could never be replaced");
    for (let i = 0; i < fields.headerCount; i++) {
      if (fields.header(i, 0).length < 0) return invalidRow("has a header with a null key, which Kafka forbids");
    }
    return checkSize(topic, fields, rules, settings);
  }

  /** Returns the first row that the writer had no room for. */
  #addFrom(start: number, end: number, columns: RecordColumns, writer: RecordWriter, timestampMs: number): number {
    const { partitions } = columns;
    for (let row = start; row < end; row++) {
      const topic = this.#topicAt(columns, row) as string;
      if (!writer.add(topic, partitions?.get(row) ?? null, this.#fieldsAt(columns, row), timestampMs)) return row;
    }
    return end;
  }

  #topicAt({ topics }: RecordColumns, row: number): string | null {
    return this.#topic ?? (topics?.get(row) as string | null | undefined) ?? null;
  }

  #fieldsAt({ keys, values, headers }: RecordColumns, row: number): RecordFields {
    const fields = this.#fields;
    point(fields.key, keys, row);
    point(fields.value, values, row);
    fields.headerCount = 0;
    if (headers === undefined) return fields;
    const { children } = headers.elements as StructColumn;
    const first = headers.offsets[row];
    fields.headerCount = isNullAt(headers.validity, row) ? 0 : headers.offsets[row + 1] - first;
    for (let i = 0; i < fields.headerCount; i++) {
      point(fields.header(i, 0), children[0] as BytesColumn, first + i);
      point(fields.header(i, 1), children[1] as BytesColumn, first + i);
    }
    return fields;
  }
}
