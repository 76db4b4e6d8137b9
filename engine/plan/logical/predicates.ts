import { BOOLEAN } from "../../../schemas/data-type.ts";
import type { ComparisonOperator } from "../../functions/definition.ts";
import { type Expression, literal } from "./expression.ts";
import { outputOf } from "./output.ts";
import type { Plan } from "./plan.ts";
import { referencesOf } from "./traverse.ts";

/** The parts of a chain of ANDs, from the left. */
export function conjunctsOf(condition: Expression | undefined): Expression[] {
  if (condition === undefined) return [];
  return condition.kind === "and" ? condition.args.flatMap(conjunctsOf) : [condition];
}

export function allOf(conditions: readonly Expression[]): Expression | undefined {
  if (conditions.length <= 1) return conditions[0];
  const half = conditions.length >> 1;
  const args = [allOf(conditions.slice(0, half)), allOf(conditions.slice(half))] as Expression[];
  return { kind: "and", type: BOOLEAN, nullable: args.some((arg) => arg.nullable), args };
}

export function filtered(input: Plan, conditions: readonly Expression[]): Plan {
  const condition = allOf(conditions);
  return condition === undefined ? input : { kind: "filter", condition, inputs: [input] };
}

/** Whether `plan` gives every column that `expression` reads. */
export function canEvaluate(expression: Expression, plan: Plan): boolean {
  const output = outputOf(plan);
  return [...referencesOf([expression])].every((id) => output.some((attribute) => attribute.id === id));
}

/** Null wherever `guard` is not true, so that `expression` cannot fail on a row that the guard keeps out. */
export function onlyWhere(guard: Expression, expression: Expression): Expression {
  if (expression.kind === "literal" || expression.kind === "attribute") return expression;
  return {
    kind: "case",
    type: expression.type,
    nullable: true,
    args: [guard, expression, literal(null, expression.type)],
  };
}

/** Both sides must have one type. */
export function comparison(operator: ComparisonOperator, left: Expression, right: Expression): Expression {
  return { kind: "compare", operator, type: BOOLEAN, nullable: operator !== "<=>", args: [left, right] };
}
