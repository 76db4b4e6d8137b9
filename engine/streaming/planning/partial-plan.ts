import { containsType } from "../../../schemas/data-type.ts";
import { aggregationInputs } from "../../execution/aggregation.ts";
import { isStep } from "../../execution/codegen/steps.ts";
import type { Expression } from "../../plan/logical/expression.ts";
import type { Plan, PlanOf } from "../../plan/logical/plan.ts";
import { expressionsOf, nodesOf, someExpression } from "../../plan/logical/traverse.ts";

/** An aggregation that may take partial results in place of the rows of a feed. */
export interface PartialPlan {
  readonly aggregate: PlanOf<"aggregate">;
  /** What stands for the feed. */
  readonly scan: PlanOf<"scan">;
  readonly watermark?: PlanOf<"watermark">;
}

const dependsOnThread = (each: Expression) =>
  each.kind === "batchCall" || (each.kind === "call" && each.binding.varies === "random");

/**
 * Defined when only a watermark and then row-wise steps lie between a feed and the aggregation, and no result can tell
 * how the rows were cut up. A floating-point sum could, so its rows are always added one by one.
 */
export function partialPlanOf(aggregate: Plan): PartialPlan | undefined {
  if (aggregate.kind !== "aggregate" || aggregate.sessionKey !== undefined) return undefined;
  let [below] = aggregate.inputs;
  while (isStep(below)) [below] = below.inputs;
  const watermark = below.kind === "watermark" ? below : undefined;
  const scan = watermark?.inputs[0] ?? below;
  const isExact =
    aggregate.aggregates.every(({ binding, distinct }) => binding.mergesExactly === true && !distinct) &&
    !aggregationInputs(aggregate).some(({ type }) => containsType(type, ({ kind }) => kind === "object")) &&
    !nodesOf(aggregate).some((node) => expressionsOf(node).some((root) => someExpression(root, dependsOnThread)));
  return isExact && scan.kind === "scan" ? { aggregate, scan, watermark } : undefined;
}
