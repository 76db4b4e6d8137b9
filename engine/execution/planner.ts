import { MillraceError } from "../../platform/error.ts";
import { type Expression, reference } from "../plan/logical/expression.ts";
import { outputOf } from "../plan/logical/output.ts";
import type { Plan } from "../plan/logical/plan.ts";
import { extractBatchCalls } from "../plan/optimizer/extract-batch-calls.ts";
import { isStep, type Step } from "./codegen/steps.ts";
import type { Operator } from "./operator.ts";
import { aggregate } from "./operators/aggregate.ts";
import { applyChanges } from "./operators/apply-changes.ts";
import { asOfJoin } from "./operators/as-of-join.ts";
import { deduplicate } from "./operators/deduplicate.ts";
import { evaluate } from "./operators/evaluate.ts";
import { flatMapGroups } from "./operators/flat-map-groups.ts";
import { hashJoin } from "./operators/hash-join.ts";
import { lateralJoin } from "./operators/lateral-join.ts";
import { limit } from "./operators/limit.ts";
import { describeSteps, loopOperator } from "./operators/loop.ts";
import { mapPartitions } from "./operators/map-partitions.ts";
import type { Planner } from "./operators/planning.ts";
import { scan } from "./operators/scan.ts";
import { sort } from "./operators/sort.ts";
import { union } from "./operators/union.ts";
import { window } from "./operators/window.ts";
import { RowLoop } from "./row-loop.ts";

/** Supplies operators for nodes that mean something else in a stream. It is not asked about the steps of a loop. */
export type PlannerExtension = (plan: Plan, planner: Planner) => Operator | undefined;

class OperatorPlanner implements Planner {
  readonly #extension: PlannerExtension | undefined;

  constructor(extension: PlannerExtension | undefined) {
    this.#extension = extension;
  }

  plan(plan: Plan): Operator {
    return this.extend(plan, []);
  }

  extend(input: Plan, expressions: readonly Expression[]): Operator {
    return this.project(input, [...outputOf(input).map(reference), ...expressions]);
  }

  project(input: Plan, expressions: readonly Expression[]): Operator {
    const steps: Step[] = [];
    let below = input;
    for (; isStep(below); below = below.inputs[0]) steps.push(below);
    steps.reverse();
    const source = this.#extension?.(below, this) ?? this.#operatorFor(below);
    const columns = outputOf(below);
    const unchanged = (each: Expression, index: number) => each.kind === "attribute" && each.id === columns[index].id;
    if (steps.length === 0 && expressions.length === columns.length && expressions.every(unchanged)) return source;
    return loopOperator(describeSteps(steps), source, [new RowLoop(columns, steps, expressions)]);
  }

  #operatorFor(plan: Exclude<Plan, Step>): Operator {
    switch (plan.kind) {
      case "scan":
        return scan(plan);
      case "evaluate":
        return evaluate(plan, this);
      case "expand": {
        const loops = plan.projections.map((projection) => new RowLoop(outputOf(plan.inputs[0]), [], projection));
        return loopOperator(`Expand ${loops.length} sets`, this.plan(plan.inputs[0]), loops);
      }
      case "aggregate":
        return aggregate(plan, this);
      case "window":
        return window(plan, this);
      case "join":
        return plan.lateral ? lateralJoin(plan, this) : hashJoin(plan, this);
      case "asOfJoin":
        return asOfJoin(plan, this);
      case "applyChanges":
        return applyChanges(plan, this);
      case "top":
      case "numberRows":
      case "clockFilter":
        throw new MillraceError("INTERNAL_ERROR", `Only a streaming query can run the step ${plan.kind}.`);
      case "union":
        return union(plan, this);
      case "deduplicate":
        return deduplicate(plan, this);
      case "sort":
        return sort(plan, this);
      case "limit":
        return limit(plan, this);
      case "watermark":
        return this.plan(plan.inputs[0]);
      case "mapPartitions":
        return mapPartitions(plan, this);
      case "flatMapGroups":
        return flatMapGroups(plan, this);
      case "flatMapGroupsWithState":
        throw new MillraceError(
          "UNSUPPORTED_FEATURE",
          `${plan.fn.kind} keeps state between micro-batches, so it needs a stream. On a batch Dataset use flatMapGroups.`,
        );
    }
  }
}

/** An operator that gives `expressions` for each row of `input`. Neither may call a batch function. */
export function planProjection(input: Plan, expressions: readonly Expression[], extension: PlannerExtension): Operator {
  return new OperatorPlanner(extension).project(input, expressions);
}

/** Turns a logical plan, optimized or not, into operators with their generated code. */
export function planOperator(plan: Plan, extension?: PlannerExtension): Operator {
  return new OperatorPlanner(extension).plan(extractBatchCalls(plan));
}
