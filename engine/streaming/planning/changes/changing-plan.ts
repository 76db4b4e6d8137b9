import type { Plan } from "../../../plan/logical/plan.ts";
import { expressionsOf, isStreaming, nodesOf, rewritePlan } from "../../../plan/logical/traverse.ts";
import { extractBatchCalls } from "../../../plan/optimizer/extract-batch-calls.ts";
import { pruneColumns } from "../../../plan/optimizer/prune-columns.ts";
import { isChanging } from "../flow.ts";
import { unsupported, wrongMode } from "../refusals.ts";
import { checkNoClockTest, readsClock, splitClockFilter } from "./clock.ts";
import { settleEventTimes } from "./event-times.ts";
import { withRepeatableCondition } from "./join-conditions.ts";
import { arrivesInOrder, orderOfWindow } from "./row-order.ts";
import { rowByRow } from "./row-steps.ts";
import { sessionsAsWindows } from "./sessions.ts";
import { deduplicateAsTop, limitAsTop, rankFilterAsTop } from "./tops.ts";

function checkTakesNewRows(step: string, plan: Plan, remedy: string): void {
  if (isChanging(plan.inputs[0]))
    throw unsupported(`${step} cannot take a row back, so it needs rows that only come. ${remedy}`);
}

function check(plan: Plan): void {
  const readsClockOnce = (input: Plan) => !isStreaming(input) && nodesOf(input).flatMap(expressionsOf).some(readsClock);
  if (plan.inputs.some(readsClockOnce)) {
    throw unsupported(
      "A part of the query reads the clock and no stream, so nothing would run it again as time passes. Write now() in " +
        "a filter after the join.",
    );
  }
  if (!["filter", "join", "asOfJoin"].includes(plan.kind)) expressionsOf(plan).forEach(checkNoClockTest);
  switch (plan.kind) {
    case "flatMapGroupsWithState":
      checkTakesNewRows(plan.fn.kind, plan, "Use mapGroups, or an aggregate.");
      if (plan.fn.outputMode === "append") break;
      throw wrongMode(
        `${plan.fn.kind} does not say which rows its updates replace. Use outputMode("update") with nothing stateful after it.`,
      );
    case "applyChanges":
      checkTakesNewRows(
        "applyChanges",
        plan,
        "Use row_number to keep one row of each key, or put a filter on the clock after it.",
      );
      break;
    case "deduplicate":
      if (plan.withinWatermark) checkTakesNewRows("dropDuplicatesWithinWatermark", plan, "Use dropDuplicates.");
      break;
    case "watermark":
      if (plan.maxFutureSkewMicros !== undefined) checkTakesNewRows("maxFutureSkew", plan, "Set it on the source.");
      break;
    case "asOfJoin":
      if (!expressionsOf(plan).some(readsClock)) break;
      throw unsupported("An ASOF JOIN that reads the clock would not follow it. Compute the time as a column first.");
  }
}

function withChangingStep(plan: Plan): Plan {
  check(plan);
  switch (plan.kind) {
    case "filter": {
      const split = splitClockFilter(plan);
      if (split.kind === "filter") return rankFilterAsTop(split);
      const [fixed] = split.inputs;
      return { ...split, inputs: [fixed.kind === "filter" ? rankFilterAsTop(fixed) : fixed] };
    }
    case "join": {
      const moved = withRepeatableCondition(plan);
      return moved === plan
        ? plan
        : rewriteStreams(moved, (node) => (node.kind === "filter" ? splitClockFilter(node) : node));
    }
    case "window":
      // Its results were pruned, and only its order is left.
      return plan.calls.length > 0 ? plan : { kind: "sort", keys: orderOfWindow(plan), inputs: plan.inputs };
    case "mapPartitions":
      return arrivesInOrder(plan.inputs[0]) ? plan : rowByRow(plan);
    case "limit":
      return limitAsTop(plan);
    case "deduplicate":
      return deduplicateAsTop(plan);
    case "aggregate":
      return sessionsAsWindows(plan);
    default:
      return plan;
  }
}

function rewriteStreams(root: Plan, rewrite: (plan: Plan) => Plan): Plan {
  return rewritePlan(root, (plan) => (isStreaming(plan) ? rewrite(plan) : plan));
}

/** An optimized plan in the steps that keep a table equal to its batch answer. It refuses a plan for which none can. */
export function asChangingTable(optimized: Plan): Plan {
  return settleEventTimes(pruneColumns(extractBatchCalls(rewriteStreams(optimized, withChangingStep))));
}
