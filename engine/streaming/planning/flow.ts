import type { Plan } from "../../plan/logical/plan.ts";
import { isStreaming } from "../../plan/logical/traverse.ts";
import type { OutputMode } from "../commit/sink.ts";

/** What a node gives in each micro-batch: a fixed table, new rows, newer versions of rows, or its whole result. */
export type Flow = "static" | OutputMode;

export function flowOf(plan: Plan, mode: OutputMode): Flow {
  if (!isStreaming(plan)) return "static";
  if (plan.kind === "aggregate") return mode;
  if (plan.kind === "flatMapGroupsWithState") return plan.fn.outputMode;
  const flows = plan.inputs.map((input) => flowOf(input, mode));
  return flows.find((flow) => flow === "complete" || flow === "update") ?? "append";
}
