import { extend, named, project } from "../../../plan/analyzer/relation.ts";
import { explainExpression } from "../../../plan/explain.ts";
import { type Expression, reference } from "../../../plan/logical/expression.ts";
import { outputOf, passThrough } from "../../../plan/logical/output.ts";
import type { NamedExpression, Plan, PlanOf } from "../../../plan/logical/plan.ts";
import { allOf, canEvaluate, conjunctsOf, filtered } from "../../../plan/logical/predicates.ts";
import { isStreaming, mapArgs, referencesOf } from "../../../plan/logical/traverse.ts";
import { isChanging, isLookup } from "../flow.ts";
import { unsupported } from "../refusals.ts";
import { readsClock } from "./clock.ts";
import { isRepeatable } from "./row-steps.ts";

/** Has each side compute the largest parts of a condition that read only it, and that could not be computed again. */
function computedOnSides(part: Expression, sides: readonly Plan[], added: NamedExpression[][]): Expression {
  if (isRepeatable(part) || part.kind === "lambda") return part;
  const side = referencesOf([part]).size === 0 ? -1 : sides.findIndex((each) => canEvaluate(part, each));
  if (side < 0 || readsClock(part)) return mapArgs(part, (arg) => computedOnSides(arg, sides, added));
  const column = named("condition", part);
  added[side].push(column);
  return reference(column.attribute);
}

/**
 * A join checks a pair again when it takes it back, so its condition must give the same answer then. What may not is
 * moved to a step below or above it, where it is remembered or follows the clock.
 */
export function withRepeatableCondition(join: PlanOf<"join">): Plan {
  const { type } = join;
  const checksAgain = isChanging(join) && !isLookup(join);
  const mustMove = (part: Expression) => (checksAgain ? !isRepeatable(part) : readsClock(part));
  if (!conjunctsOf(join.condition).some(mustMove)) return join;
  const added: NamedExpression[][] = [[], []];
  const parts = conjunctsOf(join.condition).map((part) =>
    checksAgain ? computedOnSides(part, join.inputs, added) : part,
  );
  const inputs = join.inputs.map((input, side) => extend(input, added[side]));
  const mayFilter = [type === "inner" || type === "right" || type === "semi", type !== "right" && type !== "full"];
  const above: Expression[] = [];
  for (const part of parts.filter(mustMove)) {
    const side = inputs.findIndex((input, at) => mayFilter[at] && isStreaming(input) && canEvaluate(part, input));
    if (side >= 0) inputs[side] = filtered(inputs[side], [part]);
    else if (type === "inner") above.push(part);
    else {
      throw unsupported(
        `The condition ${explainExpression(part)} may answer differently later, so ${["left", "right", "full"].includes(type) ? `a ${type} join` : "the subquery or join"} could not take its ` +
          "rows back. Compute it as a column of one side, or put it in a filter after the join.",
      );
    }
  }
  const joined = { ...join, condition: allOf(parts.filter((part) => !mustMove(part))), inputs };
  return project(filtered(joined, above), outputOf(join).map(passThrough));
}
