import { resolve } from "node:path";
import type { Batch } from "../../engine/columns/batch.ts";
import { LiveTable } from "../../engine/connectors/live/live-table.ts";
import { REPLY_STYLE } from "../../engine/formats/json/style.ts";
import { JsonWriter } from "../../engine/formats/json/writer.ts";
import type { FaultHandler, Table } from "../../engine/plan/table.ts";
import { MillraceError, OutageError } from "../../platform/error.ts";
import { didYouMean } from "../../platform/suggest.ts";
import type { StructType } from "../../schemas/data-type.ts";
import { toDdl } from "../../schemas/ddl.ts";
import { changeEvents } from "./change-events.ts";
import type { Ingest, QueryDetail, QuerySummary, TableInfo, TableScan } from "./ingest.ts";
import type { Supervisor } from "./supervisor.ts";
import { queriesTable } from "./system-tables.ts";

/** The tables of queries hold rows that are decoded already, so reading them meets no bad record. */
export const NO_FAULTS: FaultHandler = {
  malformed: () => false,
  failed(_, error) {
    throw error;
  },
  warn() {},
};

export function describeSchema(schema: StructType): TableInfo["schema"] {
  return schema.fields.map(({ name, type }) => ({ name, type: String(type) }));
}

export function tableNotFound(name: string, known: readonly string[]): MillraceError {
  return new MillraceError("TABLE_OR_VIEW_NOT_FOUND", `There is no table \`${name}\`.${didYouMean(name, known)}`);
}

function describeTable(name: string, table: Table): TableInfo {
  const { schema } = table;
  const [, kind, place] = /^(\w+)\W(.*)$/s.exec(table.name) ?? [];
  return {
    name,
    kind,
    schema: describeSchema(schema),
    ddl: toDdl(schema),
    query: kind === "system" ? undefined : name,
    key: table instanceof LiveTable ? table.keyColumns?.map((column) => schema.fields[column].name) : undefined,
    rows: table instanceof LiveTable ? table.estimatedRows : undefined,
    location: kind !== "delta" ? undefined : place.includes("://") ? place : resolve(place),
  };
}

/** The ingestion of this process. */
export class LocalIngest implements Ingest {
  readonly #supervisor: Supervisor;
  readonly #queriesTable: Table;
  readonly #described = new WeakMap<Table, TableInfo>();

  constructor(supervisor: Supervisor) {
    this.#supervisor = supervisor;
    this.#queriesTable = queriesTable(supervisor);
  }

  async problems(): Promise<string[]> {
    const unready = this.#supervisor.queries.filter(
      ({ state }) => !["running", "standby", "paused", "finished"].includes(state),
    );
    return unready.map(({ name, state }) => `${name} is ${state}`);
  }

  async queries(): Promise<QuerySummary[]> {
    return Promise.all(this.#supervisor.queries.map((query) => query.summaryWithLag()));
  }

  async query(name: string): Promise<QueryDetail> {
    const query = this.#supervisor.find(name);
    const summary = await query.summaryWithLag();
    const { plan, recentProgress = [] } = query.current ?? {};
    return { ...summary, plan, recentProgress, badRecords: await this.#badRecords(name) };
  }

  async pause(name: string): Promise<QuerySummary> {
    await this.#supervisor.setPaused(name, true);
    return this.#supervisor.find(name).summaryWithLag();
  }

  async resume(name: string): Promise<QuerySummary> {
    await this.#supervisor.setPaused(name, false);
    return this.#supervisor.find(name).summaryWithLag();
  }

  async tables(): Promise<TableInfo[]> {
    return this.#names().map((name) => {
      const table = this.#table(name);
      const info = this.#described.get(table) ?? describeTable(name, table);
      this.#described.set(table, info);
      if (info.location !== undefined) return { ...info, id: table.id };
      return info.rows === undefined ? info : { ...info, rows: table.estimatedRows };
    });
  }

  scan({ table, columns, filters }: TableScan, signal: AbortSignal): AsyncIterable<Batch> {
    return this.#table(table).scan({ columns, filters, signal, faults: NO_FAULTS });
  }

  async changes(
    name: string,
    lastEventId: string | undefined,
    connection: AbortController,
  ): Promise<AsyncIterable<Uint8Array>> {
    const table = this.#table(name);
    if (!(table instanceof LiveTable)) {
      throw new MillraceError(
        "NOT_A_LIVE_TABLE",
        `Only a live table has changes to follow, and \`${name}\` is not one.`,
      );
    }
    const { schema, key } = describeTable(name, table);
    const queryId = this.#supervisor.queries.find((query) => query.current?.table === table)?.current?.id ?? "";
    return changeEvents(table, { header: { schema, key }, queryId, lastEventId }, connection);
  }

  #names(): string[] {
    const names = this.#supervisor.engine.streams.tableNames().filter((name) => !this.#isElsewhere(name));
    return [...names, this.#queriesTable.name];
  }

  /** What this replica still has in memory of a query that has moved on is out of date. A Delta table never is. */
  #isElsewhere(name: string): boolean {
    const { queries, engine } = this.#supervisor;
    const { seat, current } = queries.find((query) => query.name === name) ?? {};
    if (seat === undefined || (current !== undefined && !seat.hasMoved)) return false;
    const table = engine.streams.table(name);
    return table === undefined || describeTable(name, table).location === undefined;
  }

  #table(name: string): Table {
    if (this.#isElsewhere(name)) {
      throw new OutageError(
        "TABLE_ON_OTHER_REPLICA",
        `This replica does not hold \`${name}\` now. Ask the query service.`,
      );
    }
    const table = name === this.#queriesTable.name ? this.#queriesTable : this.#supervisor.engine.streams.table(name);
    if (table === undefined) throw tableNotFound(name, this.#names());
    return table;
  }

  async #badRecords(name: string): Promise<Record<string, unknown>[]> {
    const { name: table, schema } = this.#table("system.bad_records");
    const writer = new JsonWriter(schema, REPLY_STYLE);
    const rows: Record<string, unknown>[] = [];
    for await (const batch of this.scan(
      { table, columns: [...schema.fields.keys()], filters: [] },
      new AbortController().signal,
    )) {
      for (const line of writer.lines(batch).toString().trimEnd().split("\n")) rows.push(JSON.parse(line));
    }
    return rows.filter((row) => row.query === name).reverse();
  }
}
