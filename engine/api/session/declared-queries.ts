import { MillraceError } from "../../../platform/error.ts";
import { foldName } from "../../../schemas/settings.ts";
import type { Query } from "../../plan/syntax/query.ts";
import type { Table } from "../../plan/table.ts";
import { checkQuery } from "../../streaming/start/check.ts";
import type { DataStreamWriter } from "../io/stream-writer.ts";
import type { Engine } from "./engine.ts";

/** A pipeline's queries, which may read each other's tables, whether or not they have started. */
export class DeclaredQueries {
  readonly #engine: Engine;
  #writers: ReadonlyMap<string, DataStreamWriter> = new Map();

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  /** Gives them back with each after those that it needs, and otherwise in their order. */
  declare(writers: ReadonlyMap<string, DataStreamWriter>): Map<string, DataStreamWriter> {
    this.#writers = writers;
    const ordered = new Map<string, DataStreamWriter>();
    const add = (name: string, readers: readonly string[]) => {
      if (readers.includes(name)) throw cycle([...readers.slice(readers.indexOf(name)), name]);
      if (ordered.has(name)) return;
      for (const needed of this.needsOf(name)) add(needed, [...readers, name]);
      ordered.set(name, writers.get(name) as DataStreamWriter);
    };
    for (const name of writers.keys()) add(name, []);
    return ordered;
  }

  /** The queries whose tables this one reads. On Spark a name means one of Spark's tables. */
  needsOf(name: string): string[] {
    if (this.#engine.spark !== undefined) return [];
    const { query } = this.#writers.get(name) as DataStreamWriter;
    return this.#engine.catalog.tablesReadBy(query).flatMap((table) => this.#named(table) ?? []);
  }

  /** The queries that must run in one process with this one, itself included, since tables in memory link them. */
  companionsOf(name: string): string[] {
    const isInMemory = (each: string) => ["live", "memory"].includes(this.#writers.get(each)?.target().format ?? "");
    const links = [...this.#writers.keys()].flatMap((reader) =>
      this.needsOf(reader)
        .filter(isInMemory)
        .map((needed) => [reader, needed]),
    );
    const found = new Set([name]);
    for (const each of found) for (const other of links.filter((link) => link.includes(each)).flat()) found.add(other);
    return [...found].sort();
  }

  /** What a name means in a streaming query. */
  async findForStream(parts: readonly string[]): Promise<Query | undefined> {
    const { catalog, streams } = this.#engine;
    const written = parts.join(".");
    const name = this.#named(written) ?? written;
    const [found, started] = [await catalog.findTable(parts), streams.table(name)];
    if (found !== undefined && !(found.kind === "source" && found.table === started)) return found;
    const table = started ?? (await this.#unstartedTable(name));
    return table && { kind: "source", table: streams.followed(name, table) };
  }

  async #unstartedTable(name: string): Promise<Table | undefined> {
    const writer = this.#writers.get(name);
    if (writer === undefined) return undefined;
    const request = await this.#engine.local.startRequest(writer.query, writer.target({ queryName: name }));
    const { sink } = await checkQuery(request, await request.analyze(new Map()));
    if (sink.table !== undefined) return sink.table;
    throw new MillraceError(
      "TABLE_OR_VIEW_NOT_FOUND",
      `The query \`${name}\` writes to ${sink.name}, which is not a table. Write it to live, or read its topic.`,
    );
  }

  #named(table: string): string | undefined {
    const fold = (name: string) => foldName(name, this.#engine.settings);
    return [...this.#writers.keys()].find((name) => fold(name) === fold(table));
  }
}

function cycle(names: readonly string[]): MillraceError {
  return new MillraceError(
    "RECURSIVE_QUERY",
    `A query cannot read its own table, but ${names.join(" reads ")}. To feed results back, write them to a topic.`,
  );
}
