import { evaluateConstant } from "../../execution/constant.ts";
import type { Operator } from "../../execution/operator.ts";
import type { Planner } from "../../execution/operators/planning.ts";
import { planOperator } from "../../execution/planner.ts";
import { outputOf, schemaOf } from "../../plan/logical/output.ts";
import type { Plan, PlanOf } from "../../plan/logical/plan.ts";
import { isStreaming, mapInputs, nodesOf } from "../../plan/logical/traverse.ts";
import { optimize } from "../../plan/optimizer/optimize.ts";
import type { StreamTable } from "../../plan/table.ts";
import type { DataflowScope } from "../batch/micro-batch.ts";
import type { OutputMode } from "../commit/sink.ts";
import { scanOfPrefix } from "../dataflow/compiled-prefix.ts";
import type { Feed, Shortcut } from "../dataflow/feed.ts";
import { InputWatermark, partitionKey, Watermark } from "../dataflow/watermark.ts";
import { StreamingAggregate } from "../operators/aggregate.ts";
import { StreamingDeduplicate } from "../operators/deduplicate.ts";
import { StreamingLimit } from "../operators/limit.ts";
import { SessionAggregate } from "../operators/session-aggregate.ts";
import type { StatefulOperator, StatefulPlanning } from "../operators/stateful-operator.ts";
import { StreamJoin } from "../operators/stream-join.ts";
import { UserStateOperator } from "../operators/user-state.ts";
import { latestMicrosOf, observeTimes, watermarkOperator } from "../operators/watermark.ts";
import type { PlanStep } from "../query/progress.ts";
import { flowOf } from "./flow.ts";
import { joinTimeBounds } from "./join-time-bounds.ts";
import { dropNullJoinKeys } from "./null-join-keys.ts";
import { type PartialPlan, partialPlanOf } from "./partial-plan.ts";

export interface CutPlan {
  /** The plan with a scan in place of each prefix. */
  readonly rest: Plan;
  readonly prefixes: readonly Plan[];
  /** The table of each such scan, which stands for the prefix's output. */
  readonly cuts: readonly StreamTable[];
}

export interface StreamOperators {
  readonly root: Operator;
  readonly steps: PlanStep;
  /** Each after those that feed it. */
  readonly stateful: readonly StatefulOperator[];
  readonly watermark: Watermark;
}

const isStreamJoin = (plan: Plan): plan is PlanOf<"join"> => plan.kind === "join" && plan.inputs.every(isStreaming);

/** Every thread that runs part of a query must arrive at the same plan. */
export function optimizeStream(plan: Plan): Plan {
  return optimize(dropNullJoinKeys(plan), { evaluate: evaluateConstant });
}

/** Cuts off each source with its stateless steps. */
export function cutPrefixes(plan: Plan): CutPlan {
  const prefixes: Plan[] = [];
  const cuts: StreamTable[] = [];
  function cut(node: Plan): Plan {
    const scan = scanOfPrefix(node);
    if (scan === undefined) return mapInputs(node, cut);
    const { name, open } = scan.table;
    const table: StreamTable = { kind: "stream", name, schema: schemaOf(node), open };
    const output = outputOf(node);
    prefixes.push(node);
    cuts.push(table);
    return { kind: "scan", table, output, columns: output.map((_, index) => index), filters: [], inputs: [] };
  }
  return { rest: cut(plan), prefixes, cuts };
}

/** How long after the watermark has passed a row's event time the plan may still give that row. */
function outputLagMicros(plan: Plan): number {
  const own = isStreamJoin(plan) ? joinTimeBounds(plan).map(({ expiry }) => expiry?.lagMicros ?? 0) : [];
  return inputLagMicros(plan) + Math.max(0, ...own);
}

function inputLagMicros(plan: Plan): number {
  return plan.kind === "watermark" ? 0 : Math.max(0, ...plan.inputs.map(outputLagMicros));
}

/** Whether a row comes out while the batch that it came in with is still the one being read. */
function keepsPartition(plan: Plan): boolean {
  const gathers = ["aggregate", "flatMapGroups", "flatMapGroupsWithState", "mapPartitions"].includes(plan.kind);
  return !isStreaming(plan) || (!gathers && !isStreamJoin(plan) && plan.inputs.every(keepsPartition));
}

function statefulOperator(plan: Plan, mode: OutputMode, planning: StatefulPlanning): StatefulOperator | undefined {
  // Above a complete aggregation every batch holds the whole result, and the ordinary operators are right.
  if (plan.inputs.some((input) => flowOf(input, mode) === "complete")) return undefined;
  switch (plan.kind) {
    case "aggregate":
      return plan.sessionKey === undefined
        ? new StreamingAggregate(plan, mode, planning)
        : new SessionAggregate(plan, plan.sessionKey, mode, planning);
    case "deduplicate":
      return new StreamingDeduplicate(plan, planning);
    case "limit":
      return new StreamingLimit(plan, planning);
    case "join":
      return isStreamJoin(plan) ? new StreamJoin(plan, planning) : undefined;
    case "flatMapGroupsWithState":
      return new UserStateOperator(plan, planning);
    default:
      return undefined;
  }
}

/** It has no inputs, since the feed runs and closes its own steps. */
function feedOperator(
  feed: Feed,
  index: number,
  scope: DataflowScope,
  shortcuts: ReadonlyMap<number, Shortcut>,
): Operator {
  return {
    label: feed.steps.label,
    inputs: [],
    async *execute(run) {
      const { ranges, faults } = scope.batch;
      // Rows that are already added up could not be left out.
      const shortcut = faults.hasEarlierVerdicts ? undefined : shortcuts.get(index);
      for await (const batch of feed.read(ranges[index], run, shortcut)) {
        scope.computing();
        scope.batch.partition = partitionKey(index, batch.origin?.records.partition ?? "");
        const kept = faults.withoutSetAside(batch);
        if (kept.length > 0) yield kept;
      }
    },
  };
}

/** Does for a partial result what the operators between the feed and the aggregation do for rows. */
function shortcutTo(
  aggregate: StreamingAggregate,
  plan: PartialPlan,
  feed: number,
  watermark: InputWatermark | undefined,
  scope: DataflowScope,
): Shortcut {
  return {
    plan,
    limits: () => ({
      ...aggregate.lateKeys,
      latestMicros: plan.watermark ? latestMicrosOf(plan.watermark, scope.batch) : Number.POSITIVE_INFINITY,
    }),
    merge(partition, { groups, times }, run) {
      scope.computing();
      scope.batch.partition = partitionKey(feed, partition);
      if (watermark !== undefined) observeTimes(watermark, scope.batch, times);
      return aggregate.merge(groups, run);
    },
  };
}

export function planStream(
  { rest, cuts }: CutPlan,
  feeds: readonly Feed[],
  mode: OutputMode,
  scope: DataflowScope,
): StreamOperators {
  const stateful: StatefulOperator[] = [];
  const watermark = new Watermark();
  const feedSteps = new Map<Operator, PlanStep>();
  const shortcuts = new Map<number, Shortcut>();
  const inputWatermarks = new Map<Plan | undefined, InputWatermark>();
  const feedOf = (plan: Plan) => (plan.kind === "scan" ? cuts.indexOf(plan.table as StreamTable) : -1);

  function extension(plan: Plan, planner: Planner): Operator | undefined {
    if (!isStreaming(plan)) return undefined;
    if (plan.kind === "scan") {
      const feed = feeds[feedOf(plan)];
      const operator = feedOperator(feed, feedOf(plan), scope, shortcuts);
      feedSteps.set(operator, feed.steps);
      return operator;
    }
    if (plan.kind === "watermark") {
      const sources = keepsPartition(plan) ? nodesOf(plan).map(feedOf) : [];
      const input = new InputWatermark(
        plan,
        sources.filter((feed) => feed >= 0),
      );
      watermark.inputs.push(input);
      inputWatermarks.set(plan, input);
      return watermarkOperator(plan, planner.plan(plan.inputs[0]), input, scope);
    }
    const operator = statefulOperator(plan, mode, { planner, scope, lagMicros: inputLagMicros(plan) });
    if (operator !== undefined) stateful.push(operator);
    const partial = partialPlanOf(plan);
    if (partial !== undefined && operator instanceof StreamingAggregate) {
      const feed = feedOf(partial.scan);
      shortcuts.set(feed, shortcutTo(operator, partial, feed, inputWatermarks.get(partial.watermark), scope));
    }
    return operator;
  }

  const root = planOperator(rest, extension);
  const stepsOf = (operator: Operator): PlanStep =>
    feedSteps.get(operator) ?? { label: operator.label, inputs: operator.inputs.map(stepsOf) };
  return { root, steps: stepsOf(root), stateful, watermark };
}
