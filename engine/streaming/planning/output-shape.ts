import { reference } from "../../plan/logical/expression.ts";
import { outputOf } from "../../plan/logical/output.ts";
import type { Plan, PlanOf } from "../../plan/logical/plan.ts";
import type { OutputMode, SinkRequest } from "../commit/sink.ts";
import { flowOf } from "./flow.ts";
import { keyColumnsOf, rowKeysOf } from "./row-keys.ts";

const ONE_ROW_FOR_EACH = ["project", "filter", "evaluate", "sort", "limit", "window", "watermark"];

/** The aggregation under the steps that give at most one row for each of its rows. */
function aggregateUnder(plan: Plan): PlanOf<"aggregate"> | undefined {
  if (plan.kind === "aggregate") return plan;
  return ONE_ROW_FOR_EACH.includes(plan.kind) ? aggregateUnder(plan.inputs[0]) : undefined;
}

/**
 * What a sink needs to know of a plan's rows beyond their types. In Spark's modes only an aggregation gives them a key.
 * A changing table has any that its `optimized` plan shows.
 */
export function describeOutput(
  plan: Plan,
  optimized: Plan,
  mode: OutputMode,
): Pick<SinkRequest, "updatesRows" | "keyColumns" | "eventTimeColumn"> {
  const output = outputOf(plan);
  const columns = output.map(reference);
  const aggregate = aggregateUnder(plan);
  const keys = rowKeysOf(plan);
  const time = aggregate?.keys.find(({ attribute }) => attribute.eventTime !== undefined)?.attribute;
  const times = [
    output.findIndex((attribute) => attribute.eventTime !== undefined),
    ...(time ? [1, 0].map((end) => keys.positionOf(columns, time.id, end)) : []),
  ];
  return {
    updatesRows: ["update", "changes"].includes(flowOf(optimized, mode)),
    keyColumns: mode === "changes" ? keyColumnsOf(optimized) : aggregate && keys.among(columns),
    eventTimeColumn: times.find((column) => column >= 0),
  };
}
