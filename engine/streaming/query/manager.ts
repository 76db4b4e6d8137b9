import { MillraceError, messageOf } from "../../../platform/error.ts";
import { foldName } from "../../../schemas/settings.ts";
import type { Table } from "../../plan/table.ts";
import { BadRecordTable } from "../faults/bad-record-table.ts";
import { splitOptions } from "../start/options.ts";
import type { StartRequest, StreamingContext } from "../start/request.ts";
import { prepareQuery } from "../start/start.ts";
import type { QueryDriver } from "./driver.ts";
import { FollowedTable } from "./followed-table.ts";
import type { StreamingQueryProgress } from "./progress.ts";
import { StreamingQuery } from "./streaming-query.ts";
import { Waiters } from "./waiters.ts";

/** Hears of every query in a session. What a listener throws is logged, and stops nothing. */
export interface StreamingQueryListener {
  onQueryStarted?(event: { readonly id: string; readonly runId: string; readonly name?: string }): void;
  onQueryProgress?(event: { readonly progress: StreamingQueryProgress }): void;
  onQueryTerminated?(event: {
    readonly id: string;
    readonly runId: string;
    readonly name?: string;
    readonly exception?: Error;
  }): void;
}

/**
 * A session's streaming queries.
 *
 * @example session.streams.addListener({ onQueryProgress: ({ progress }) => console.log(progress.numInputRows) });
 */
export class StreamingQueryManager {
  readonly #context: StreamingContext;
  readonly #badRecords = new BadRecordTable();
  readonly #active = new Set<StreamingQuery>();
  readonly #starting = new Set<Promise<unknown>>();
  readonly #namesInUse = new Set<string>();
  /** A stopped query's table stays readable until another query takes its name. */
  readonly #writers = new Map<string, StreamingQuery>();
  readonly #onStart = new Waiters();
  readonly #listeners = new Set<StreamingQueryListener>();

  /** @internal */
  constructor(context: StreamingContext) {
    this.#context = context;
  }

  get active(): StreamingQuery[] {
    return [...this.#active];
  }

  /** The active query with this id or name. */
  get(idOrName: string): StreamingQuery | undefined {
    return this.active.find(({ id, name }) => id === idOrName || name === idOrName);
  }

  addListener(listener: StreamingQueryListener): void {
    this.#listeners.add(listener);
  }

  removeListener(listener: StreamingQueryListener): void {
    this.#listeners.delete(listener);
  }

  /** Resolves when one of the active queries ends, or at once if there is none. Rejects if that one failed. */
  async awaitAnyTermination(): Promise<void> {
    if (this.#active.size > 0) await Promise.race(this.active.map((query) => query.awaitTermination()));
  }

  /** @internal */
  async start(request: StartRequest): Promise<StreamingQuery> {
    const name = request.name ?? splitOptions(request.options)[0].queryName;
    return this.follow(name, () =>
      prepareQuery({ ...request, name }, { ...this.#context, badRecords: this.#badRecords }),
    );
  }

  /** @internal Makes what a driver runs one of the session's queries. */
  follow(name: string | undefined, prepare: () => Promise<QueryDriver>): Promise<StreamingQuery> {
    const started = this.#follow(name, prepare);
    const settled = started.catch(() => {}).finally(() => this.#starting.delete(settled));
    this.#starting.add(settled);
    return started;
  }

  /** @internal */
  async stopAll(): Promise<void> {
    await Promise.all(this.#starting);
    await Promise.all(this.active.map((query) => query.stop()));
  }

  /** @internal A query's table, or `system.bad_records`. */
  table(name: string): Table | undefined {
    return this.#fold(name) === this.#badRecords.name ? this.#badRecords : this.#writerOf(name)?.table;
  }

  /** @internal */
  tableNames(): string[] {
    return [...this.#writers.keys(), this.#badRecords.name];
  }

  /** @internal What a stream reads in place of `table`, which is or will be that of the query `name`. */
  followed(name: string, table: Table): Table {
    if (table.version === undefined || table === this.#badRecords) return table;
    return new FollowedTable(table, {
      name: this.#writerOf(name)?.name ?? name,
      run: () => this.#writerOf(name),
      nextRun: (signal) => this.#onStart.next(signal),
    });
  }

  #writerOf(name: string): StreamingQuery | undefined {
    const folded = this.#fold(name);
    return this.#writers.get(name) ?? [...this.#writers].find(([each]) => this.#fold(each) === folded)?.[1];
  }

  async #follow(name: string | undefined, prepare: () => Promise<QueryDriver>): Promise<StreamingQuery> {
    const freeName = this.#reserve(name);
    const events = {
      progress: (progress: StreamingQueryProgress) =>
        this.#tell((listener) => listener.onQueryProgress?.({ progress })),
      terminated: (query: StreamingQuery) => {
        const { id, runId, exception } = query;
        this.#active.delete(query);
        freeName();
        this.#tell((listener) => listener.onQueryTerminated?.({ id, runId, name, exception }));
      },
    };
    try {
      const query = new StreamingQuery(await prepare(), events);
      if (query.isActive) this.#active.add(query);
      if (name !== undefined && query.table !== undefined) this.#writers.set(name, query);
      this.#onStart.wake();
      this.#tell((listener) => listener.onQueryStarted?.({ id: query.id, runId: query.runId, name }));
      return query;
    } catch (error) {
      freeName();
      throw error;
    }
  }

  /** Returns the function that gives the name back. */
  #reserve(name: string | undefined): () => void {
    if (name === undefined) return () => {};
    const folded = this.#fold(name);
    if (this.#namesInUse.has(folded)) {
      throw new MillraceError(
        "CONCURRENT_QUERY",
        `A query named \`${name}\` is already active in this session. Stop it, or choose another name.`,
      );
    }
    this.#namesInUse.add(folded);
    return () => this.#namesInUse.delete(folded);
  }

  #fold(name: string): string {
    return foldName(name, this.#context.settings);
  }

  #tell(call: (listener: StreamingQueryListener) => unknown): void {
    const callSafely = async (listener: StreamingQueryListener) => {
      try {
        await call(listener);
      } catch (error) {
        this.#context.logger.warn({ cause: messageOf(error) }, "A query listener threw.");
      }
    };
    for (const listener of this.#listeners) void callSafely(listener);
  }
}
