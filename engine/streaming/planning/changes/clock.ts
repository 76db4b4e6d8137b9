import { explainExpression } from "../../../plan/explain.ts";
import type { Expression } from "../../../plan/logical/expression.ts";
import type { Plan, PlanOf } from "../../../plan/logical/plan.ts";
import { allOf, conjunctsOf, filtered } from "../../../plan/logical/predicates.ts";
import { referencesOf, someExpression } from "../../../plan/logical/traverse.ts";
import { unsupported } from "../refusals.ts";
import { rowInputOf } from "./row-steps.ts";

/** Functions whose result moves only one way while one argument does. */
const STEADY = new Set(
  `+ - * negative floor ceil ceiling round least greatest year to_date date to_timestamp timestamp date_trunc trunc
  date_add dateadd date_sub add_months timestampadd datediff date_diff timestampdiff timediff months_between
  from_utc_timestamp to_utc_timestamp convert_timezone unix_timestamp to_unix_timestamp unix_date unix_seconds
  unix_millis unix_micros timestamp_seconds timestamp_millis timestamp_micros`.split(/\s+/),
);
const STEADY_IN_FIRST = new Set(["/", "div"]);

const isClock = (each: Expression) => each.kind === "call" && each.binding.varies === "clock";

export function readsClock(expression: Expression): boolean {
  return someExpression(expression, isClock);
}

/** A comparison with the clock that is made once, when its row comes, and would then be wrong for ever. */
export function checkNoClockTest(expression: Expression): void {
  const isTest = (each: Expression) => each.kind === "compare" && readsClock(each);
  if (!someExpression(expression, isTest)) return;
  throw unsupported(
    `${explainExpression(expression)} compares with the clock outside a filter, so its answer would not change as time ` +
      "passes. Write now() in the filter itself: in WHERE, or in HAVING as in `max(ts) > now() - INTERVAL 5 MINUTES`.",
  );
}

function followsClock(expression: Expression): boolean {
  const moving = expression.args.filter(readsClock);
  if (moving.length === 0) return isClock(expression);
  if (moving.length > 1 || !followsClock(moving[0])) return false;
  if (expression.kind === "cast") return !["string", "binary", "boolean"].includes(expression.type.kind);
  const name = expression.kind === "call" ? expression.name.toLowerCase() : "";
  return STEADY.has(name) || (STEADY_IN_FIRST.has(name) && moving[0] === expression.args[0]);
}

/** Comparisons that each turn at most once as the clock moves on. The condition can change only when one of them does. */
export function turningTests(condition: Expression): Expression[] {
  const visit = (each: Expression): Expression[] => {
    if (!readsClock(each)) return [];
    if (each.kind === "compare" && each.args.filter(readsClock).length === 1 && each.args.some(followsClock)) {
      const isRange = ["<", "<=", ">", ">="].includes(each.operator);
      return isRange ? [each] : (["<", ">"] as const).map((operator) => ({ ...each, operator }));
    }
    if (!isClock(each) && each.kind !== "lambda") return each.args.flatMap(visit);
    throw unsupported(
      `The filter ${explainExpression(condition)} does not follow the clock in one direction, so it cannot be told when ` +
        "a row comes or goes. Compare a column with the time, as in `ts > now() - INTERVAL 5 MINUTES`.",
    );
  };
  return visit(condition);
}

/** Whether a column holds the time at which its row came, by way of the row-wise steps at the top of `plan`. */
function comesFromClock(id: number, plan: Plan): boolean {
  const input = plan.inputs[rowInputOf(plan)];
  if (input === undefined) return false;
  const source = plan.kind === "project" ? plan.columns.find(({ attribute }) => attribute.id === id) : undefined;
  if (source === undefined) return comesFromClock(id, input);
  return (
    readsClock(source.expression) || [...referencesOf([source.expression])].some((each) => comesFromClock(each, input))
  );
}

/** Parts a filter into what is decided once and what the clock decides. */
export function splitClockFilter(plan: PlanOf<"filter">): Plan {
  const [input] = plan.inputs;
  const parts = conjunctsOf(plan.condition);
  const fixed = parts.filter((part) => !readsClock(part));
  const stale = fixed.find((part) => [...referencesOf([part])].some((id) => comesFromClock(id, input)));
  if (stale !== undefined) {
    throw unsupported(
      `The filter ${explainExpression(stale)} reads a column that is made from the clock. That is fixed when its row ` +
        "comes, so the row would never go. Write now() in the filter itself.",
    );
  }
  const condition = allOf(parts.filter(readsClock));
  if (condition === undefined) return plan;
  turningTests(condition);
  return { kind: "clockFilter", condition, inputs: [filtered(input, fixed)] };
}
