import { isIntegral } from "../../../../schemas/data-type.ts";
import type { Expression } from "../../../plan/logical/expression.ts";
import { outputOf, passThrough } from "../../../plan/logical/output.ts";
import type { Plan, PlanOf } from "../../../plan/logical/plan.ts";
import { conjunctsOf, filtered } from "../../../plan/logical/predicates.ts";
import { arrivesInOrder } from "./row-order.ts";

/** Steps that keep some first rows, as one kind of step. */

const FIRST_ROWS = { kind: "top", partitionBy: [], orderBy: [], ranking: "rows", offset: 0 } as const;
const MIRRORED: Readonly<Record<string, string>> = { "<": ">", "<=": ">=", ">": "<", ">=": "<=" };

export function limitAsTop(plan: PlanOf<"limit">): Plan {
  const { limit = Number.POSITIVE_INFINITY, offset, inputs } = plan;
  if (offset === 0 && arrivesInOrder(inputs[0])) return plan;
  return { ...FIRST_ROWS, offset, last: offset + Number(limit), inputs };
}

/** Where every column is a key, it is enough to count each row. */
export function deduplicateAsTop(plan: PlanOf<"deduplicate">): Plan {
  const { keys, inputs } = plan;
  if (arrivesInOrder(inputs[0])) return plan;
  const output = outputOf(plan);
  const ids = new Set(keys.map((key) => (key.kind === "attribute" ? key.id : undefined)));
  if (ids.size === output.length && output.every(({ id }) => ids.has(id))) {
    return { kind: "aggregate", keys: output.map(passThrough), aggregates: [], inputs };
  }
  return { ...FIRST_ROWS, partitionBy: keys, last: 1, inputs };
}

/** The greatest rank that a condition lets through, and whether it lets all through up to that. */
function boundOn(id: number, condition: Expression): { last: number; isAll: boolean } | undefined {
  if (condition.kind !== "compare") return undefined;
  const isRank = (each: Expression): boolean =>
    each.kind === "cast"
      ? each.type.kind === "long" && isRank(each.args[0])
      : each.kind === "attribute" && each.id === id;
  const [a, b] = condition.args;
  const [bound, operator] = isRank(a)
    ? [b, condition.operator]
    : [a, MIRRORED[condition.operator] ?? condition.operator];
  if (!condition.args.some(isRank) || bound.kind !== "literal" || bound.value === null || !isIntegral(bound.type))
    return undefined;
  const value = Number(bound.value);
  if (operator === "=") return { last: value, isAll: value <= 1 };
  return operator === "<=" || operator === "<"
    ? { last: operator === "<" ? value - 1 : value, isAll: true }
    : undefined;
}

/** A bound on a rank. Once it is the step's own, a rank that nothing else reads is pruned, and may shift unseen. */
export function rankFilterAsTop(plan: PlanOf<"filter">): Plan {
  const [window] = plan.inputs;
  if (window.kind !== "window" || window.calls.length !== 1) return plan;
  const [{ binding, attribute: rank }] = window.calls;
  const ranking = "ranking" in binding ? binding.ranking : undefined;
  const parts = conjunctsOf(plan.condition);
  const bounds = parts.map((part) => boundOn(rank.id, part));
  if (ranking === undefined || bounds.every((bound) => bound === undefined)) return plan;
  const last = Math.max(0, Math.min(...bounds.map((bound) => bound?.last ?? Number.POSITIVE_INFINITY)));
  const { partitionBy, orderBy, inputs } = window;
  const others = parts.filter((_, index) => !bounds[index]?.isAll);
  return filtered({ kind: "top", partitionBy, orderBy, ranking, offset: 0, last, rank, inputs }, others);
}
