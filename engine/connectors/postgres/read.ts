import { MillraceError } from "../../../platform/error.ts";
import { parseOptions } from "../../../platform/options.ts";
import { didYouMean } from "../../../platform/suggest.ts";
import { asNullable, field, type StructType, sameType, structType } from "../../../schemas/data-type.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import type { Value } from "../../../schemas/value.ts";
import { UTC } from "../../../schemas/values/time-zone.ts";
import { BATCH_ROWS, type Batch } from "../../columns/batch.ts";
import { columnOf } from "../../columns/builder.ts";
import type { ReadRequest } from "../../plan/syntax/query.ts";
import type { ScanFilter, ScanRequest, Table } from "../../plan/table.ts";
import { ADDRESS_OPTIONS, type Address, addressOf, quoted } from "./address.ts";
import { describeTable, findColumn, type TableColumn, type TableFacts } from "./catalog.ts";
import { Connection } from "./connection.ts";
import { comesAsList, type FromText, fromTextFor, OUTPUT_SETTINGS } from "./from-text.ts";
import { toTextFor } from "./to-text.ts";
import { naturalTypeOf } from "./types.ts";

/** A stream reads the table again once it has rested this many times as long as the last read took. */
const REST_FACTOR = 9;
const MOST_SHOWN_CHARACTERS = 100;

/** The types whose order is the same on both sides, with what to cast a bound to. */
const ORDERED = new Map(
  Object.entries({ int2: "int8", int4: "int8", int8: "int8", date: "date", timestamptz: "timestamptz" }),
);
/** A bound that the server is sure to read: a whole number, or a time in the years 1 to 9999. */
const PLAIN_BOUND = /^(-?\d+|\d{4}-[-\d :.+]+)$/;

class PostgresTable implements Table {
  readonly kind = "table";
  readonly name: string;
  readonly schema: StructType;
  readonly estimatedRows: number | undefined;
  readonly #address: Address;
  readonly #sqlName: string;
  readonly #columns: readonly TableColumn[];
  readonly #fromTexts: readonly FromText[];
  #version = 0;
  #freshUntil = 0;

  constructor(address: Address, facts: TableFacts, schema: StructType, settings: SqlSettings) {
    this.name = `postgres ${address.server} ${address.table}`;
    this.schema = schema;
    this.estimatedRows = facts.estimatedRows > 0 ? facts.estimatedRows : undefined;
    this.#address = address;
    this.#sqlName = `${quoted(facts.schema)}.${quoted(facts.name)}`;
    this.#columns = schema.fields.map(({ name }) => {
      const column = findColumn(facts, name);
      if (column !== undefined) return column;
      const others = facts.columns.map((each) => each.name);
      const problem = `The PostgreSQL table ${address.table} has no column \`${name}\`.${didYouMean(name, others)}`;
      throw new MillraceError("POSTGRES_TABLE_MISMATCH", problem);
    });
    this.#fromTexts = schema.fields.map(({ type }, index) => fromTextFor(type, this.#columns[index].type, settings));
  }

  /** Nothing tells cheaply whether a table has changed, so it counts as changed once it has rested. */
  version(): number {
    return performance.now() < this.#freshUntil ? this.#version : ++this.#version;
  }

  async *scan({ columns, filters, signal }: ScanRequest): AsyncIterable<Batch> {
    const connection = await Connection.open(this.#address);
    const query = (text: string, values?: unknown[]) =>
      connection.unlessAborted(signal, () => connection.query(text, values));
    const startedAt = performance.now();
    try {
      const values: unknown[] = [];
      const tests = filters.flatMap((filter) => this.#testFor(filter, (value) => `$${values.push(value)}`) ?? []);
      const selected = columns.map((index) => {
        const { name, type } = this.#columns[index];
        return comesAsList(this.schema.fields[index].type, type) ? `to_json(${quoted(name)}::text[])` : quoted(name);
      });
      await query(`BEGIN READ ONLY; SET LOCAL cursor_tuple_fraction = 1; ${OUTPUT_SETTINGS}`);
      const select = `SELECT ${selected} FROM ${this.#sqlName} WHERE ${["true", ...tests].join(" AND ")}`;
      await query(`DECLARE scan NO SCROLL CURSOR FOR ${select}`, values);
      for (let length = BATCH_ROWS; length === BATCH_ROWS; ) {
        const rows = await query(`FETCH ${BATCH_ROWS} FROM scan`);
        length = rows.length;
        const read = (index: number, place: number) => rows.map((row) => this.#valueOf(index, row[place]));
        if (length > 0)
          yield {
            length,
            columns: columns.map((index, place) => columnOf(this.schema.fields[index].type, read(index, place))),
          };
      }
      this.#freshUntil = performance.now() + REST_FACTOR * (performance.now() - startedAt);
    } finally {
      connection.close();
    }
  }

  #valueOf(index: number, text: string | null): Value {
    const value = text === null ? null : this.#fromTexts[index](text);
    const { name, type } = this.schema.fields[index];
    if (value !== null || text === null || (text === "null" && this.#columns[index].type.name.startsWith("json")))
      return value;
    throw new MillraceError(
      "POSTGRES_UNREADABLE_VALUE",
      `The column \`${name}\` of the PostgreSQL table ${this.#address.table} has ` +
        `${JSON.stringify(text.slice(0, MOST_SHOWN_CHARACTERS))}, which is no ${type}. Read it as a string, with schema().`,
    );
  }

  /** Only where the server is sure to keep every row that the engine would. */
  #testFor(filter: ScanFilter, bind: (value: unknown) => string): string | undefined {
    const index = this.schema.fields.findIndex(({ name }) => name === filter.path[0]);
    const { name, type } = this.#columns[index];
    const ours = this.schema.fields[index].type;
    if (filter.path.length > 1 || type.isArray || !sameType(ours, naturalTypeOf(type))) return undefined;
    if (!("value" in filter || "values" in filter)) return undefined;
    const bounds = "values" in filter ? filter.values : [filter.value];
    if (bounds.includes(null)) return undefined;
    const texts = bounds.map(toTextFor(ours, type, UTC));
    const operator = filter.operator === "in" ? "=" : filter.operator;
    const isText = type.name === "text" || type.name === "varchar";
    const cast = isText && operator === "=" ? "text" : ORDERED.get(type.name);
    if (cast === undefined || texts.some((text) => (isText ? text.includes("\0") : !PLAIN_BOUND.test(text))))
      return undefined;
    return `${quoted(name)} ${operator} ANY (${bind(texts)}::${cast}[])`;
  }
}

export async function readTable(request: ReadRequest, settings: SqlSettings): Promise<Table> {
  if (request.paths.length > 0)
    throw new MillraceError("INVALID_OPTION", "postgres takes no path. Set the options `url` and `table`.");
  const address = addressOf(parseOptions("the postgres reader", ADDRESS_OPTIONS, request.options));
  const connection = await Connection.open(address);
  const facts = await describeTable(connection, address).finally(() => connection.close());
  if (facts === undefined) {
    const problem = `PostgreSQL at ${address.server} has no table ${address.table}. The name's case counts.`;
    throw new MillraceError("TABLE_OR_VIEW_NOT_FOUND", problem);
  }
  const natural = structType(
    facts.columns.map(({ name, type, notNull }) => field(name, naturalTypeOf(type), !notNull)),
  );
  return new PostgresTable(address, facts, request.schema ? asNullable(request.schema) : natural, settings);
}
