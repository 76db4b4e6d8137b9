import { isTimestamp } from "../../functions/coercion.ts";
import type { Expression } from "../../plan/logical/expression.ts";
import { outputOf } from "../../plan/logical/output.ts";
import type { Plan, PlanOf } from "../../plan/logical/plan.ts";
import { isStreaming } from "../../plan/logical/traverse.ts";
import type { OutputMode } from "../commit/sink.ts";

/**
 * What a node gives in each micro-batch: a fixed table, new rows, newer versions of rows, its whole result, or rows to
 * add and rows to take back.
 */
export type Flow = "static" | OutputMode;

/** Whether a join of a stream and a table can answer for each of the stream's rows by itself. */
export function isLookup(plan: PlanOf<"join" | "asOfJoin">): boolean {
  const [left, right] = plan.inputs.map(isStreaming);
  if (left === right) return false;
  if (left) return plan.type !== "right" && plan.type !== "full";
  return plan.kind === "join" && (plan.type === "inner" || plan.type === "right") && !plan.lateral;
}

/** Whether the watermark tells when an event's match is final, and when a version can match no more. */
export function followsWatermark({ times, operator, inputs }: PlanOf<"asOfJoin">): boolean {
  const isEventTime = (time: Expression, side: Plan): boolean =>
    time.kind === "attribute"
      ? outputOf(side).some(({ id, eventTime }) => id === time.id && eventTime !== undefined)
      : time.kind === "case" && time.args.some((arg) => isEventTime(arg, side));
  return (
    operator.startsWith(">") && times.every((time, side) => isTimestamp(time.type) && isEventTime(time, inputs[side]))
  );
}

/** Whether, in a changing table, the node may take back a row though its inputs never do. */
function revises(plan: Plan): boolean {
  switch (plan.kind) {
    case "window":
    case "top":
    case "clockFilter":
    case "flatMapGroups":
      return true;
    case "join":
      return !isLookup(plan) && (plan.type !== "inner" || !plan.inputs.every(isStreaming));
    case "asOfJoin":
      return !isLookup(plan);
    case "union":
      return !plan.inputs.every(isStreaming);
    default:
      return false;
  }
}

export function flowOf(plan: Plan, mode: OutputMode): Flow {
  if (!isStreaming(plan)) return "static";
  if (plan.kind === "aggregate") return mode;
  if (plan.kind === "flatMapGroupsWithState") return plan.fn.outputMode;
  if (plan.kind === "applyChanges") return plan.history ? "append" : "changes";
  if (mode === "changes" && revises(plan)) return "changes";
  const flows = plan.inputs.map((input) => flowOf(input, mode));
  return flows.find((flow) => flow !== "append" && flow !== "static") ?? "append";
}

export const isChanging = (plan: Plan): boolean => flowOf(plan, "changes") === "changes";
