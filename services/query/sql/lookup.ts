import { literalOf } from "../../../engine/api/columns/literal.ts";
import type { Engine } from "../../../engine/api/session/engine.ts";
import { Session } from "../../../engine/api/session/session.ts";
import { type Batch, sliceBatch } from "../../../engine/columns/batch.ts";
import { columnBytes } from "../../../engine/columns/size.ts";
import type { Run } from "../../../engine/execution/operator.ts";
import type { Expr } from "../../../engine/plan/syntax/expr.ts";
import { parseStatement, type SqlParameters } from "../../../engine/sql/parse.ts";
import { MillraceError } from "../../../platform/error.ts";
import type { Value } from "../../../schemas/value.ts";
import type { Ingest, TableInfo } from "../../ingest/ingest.ts";
import { NO_FAULTS } from "../../ingest/local-ingest.ts";
import type { SqlRequest } from "./answer.ts";
import { ENCODERS } from "./formats.ts";
import type { SqlLimits } from "./limits.ts";
import { type LookupShape, lookupShapeOf } from "./lookup-shape.ts";
import { PreparedLookup } from "./prepared-lookup.ts";
import { serveTables } from "./served-tables.ts";

const LONGEST_SQL = 2048;
const MOST_ROWS_READ = 1024;
const MOST_BYTES_READ = 2 * 2 ** 20;
const MOST_PREPARED = 256;

/** Stands in a shape for the value of a parameter. */
class Parameter {
  readonly index: number;

  constructor(index: number) {
    this.index = index;
  }
}

/** The parse depends on the parameters' names and types but not on their values, so it is kept. */
const shapes = new Map<string, LookupShape | undefined>();

function shapeOf({ sql, args = {} }: SqlRequest): LookupShape | undefined {
  if (sql.length > LONGEST_SQL) return undefined;
  const given = Object.values(args).map((value) => literalOf(value) as Expr & { readonly kind: "literal" });
  const names = Object.keys(args);
  const key = JSON.stringify([sql, Array.isArray(args), names, given.map(({ type }) => String(type))]);
  if (key.length > 2 * LONGEST_SQL) return undefined;
  if (!shapes.has(key)) {
    const standIns = given.map((each, index) => ({ ...each, value: new Parameter(index) as unknown as Value }));
    remember(
      shapes,
      key,
      parseShape(sql, Array.isArray(args) ? standIns : Object.fromEntries(names.map((name, i) => [name, standIns[i]]))),
    );
  }
  const shape = shapes.get(key);
  return (
    shape && {
      ...shape,
      constants: shape.constants.map((each) => (each instanceof Parameter ? given[each.index].value : each)),
    }
  );
}

function parseShape(sql: string, parameters: SqlParameters): LookupShape | undefined {
  const statement = parseStatement(sql, parameters);
  return statement.kind === "query" ? lookupShapeOf(statement.query) : undefined;
}

function remember<T>(cache: Map<string, T>, key: string, value: T): T {
  if (cache.size >= MOST_PREPARED) cache.clear();
  cache.set(key, value);
  return value;
}

async function* firstRows(batches: readonly Batch[], limit: number): AsyncIterable<Batch> {
  let left = limit;
  for (const batch of batches) {
    if (left > 0) yield sliceBatch(batch, 0, Math.min(left, batch.length));
    left -= batch.length;
  }
}

/** Answers, on this thread, the queries that cannot run away: plain picks of a few rows of a live table, as by its key. */
export class Lookups {
  readonly #engine: Engine;
  readonly #ingest: Ingest;
  readonly #mostRows: number;
  readonly #prepared = new Map<string, Promise<PreparedLookup>>();
  #tables: readonly TableInfo[] = [];

  constructor({ settings, logger }: Engine, ingest: Ingest, { maxRows }: SqlLimits) {
    this.#engine = new Session({ ...settings, logger }).engine;
    this.#ingest = ingest;
    this.#mostRows = Math.min(MOST_ROWS_READ, maxRows);
    serveTables(this.#engine, {
      tables: () => this.#tables,
      scan: (request, _, signal) => ingest.scan(request, signal),
    });
  }

  /** The whole reply, or undefined to leave the query to the general path, which also words any error in it. */
  async answer(request: SqlRequest, tables: readonly TableInfo[], signal: AbortSignal): Promise<Buffer | undefined> {
    try {
      const shape = shapeOf(request);
      const table = shape && tables.find(({ name, kind }) => name === shape.table && kind === "live");
      if (shape === undefined || table === undefined) return undefined;
      this.#tables = tables;
      return await this.#lookUp(shape, await this.#prepare(shape, table), request, signal);
    } catch (error) {
      if (error instanceof MillraceError) return undefined;
      throw error;
    }
  }

  #prepare(shape: LookupShape, { name, ddl }: TableInfo): Promise<PreparedLookup> {
    const key = `${shape.key} ${name} ${ddl}`;
    return this.#prepared.get(key) ?? remember(this.#prepared, key, PreparedLookup.of(shape, this.#engine));
  }

  async #lookUp(
    { table, constants, limit }: LookupShape,
    lookup: PreparedLookup,
    { format }: SqlRequest,
    signal: AbortSignal,
  ): Promise<Buffer | undefined> {
    const run: Run = { signal, nowMicros: 1000 * Date.now(), faults: NO_FAULTS, memory: this.#engine.newBudget() };
    const scanned: Batch[] = [];
    let rows = 0;
    let bytes = 0;
    for await (const batch of this.#ingest.scan({ table, ...lookup.scanFor(constants, run) }, signal)) {
      rows += batch.length;
      // The widest column may be picked for each of the result's.
      bytes += Math.max(0, ...batch.columns.map((column) => columnBytes(column))) * lookup.schema.fields.length;
      if (rows > this.#mostRows || bytes > MOST_BYTES_READ) return undefined;
      scanned.push(batch);
    }
    const chunks: Uint8Array[] = [];
    for await (const chunk of ENCODERS[format](
      lookup.schema,
      firstRows(lookup.rowsAmong(scanned, constants, run), limit),
    ))
      chunks.push(chunk);
    return Buffer.concat(chunks);
  }
}
