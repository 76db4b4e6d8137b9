import { isDeepStrictEqual } from "node:util";
import type { Expression } from "../../plan/logical/expression.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import { expressionsOf, isStreaming, nodesOf, someExpression } from "../../plan/logical/traverse.ts";

/** What must stay the same for a static side to give the same rows again; undefined if it may differ in any run. */
export function versionsOf(plan: Plan): unknown[] | undefined {
  const nodes = nodesOf(plan);
  const varies = (root: Expression) =>
    someExpression(root, (each) => each.kind === "call" && each.binding.varies !== undefined);
  if (isStreaming(plan) || nodes.flatMap(expressionsOf).some(varies)) return undefined;
  return nodes.map((node) => node.kind === "scan" && node.table.kind === "table" && node.table.version?.());
}

/** A stream meets the same static rows in every micro-batch, so what a join builds of them is kept until they change. */
export function heldSide<T>(join: Plan, side: number): (build: () => Promise<T>) => Promise<T> {
  let kept: { readonly built: T; readonly versions: unknown[] } | undefined;
  return async (build) => {
    const versions = isStreaming(join) ? versionsOf(join.inputs[side]) : undefined;
    if (kept !== undefined && isDeepStrictEqual(kept.versions, versions)) return kept.built;
    const built = await build();
    kept = versions && { built, versions };
    return built;
  };
}
