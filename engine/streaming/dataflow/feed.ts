import type { Batch } from "../../columns/batch.ts";
import type { Run } from "../../execution/operator.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import type { OpenSourceRequest, SourceRange, StreamSource, StreamTable } from "../../plan/table.ts";
import type { OutputMode } from "../commit/sink.ts";
import type { PartialLimits, PartialResult } from "../operators/partial-aggregator.ts";
import type { PartialPlan } from "../planning/partial-plan.ts";
import type { PlanStep } from "../query/progress.ts";
import { CompiledPrefix } from "./compiled-prefix.ts";

/** Lets a feed hand some of its rows to the aggregation above it already added up, in their place in the order. */
export interface Shortcut {
  readonly plan: PartialPlan;
  limits(): PartialLimits;
  merge(partition: string, partial: PartialResult, run: Run): Promise<void>;
}

/**
 * One source with the stateless steps that follow it. This is the only way that records enter a query, so where the
 * steps run, on this thread or on others, is hidden from the rest.
 */
export interface Feed {
  readonly table: StreamTable;
  readonly source: Omit<StreamSource, "read" | "close">;
  readonly steps: PlanStep;
  /** The records that `read` has taken from the source so far. */
  readonly recordsRead: number;
  /** The steps' output for a range, in the source's order and with origins. Bad records go to `run.faults`. */
  read(range: SourceRange, run: Run, shortcut?: Shortcut): AsyncIterable<Batch>;
  close(): Promise<void>;
}

export type OpenFeed = (prefix: Plan, query: Omit<OpenSourceRequest, "columns">, mode: OutputMode) => Promise<Feed>;

/** Runs the steps on this thread. */
export const openLocalFeed: OpenFeed = async (prefix, query) => {
  const compiled = new CompiledPrefix(prefix);
  const { table, columns } = compiled.scan;
  const source = await table.open({ ...query, columns });
  let recordsRead = 0;
  return {
    table,
    source,
    steps: compiled.operator,
    get recordsRead() {
      return recordsRead;
    },
    async *read({ from, to }, run) {
      for await (const batch of source.read(from, to, run.signal)) {
        recordsRead += batch.length;
        yield* compiled.run(batch, run);
      }
    },
    close: () => compiled.close().finally(() => source.close()),
  };
};
