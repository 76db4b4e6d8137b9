import { MillraceError } from "../../../platform/error.ts";
import { didYouMean } from "../../../platform/suggest.ts";
import { foldName, type SqlSettings } from "../../../schemas/settings.ts";
import type { FunctionDefinition } from "../../functions/definition.ts";
import { builtinFunctions } from "../../functions/registry.ts";
import type { SqlFunction } from "../../plan/analyzer/context.ts";
import type { Query, ReadRequest } from "../../plan/syntax/query.ts";
import { type Source, sourcesOf } from "../../plan/syntax/sources.ts";
import type { Table } from "../../plan/table.ts";

/** @internal Tables that come and go, such as those of streaming queries. A name may have dots in it. */
export interface TableProvider {
  table(name: string): Table | undefined | Promise<Table | undefined>;
  tableNames(): Iterable<string> | Promise<Iterable<string>>;
}

interface View {
  readonly name: string;
  readonly query: Query;
}

/**
 * The names that a session's SQL can use.
 *
 * @example if (await session.catalog.tableExists("flights")) session.catalog.dropTempView("flights");
 */
export class Catalog {
  readonly #settings: SqlSettings;
  readonly #configured: readonly FunctionDefinition[];
  readonly #views = new Map<string, View>();
  readonly #providers: TableProvider[] = [];
  readonly #functions = new Map<string, FunctionDefinition | SqlFunction>();

  /** @internal `configured` are the built-in functions that need the session's options. */
  constructor(settings: SqlSettings, configured: readonly FunctionDefinition[]) {
    this.#settings = settings;
    this.#configured = configured;
  }

  /** The views, then the tables of streaming queries and the `system` tables. */
  async listTables(): Promise<{ readonly name: string; readonly isTemporary: boolean }[]> {
    const views = [...this.#views.values()].map(({ name }) => ({ name, isTemporary: true }));
    const provided = await Promise.all(this.#providers.map(async (provider) => [...(await provider.tableNames())]));
    const tables = [...new Set(provided.flat())].filter((name) => !this.#views.has(this.#fold(name)));
    return [...views, ...tables.map((name) => ({ name, isTemporary: false }))];
  }

  async tableExists(name: string): Promise<boolean> {
    return (await this.findTable(name.split("."))) !== undefined;
  }

  /** Gives whether there was such a view. */
  dropTempView(name: string): boolean {
    return this.#views.delete(this.#fold(name));
  }

  /** @internal Its tables hide those of earlier providers that have the same names. */
  addTables(provider: TableProvider): void {
    this.#providers.unshift(provider);
  }

  /** @internal */
  createView(name: string, query: Query, replace: boolean): void {
    if (typeof name !== "string" || name === "" || name.includes(".")) {
      throw new MillraceError(
        "INVALID_VIEW_NAME",
        `A view needs a name with no dot in it, not ${JSON.stringify(name)}.`,
      );
    }
    const key = this.#fold(name);
    if (!replace && this.#views.has(key)) {
      throw new MillraceError(
        "TEMP_TABLE_OR_VIEW_ALREADY_EXISTS",
        `There is a view named \`${name}\` already. Replace it with createOrReplaceTempView or CREATE OR REPLACE.`,
      );
    }
    if ([...this.#reachedFrom(query)].some((each) => each.kind === "table" && this.#keyOf(each) === key)) {
      throw new MillraceError("RECURSIVE_VIEW", `The view \`${name}\` would read itself. Give it another name.`);
    }
    this.#views.set(key, { name, query });
  }

  /** @internal */
  async findTable(parts: readonly string[]): Promise<Query | undefined> {
    const name = parts.join(".");
    const view = this.#views.get(this.#fold(name));
    if (view !== undefined) return view.query;
    for (const provider of this.#providers) {
      const table = await provider.table(name);
      if (table !== undefined) return { kind: "source", table };
    }
    return undefined;
  }

  /**
   * @internal Ties a query to the views as they are now. Spark does so by analyzing at once, and programs rely on it
   * when they replace a view with a query of that view.
   */
  withCurrentViews(query: Query): Query {
    const ctes = [...new Set(sourcesOf(query).flatMap((source) => this.#viewOf(source) ?? []))];
    return ctes.length === 0 ? query : { kind: "with", ctes, input: query };
  }

  /** @internal */
  isStreaming(query: Query): boolean {
    return [...this.#reachedFrom(query)].some((each) =>
      each.kind === "read" ? each.request.streaming : each.kind === "source" && each.table.kind === "stream",
    );
  }

  /** @internal The names that a query reads, through views too, which are not views themselves. */
  tablesReadBy(query: Query): string[] {
    const sources = [...this.#reachedFrom(query)].filter((each) => this.#viewOf(each) === undefined);
    return sources.flatMap((each) => (each.kind === "table" ? each.name.join(".") : []));
  }

  /** @internal Whether the program made this very request, in one of its views. */
  isReadByView(request: ReadRequest): boolean {
    const reads = (source: Source) => source.kind === "read" && source.request === request;
    return [...this.#views.values()].some(({ query }) => sourcesOf(query).some(reads));
  }

  /** @internal */
  createFunction(definition: FunctionDefinition | SqlFunction, replace: boolean): void {
    const key = definition.name.toLowerCase();
    if (!replace && this.#functions.has(key)) {
      throw new MillraceError(
        "ROUTINE_ALREADY_EXISTS",
        `There is a function named \`${definition.name}\` already. Use CREATE OR REPLACE.`,
      );
    }
    this.#functions.set(key, definition);
  }

  /** @internal */
  drop(kind: "dropView" | "dropFunction", name: string, ifExists: boolean): void {
    const isView = kind === "dropView";
    if ((isView ? this.dropTempView(name) : this.#functions.delete(name.toLowerCase())) || ifExists) return;
    const help = didYouMean(name, (isView ? this.#views : this.#functions).keys());
    const [code, what] = isView ? ["TABLE_OR_VIEW_NOT_FOUND", "view"] : ["ROUTINE_NOT_FOUND", "registered function"];
    throw new MillraceError(code, `There is no ${what} \`${name}\`.${help} Use IF EXISTS to allow that.`);
  }

  /** @internal A registered function hides a built-in one of its name. */
  findFunction(name: string): FunctionDefinition | SqlFunction | undefined {
    return (
      this.#functions.get(name) ?? this.#configured.find((each) => each.name === name) ?? builtinFunctions.get(name)
    );
  }

  /** @internal */
  functionNames(): string[] {
    return [...new Set([...this.#functions.keys(), ...builtinFunctions.keys()])];
  }

  /** The sources of a query, and of the views among them, to any depth. */
  #reachedFrom(query: Query): Set<Source> {
    const reached = new Set(sourcesOf(query));
    for (const source of reached) for (const each of sourcesOf(this.#viewOf(source)?.query ?? {})) reached.add(each);
    return reached;
  }

  #viewOf(source: Source): View | undefined {
    return source.kind === "table" ? this.#views.get(this.#keyOf(source)) : undefined;
  }

  #keyOf({ name }: Source & { readonly kind: "table" }): string {
    return this.#fold(name.join("."));
  }

  #fold(name: string): string {
    return foldName(name, this.#settings);
  }
}
