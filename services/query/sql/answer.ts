import type { Engine } from "../../../engine/api/session/engine.ts";
import { type Batch, inNarrowBatches } from "../../../engine/columns/batch.ts";
import { MemoryBudget } from "../../../engine/execution/memory.ts";
import type { Query } from "../../../engine/plan/syntax/query.ts";
import { LimitError } from "../../../platform/error.ts";
import { ENCODERS, type ReplyFormat } from "./formats.ts";
import type { SqlLimits } from "./limits.ts";

export interface SqlRequest {
  readonly sql: string;
  readonly args?: object;
  readonly format: ReplyFormat;
}

/** SQL from outside changes nothing, and reads only what is registered. */
export function parseRequest(engine: Engine, { sql, args }: SqlRequest): Query {
  return engine.sql(sql, args, { restricted: true });
}

async function* atMost(maxRows: number, batches: AsyncIterable<Batch>, error: () => Error): AsyncIterable<Batch> {
  let rows = 0;
  for await (const batch of batches) {
    rows += batch.length;
    if (rows > maxRows) throw error();
    if (batch.length > 0) yield* inNarrowBatches(batch);
  }
}

/** The bytes of a query's reply. */
export async function* answer(
  engine: Engine,
  query: Query,
  format: ReplyFormat,
  limits: SqlLimits,
  signal: AbortSignal,
): AsyncIterable<Uint8Array> {
  const memory = new MemoryBudget(limits.memoryBytes, "--query-memory-mb");
  const { schema, batches } = await engine.backend.execute(query, { restricted: true, signal, memory });
  const tooMany = () =>
    new LimitError(
      "TOO_MANY_ROWS",
      `The result has more than ${limits.maxRows} rows. Add a LIMIT or a filter, or raise --query-max-rows.`,
    );
  yield* ENCODERS[format](schema, atMost(limits.maxRows, batches, tooMany));
}
