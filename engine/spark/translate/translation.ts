import type { StructType } from "../../../schemas/data-type.ts";
import { quoteName } from "../../../schemas/ddl.ts";
import { foldName } from "../../../schemas/settings.ts";
import { toSparkJson } from "../../../schemas/spark-json.ts";
import { heldTable } from "../../connectors/memory/held-table.ts";
import type { SqlFunction } from "../../plan/analyzer/context.ts";
import type { Query, ReadRequest, WrittenSql } from "../../plan/syntax/query.ts";
import { sourcesOf } from "../../plan/syntax/sources.ts";
import type { SparkAddress } from "../client/address.ts";
import { type Message, pairsOf } from "../client/messages.ts";
import { type PlanCheck, requireNoView } from "./check.ts";
import type { LocalContext } from "./context.ts";
import { type ExpressionScope, expressionOf, qualifiedName } from "./expressions.ts";
import { localRows } from "./local-rows.ts";
import { clusterPath, sourceOptions } from "./options.ts";
import { binaryOf, unaryOf } from "./steps.ts";

type Views = readonly { readonly name: string; readonly query: Query }[];

/** What a translation asks of the server. */
export interface Server {
  readonly address: SparkAddress;
  schema(relation: Message): Promise<StructType>;
  define(functions: Iterable<SqlFunction>): Promise<void>;
  /** Sees each step once it is translated, so that it can cache it. */
  translated?(query: Query, relation: Message): Promise<void>;
}

/** A statement's text, with its parameters as values. */
export function sqlOf({ text, parameters }: WrittenSql, scope: ExpressionScope): Message {
  if (Array.isArray(parameters))
    return { sql: { text, positional: parameters.map((each) => expressionOf(each, scope)) } };
  const named = Object.entries(parameters).map(([name, value]) => ({ name, value: expressionOf(value, scope) }));
  return { sql: { text, named } };
}

/** Turns one query into Spark's relations. The same query always gives the same message. */
export class Translation {
  readonly #context: LocalContext;
  readonly #check: PlanCheck;
  readonly #server: Server;
  readonly #done = new Map<Query, Message>();
  readonly #ids = new Map<Message | undefined, number>();
  #viewCount = 0;

  /** A Dataset that is not in the query has no id, and Spark reports the column. */
  readonly #scope: ExpressionScope = {
    relationId: (origin) => this.#ids.get(this.#done.get(origin)) ?? 0,
  };

  constructor(context: LocalContext, check: PlanCheck, server: Server) {
    this.#context = context;
    this.#check = check;
    this.#server = server;
  }

  async translate(query: Query): Promise<Message> {
    await this.#check.check(query);
    await this.#server.define(this.#check.functions);
    return this.#relationOf(query, []);
  }

  async #relationOf(query: Query, views: Views): Promise<Message> {
    const done = this.#done.get(query);
    if (done !== undefined) return done;
    // Going on from the microtask queue keeps a long chain of steps off the call stack.
    await undefined;
    const relation = this.#identified(await this.#stepOf(query, views));
    this.#done.set(query, relation);
    await this.#server.translated?.(query, relation);
    return relation;
  }

  /** A step that only passes its input on shares the input's id. */
  #identified(step: Message): Message {
    if (this.#ids.has(step)) return step;
    const id = this.#ids.size + 1;
    const relation = { common: { id }, ...step };
    this.#ids.set(relation, id);
    return relation;
  }

  async #stepOf(query: Query, views: Views): Promise<Message> {
    if (query.written !== undefined) return this.#statementOf(query, query.written, views);
    switch (query.kind) {
      case "table": {
        const view = await this.#view(query.name, views);
        if (view === undefined) return { read: { table: { name: qualifiedName(query.name) } } };
        return { alias: { input: view, name: query.name.at(-1) } };
      }
      case "read":
        return this.#readOf(query.request);
      case "source":
        return localRows(query, this.#context);
      case "tableFunction":
        return { tableFunction: { name: query.name, args: query.args.map((arg) => expressionOf(arg, this.#scope)) } };
      case "with":
        return this.#relationOf(query.input, query.ctes);
      case "as": {
        const input = await this.#relationOf(query.input, views);
        const table = heldTable("rows on Spark", await this.#server.schema(input), () => []);
        await this.#context.execute({ ...query, input: { kind: "source", table } });
        return input;
      }
      case "deferred": {
        const schema = await this.#server.schema(await this.#relationOf(query.input, views));
        return this.translate(query.build(query.input, schema));
      }
      case "join":
      case "union":
      case "intersect":
      case "except": {
        const [left, right] = [await this.#relationOf(query.left, views), await this.#relationOf(query.right, views)];
        await requireNoView({ ...query, left: undefined, right: undefined }, this.#context, "an expression");
        return binaryOf(query, left, right, this.#scope);
      }
      default: {
        const input = "input" in query ? await this.#relationOf(query.input, views) : {};
        await requireNoView({ ...query, input: undefined }, this.#context, "an expression");
        return unaryOf(query, input, this.#scope);
      }
    }
  }

  /** The session's view of this name. Any other name is one of Spark's catalog. */
  async #view(name: readonly string[], views: Views): Promise<Message | undefined> {
    const tied = views.find((view) => this.#fold(view.name) === this.#fold(name.join(".")));
    const query = tied?.query ?? (await this.#context.findTable(name));
    return query && this.#relationOf(query, []);
  }

  #fold(name: string): string {
    return foldName(name, this.#context.settings);
  }

  #readOf(request: ReadRequest): Message {
    const { format, streaming, schema, paths } = request;
    const source = {
      format,
      schema: schema && JSON.stringify(toSparkJson(schema)),
      options: pairsOf(sourceOptions(request, this.#context.kafka)),
      paths: paths.map((path) => clusterPath(path, this.#server.address)),
    };
    return { read: { source, streaming } };
  }

  /**
   * SQL goes as its author wrote it, since the dialect is Spark's. The server holds the views that come with it under
   * session-wide names, and one name may mean two views in one query, so each gets a new name that a WITH maps back.
   */
  async #statementOf(query: Query, written: WrittenSql, views: Views): Promise<Message> {
    const names = new Set<string>();
    const attached: Message[] = [];
    const ctes: string[] = [];
    for (const source of sourcesOf(query)) {
      if (source.kind !== "table" || source.name.length > 1) continue;
      const [name] = source.name;
      const key = this.#fold(name);
      const input = names.has(key) ? undefined : await this.#view(source.name, views);
      if (input === undefined) continue;
      names.add(key);
      const alias = `millrace_view_${++this.#viewCount}`;
      attached.push({ alias: { input, name: alias } });
      ctes.push(`${quoteName(name)} AS (TABLE ${alias})`);
    }
    if (attached.length === 0) return sqlOf(written, this.#scope);
    const root = sqlOf({ ...written, text: `WITH ${ctes.join(", ")} (${written.text})` }, this.#scope);
    return { withViews: { root, views: attached } };
  }
}
