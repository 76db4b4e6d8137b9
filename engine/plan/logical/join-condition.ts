import type { Expression } from "./expression.ts";
import { isDeterministic } from "./identity.ts";
import type { PlanOf } from "./plan.ts";
import { allOf, canEvaluate, conjunctsOf } from "./predicates.ts";
import { referencesOf } from "./traverse.ts";

export interface JoinCondition {
  /** The keys of the left and of the right input, which must be pairwise equal. */
  readonly keys: readonly [readonly Expression[], readonly Expression[]];
  /** For each key, whether null matches null. */
  readonly nullSafe: readonly boolean[];
  /** What must also hold for a pair with equal keys. */
  readonly residual?: Expression;
}

/** Finds the part of a join's condition that can be hashed. */
export function splitJoinCondition({
  condition,
  inputs: [left, right],
}: Pick<PlanOf<"join">, "condition" | "inputs">): JoinCondition {
  const keys: [Expression[], Expression[]] = [[], []];
  const nullSafe: boolean[] = [];
  const residual: Expression[] = [];
  for (const part of conjunctsOf(condition)) {
    const isEquality = part.kind === "compare" && (part.operator === "=" || part.operator === "<=>");
    const hashable = isEquality && isDeterministic(part) && part.args.every((arg) => referencesOf([arg]).size > 0);
    const sides = hashable ? [part.args, part.args.toReversed()] : [];
    const pair = sides.find(([a, b]) => canEvaluate(a, left) && canEvaluate(b, right));
    if (pair === undefined) residual.push(part);
    else {
      keys[0].push(pair[0]);
      keys[1].push(pair[1]);
      nullSafe.push(isEquality && part.operator === "<=>");
    }
  }
  return { keys, nullSafe, residual: allOf(residual) };
}
