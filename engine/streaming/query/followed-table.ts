import { MillraceError, OutageError } from "../../../platform/error.ts";
import { type StructType, sameType } from "../../../schemas/data-type.ts";
import type { Batch } from "../../columns/batch.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import { nodesOf } from "../../plan/logical/traverse.ts";
import type { ScanRequest, Table } from "../../plan/table.ts";
import type { StreamingQuery } from "./streaming-query.ts";

/** The runs of the query of one name, as those who read its table see them. */
export interface Writer {
  readonly name: string;
  /** The latest, which may have ended. */
  run(): StreamingQuery | undefined;
  /** Resolves when another run may have started, or when `signal` aborts. */
  nextRun(signal: AbortSignal): Promise<void>;
}

export interface Reader {
  readonly name: string | undefined;
  /** Whether somebody restarts the queries that end, so that it is worth waiting for that. */
  readonly awaitsRestarts: boolean;
  readonly signal: AbortSignal;
}

/** A query's table in memory, as another query reads it. Each run of the writer has a table of its own. */
export class FollowedTable implements Table {
  readonly kind = "table";
  readonly name: string;
  readonly schema: StructType;
  readonly writer: Writer;

  constructor({ name, schema }: Table, writer: Writer) {
    this.name = name;
    this.schema = schema;
    this.writer = writer;
  }

  get estimatedRows(): number | undefined {
    return this.writer.run()?.table?.estimatedRows;
  }

  version(): unknown {
    const run = this.writer.run();
    return [run?.runId, run?.table?.version?.()];
  }

  scan(request: ScanRequest): AsyncIterable<Batch> {
    const { name } = this.writer;
    const table = this.writer.run()?.table;
    if (table === undefined) throw new OutageError("TABLE_NOT_READY", `The query ${name} has not loaded its table.`);
    if (sameType(table.schema, this.schema)) return table.scan(request);
    throw new MillraceError(
      "TABLE_SCHEMA_CHANGED",
      `The table ${name} was ${this.schema} when this query started, and is now ${table.schema}. Start this query again.`,
    );
  }

  /** Resolves once the table has all that its writer's sources hold now, or the reader's signal aborts. */
  async caughtUp({ name, awaitsRestarts, signal }: Reader): Promise<void> {
    while (!signal.aborted) {
      const run = this.writer.run();
      // Queries that read each other's tables cannot each come after the other.
      if (name !== undefined && this.#needs(name)) return;
      await run?.caughtUp(signal);
      if (signal.aborted || run?.isActive || run?.isDrained) return;
      if (run !== this.writer.run()) continue;
      if (awaitsRestarts) await this.writer.nextRun(signal);
      else if (run !== undefined && run.exception === undefined) return;
      else throw this.#behind(run);
    }
  }

  #needs(name: string, seen = new Set<string>()): boolean {
    if (this.writer.name === name) return true;
    if (seen.has(this.writer.name)) return false;
    seen.add(this.writer.name);
    return this.writer.run()?.follows.some((table) => table.#needs(name, seen)) ?? false;
  }

  #behind(run: StreamingQuery | undefined): MillraceError {
    const { name } = this.writer;
    return new MillraceError(
      "TABLE_NOT_READY",
      `This query reads the table of the query ${name}, which ${run ? "has failed" : "did not start"}. Mend that one, ` +
        "and start both again.",
      { cause: run?.exception },
    );
  }
}

export function followedTablesOf(plan: Plan): FollowedTable[] {
  const tables = nodesOf(plan).flatMap((node) =>
    node.kind === "scan" && node.table instanceof FollowedTable ? [node.table] : [],
  );
  return [...new Map(tables.map((table) => [table.writer.name, table])).values()];
}
