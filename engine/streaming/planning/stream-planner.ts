import type { Operator } from "../../execution/operator.ts";
import type { Planner } from "../../execution/operators/planning.ts";
import { union } from "../../execution/operators/union.ts";
import { planProjection } from "../../execution/planner.ts";
import { type Expression, reference } from "../../plan/logical/expression.ts";
import { outputOf } from "../../plan/logical/output.ts";
import type { Plan, PlanOf } from "../../plan/logical/plan.ts";
import { isStreaming, nodesOf } from "../../plan/logical/traverse.ts";
import type { StreamTable } from "../../plan/table.ts";
import type { DataflowScope } from "../batch/micro-batch.ts";
import type { OutputMode } from "../commit/sink.ts";
import type { Shortcut } from "../dataflow/feed.ts";
import { type FeedReader, feedOperator, shortcutTo } from "../dataflow/feed-operator.ts";
import { InputWatermark, Watermark } from "../dataflow/watermark.ts";
import { StreamingAggregate } from "../operators/aggregate.ts";
import { StreamingApplyChanges } from "../operators/changing/apply-changes.ts";
import { StreamingAsOfJoin } from "../operators/changing/as-of-join.ts";
import { ClockFilter } from "../operators/changing/clock-filter.ts";
import { ChangingJoin } from "../operators/changing/join.ts";
import { NumberRows } from "../operators/changing/number-rows.ts";
import { Over } from "../operators/changing/over.ts";
import { Regroup } from "../operators/changing/regroup.ts";
import { Remember } from "../operators/changing/remember.ts";
import { TableChanges, type TableRules } from "../operators/changing/table-changes.ts";
import { TableSnapshot } from "../operators/changing/table-snapshot.ts";
import { Top } from "../operators/changing/top.ts";
import { StreamingDeduplicate } from "../operators/deduplicate.ts";
import { StreamingLimit } from "../operators/limit.ts";
import { SessionAggregate } from "../operators/session-aggregate.ts";
import { StaleKeys } from "../operators/stale-keys.ts";
import { StatefulOperator, type StatefulPlanning } from "../operators/stateful-operator.ts";
import { StreamJoin } from "../operators/stream-join.ts";
import { UserStateOperator } from "../operators/user-state.ts";
import { watermarkOperator } from "../operators/watermark.ts";
import type { PlanStep } from "../query/progress.ts";
import { areRepeatable, baseOf } from "./changes/row-steps.ts";
import { flowOf, isChanging, isLookup } from "./flow.ts";
import { joinTimeBounds } from "./join-time-bounds.ts";
import { partialPlanOf } from "./partial-plan.ts";
import { type StaleRows, staleRowsOf } from "./stale-rows.ts";
import { describeRows } from "./step-notes.ts";
import type { CutPlan } from "./stream-plan.ts";

export interface StreamOperators {
  readonly root: Operator;
  readonly steps: PlanStep;
  /** Each after those that feed it. */
  readonly stateful: readonly StatefulOperator[];
  readonly watermark: Watermark;
}

/** What the sink asks of the plan's rows. */
export interface OutputNeeds {
  readonly outputMode: OutputMode;
  /** Set in a changing table. */
  readonly table?: TableRules;
  /** Set in update mode if the sink removes rows, which it tells apart by these columns. */
  readonly removesBy?: readonly number[];
}

const isStreamJoin = (plan: Plan): plan is PlanOf<"join"> => plan.kind === "join" && plan.inputs.every(isStreaming);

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

/** Makes the operators of one dataflow. Each step that keeps state gets the cheapest that its inputs allow. */
class StreamPlanner implements Planner {
  readonly stateful: StatefulOperator[] = [];
  readonly watermark = new Watermark();
  readonly #cuts: readonly StreamTable[];
  readonly #feeds: readonly FeedReader[];
  readonly #mode: OutputMode;
  readonly #scope: DataflowScope;
  readonly #shortcuts = new Map<number, Shortcut>();
  readonly #inputWatermarks = new Map<Plan | undefined, InputWatermark>();
  /** The node whose rows each operator gives. */
  readonly #nodes = new Map<Operator, Plan>();
  #stale: StaleRows | undefined;
  #staleKeys: StaleKeys | undefined;

  constructor(cuts: readonly StreamTable[], feeds: readonly FeedReader[], mode: OutputMode, scope: DataflowScope) {
    this.#cuts = cuts;
    this.#feeds = feeds;
    this.#mode = mode;
    this.#scope = scope;
  }

  root(plan: Plan, { table, removesBy }: OutputNeeds): Operator {
    if (table !== undefined) return this.#noted(plan, new TableChanges(plan, table, this.#planning(plan)));
    this.#stale = removesBy && staleRowsOf(plan, removesBy);
    if (this.#stale?.kind === "byKey") this.#staleKeys = new StaleKeys(this.#stale);
    const root = this.plan(plan);
    return this.#staleKeys?.after(root) ?? root;
  }

  plan(plan: Plan): Operator {
    return this.extend(plan, []);
  }

  extend(input: Plan, expressions: readonly Expression[]): Operator {
    return this.project(input, [...outputOf(input).map(reference), ...expressions]);
  }

  project(input: Plan, expressions: readonly Expression[]): Operator {
    const plain = () => planProjection(input, expressions, (plan) => this.#operatorFor(plan));
    if (!isStreaming(input))
      return this.#noted(input, new TableSnapshot(input, plain(), expressions, this.#planning(input)));
    if (this.#mode !== "changes" || !isChanging(input)) return this.#noted(input, plain());
    const planning = this.#planning(input);
    if (baseOf(input).kind === "flatMapGroups") return this.#noted(input, new Regroup(input, expressions, planning));
    return this.#noted(input, areRepeatable(input, expressions) ? plain() : new Remember(input, expressions, planning));
  }

  stepsOf(operator: Operator): PlanStep {
    const node = this.#nodes.get(operator);
    const feed = node?.kind === "scan" && operator.inputs.length === 0 ? this.#feeds[this.#feedOf(node)] : undefined;
    const { label, inputs } = feed?.steps ?? { ...operator, inputs: operator.inputs.map((each) => this.stepsOf(each)) };
    const holding = operator instanceof StatefulOperator ? operator.holding : undefined;
    const gives = node !== undefined && holding !== undefined ? describeRows(node, this.#mode) : undefined;
    return { label, ...(holding && { gives, holding }), inputs };
  }

  #noted(plan: Plan, operator: Operator): Operator {
    if (this.#nodes.has(operator)) return operator;
    this.#nodes.set(operator, plan);
    if (operator instanceof StatefulOperator) this.stateful.push(operator);
    return operator;
  }

  #feedOf(plan: Plan): number {
    return plan.kind === "scan" ? this.#cuts.indexOf(plan.table as StreamTable) : -1;
  }

  #planning(plan: Plan): StatefulPlanning {
    const changes = (input: Plan) => this.#mode === "changes" && flowOf(input, this.#mode) !== "append";
    return { planner: this, scope: this.#scope, lagMicros: inputLagMicros(plan), changes };
  }

  #operatorFor(plan: Plan): Operator | undefined {
    if (!isStreaming(plan)) return undefined;
    const feed = this.#feedOf(plan);
    if (feed >= 0) return this.#noted(plan, feedOperator(this.#feeds[feed], feed, this.#scope, this.#shortcuts));
    if (plan.kind === "watermark") return this.#watermark(plan);
    // Above a complete aggregation every batch holds the whole result, and the ordinary operators are right.
    if (plan.inputs.some((input) => flowOf(input, this.#mode) === "complete")) return undefined;
    const operator = (this.#mode === "changes" ? this.#changing(plan) : undefined) ?? this.#stateful(plan);
    if (operator === undefined) return undefined;
    this.#noted(plan, operator);
    return this.#stale?.kind === "byKey" && plan === this.#stale.updating ? this.#staleKeys?.tap(operator) : operator;
  }

  #watermark(plan: PlanOf<"watermark">): Operator {
    const isHeldBack = keepsPartition(plan) || this.#mode === "changes";
    const feeds = isHeldBack ? nodesOf(plan).map((node) => this.#feedOf(node)) : [];
    const input = new InputWatermark(
      plan,
      feeds.filter((feed) => feed >= 0),
    );
    this.watermark.inputs.push(input);
    this.#inputWatermarks.set(plan, input);
    const isOfPartitions = this.#mode !== "changes" || (keepsPartition(plan) && !isChanging(plan));
    return watermarkOperator(plan, this.plan(plan.inputs[0]), input, this.#scope, isOfPartitions);
  }

  /** The steps that only a changing table has, or that it runs in its own way. */
  #changing(plan: Plan): Operator | undefined {
    switch (plan.kind) {
      case "join":
        return isChanging(plan) && !isLookup(plan) ? new ChangingJoin(plan, this.#planning(plan)) : undefined;
      case "window":
        return new Over(plan, this.#planning(plan));
      case "top":
        return new Top(plan, this.#planning(plan));
      case "clockFilter":
        return new ClockFilter(plan, this.#planning(plan));
      case "numberRows":
        return new NumberRows(plan, this.#planning(plan));
      case "union":
        return union(plan, this);
      case "sort":
        return this.plan(plan.inputs[0]);
      default:
        return undefined;
    }
  }

  #stateful(plan: Plan): StatefulOperator | undefined {
    switch (plan.kind) {
      case "aggregate":
        return this.#aggregate(plan);
      case "applyChanges":
        return new StreamingApplyChanges(plan, this.#planning(plan));
      case "asOfJoin":
        return isLookup(plan) ? undefined : new StreamingAsOfJoin(plan, this.#mode !== "changes", this.#planning(plan));
      case "deduplicate":
        return new StreamingDeduplicate(plan, this.#planning(plan));
      case "limit":
        return new StreamingLimit(plan, this.#planning(plan));
      case "join":
        return isStreamJoin(plan) ? new StreamJoin(plan, this.#planning(plan)) : undefined;
      case "flatMapGroupsWithState":
        return new UserStateOperator(plan, this.#planning(plan));
      default:
        return undefined;
    }
  }

  #aggregate(plan: PlanOf<"aggregate">): StatefulOperator {
    const planning = this.#planning(plan);
    if (plan.sessionKey !== undefined) return new SessionAggregate(plan, plan.sessionKey, this.#mode, planning);
    const aggregate = new StreamingAggregate(
      plan,
      this.#stale?.kind === "oldRows" ? "revisions" : this.#mode,
      planning,
    );
    const partial = aggregate.takesPartials ? partialPlanOf(plan) : undefined;
    if (partial !== undefined) {
      const feed = this.#feedOf(partial.scan);
      const watermark = this.#inputWatermarks.get(partial.watermark);
      this.#shortcuts.set(feed, shortcutTo(aggregate, partial, feed, watermark, this.#scope));
    }
    return aggregate;
  }
}

export function planStream(
  { rest, cuts }: CutPlan,
  feeds: readonly FeedReader[],
  needs: OutputNeeds,
  scope: DataflowScope,
): StreamOperators {
  const planner = new StreamPlanner(cuts, feeds, needs.outputMode, scope);
  const root = planner.root(rest, needs);
  return { root, steps: planner.stepsOf(root), stateful: planner.stateful, watermark: planner.watermark };
}
