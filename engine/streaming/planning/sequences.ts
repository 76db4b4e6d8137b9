import type { Sequence } from "../../functions/definition.ts";
import type { Expression } from "../../plan/logical/expression.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import { expressionsOf, nodesOf } from "../../plan/logical/traverse.ts";

/** The sequence of each random function in the plan, under a name that the same query gives it at its next start. */
export function sequencesOf(plan: Plan): Map<string, Sequence> {
  const found = new Map<string, Sequence>();
  const visit = (expression: Expression) => {
    const { name = "", binding } = expression.kind === "call" ? expression : {};
    if (binding?.sequence !== undefined) found.set(`${found.size} ${name}`, binding.sequence);
    expression.args.forEach(visit);
  };
  nodesOf(plan).flatMap(expressionsOf).forEach(visit);
  return new Map(
    [...found].filter(([, sequence], index, all) => all.findIndex(([, each]) => each === sequence) === index),
  );
}
