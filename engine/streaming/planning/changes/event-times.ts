import { type Attribute, type Expression, reference } from "../../../plan/logical/expression.ts";
import { ExpressionIds } from "../../../plan/logical/identity.ts";
import { splitJoinCondition } from "../../../plan/logical/join-condition.ts";
import { outputOf } from "../../../plan/logical/output.ts";
import type { NamedExpression, Plan, PlanOf } from "../../../plan/logical/plan.ts";
import { isStreaming, referencesOf, rewritePlan } from "../../../plan/logical/traverse.ts";
import { followsWatermark, isLookup } from "../flow.ts";
import { joinTimeBounds } from "../join-time-bounds.ts";

const isTimed = ({ eventTime }: Attribute) => eventTime !== undefined;

function timedIf(keeps: boolean, attribute: Attribute): Attribute {
  return keeps || !isTimed(attribute) ? attribute : { ...attribute, eventTime: undefined };
}

/** `plan` with only these columns as event times. */
function timedOnly(plan: Plan, keeps: (attribute: Attribute) => boolean): Plan {
  const output = outputOf(plan);
  if (output.filter(isTimed).every(keeps)) return plan;
  const columns = output.map((each) => ({ attribute: timedIf(keeps(each), each), expression: reference(each) }));
  return { kind: "project", columns, inputs: [plan] };
}

const among =
  (expressions: readonly (Expression | undefined)[]) =>
  ({ id }: Attribute) =>
    expressions.some((each) => each?.kind === "attribute" && each.id === id);

/** A row's time is settled after a join only if the join lets go of the row by it. */
function settleJoin(given: PlanOf<"join">): Plan {
  const { keys } = splitJoinCondition(given);
  const timed = given.inputs.map((input) => outputOf(input).filter(isTimed));
  const lonely = (side: number) => keys[side].filter((_, key) => !timed[1 - side].some(among([keys[1 - side][key]])));
  const inputs = given.inputs.map((input, side) => timedOnly(input, (each) => !among(lonely(side))(each)));
  const join = { ...given, inputs };
  const expiring = joinTimeBounds(join).map(
    ({ expiry }, side) => expiry && [...outputOf(inputs[side]).map(reference), ...keys[side]][expiry.column],
  );
  return timedOnly(join, among(expiring));
}

function settle(plan: Plan): Plan {
  const [input] = plan.inputs;
  const readsTime = (expression: Expression) => {
    const read = referencesOf([expression]);
    return outputOf(input).some((each) => isTimed(each) && read.has(each.id));
  };
  const derived = <T extends NamedExpression>(column: T, keeps = true): T => ({
    ...column,
    attribute: timedIf(keeps && readsTime(column.expression), column.attribute),
  });
  switch (plan.kind) {
    case "project":
      return { ...plan, columns: plan.columns.map((column) => derived(column)) };
    case "timeWindow":
      return { ...plan, attribute: timedIf(readsTime(plan.time), plan.attribute) };
    case "aggregate": {
      const aggregate = { ...plan, keys: plan.keys.map((key) => derived(key)) };
      return plan.sessionKey === undefined ? aggregate : timedOnly(aggregate, () => false);
    }
    case "applyChanges": {
      const ids = new ExpressionIds();
      const isKey = ({ expression }: NamedExpression) =>
        plan.keys.some((key) => ids.idOf(key) === ids.idOf(expression));
      return { ...plan, columns: plan.columns.map((column) => derived(column, !!plan.history || isKey(column))) };
    }
    case "expand": {
      const isKept = (column: number) => plan.projections.every((projection) => readsTime(projection[column]));
      return { ...plan, output: plan.output.map((each, column) => timedIf(isKept(column), each)) };
    }
    case "union": {
      const isKept = (column: number) =>
        plan.inputs.every((each) => isStreaming(each) && isTimed(outputOf(each)[column]));
      return { ...plan, output: plan.output.map((each, column) => timedIf(isKept(column), each)) };
    }
    case "window":
    case "top":
      return timedOnly(plan, among(plan.partitionBy));
    case "clockFilter":
      return timedOnly(plan, () => false);
    case "join":
      return isLookup(plan) ? plan : settleJoin(plan);
    case "asOfJoin":
      return isLookup(plan) ? plan : timedOnly(plan, among(followsWatermark(plan) ? [plan.times[0]] : []));
    default:
      return plan;
  }
}

/**
 * A column stays an event time only while every change to a row behind the watermark comes from a late record. A top N,
 * say, takes back an old row because of a new one, and a window above it that had closed would then stay wrong.
 */
export function settleEventTimes(root: Plan): Plan {
  return rewritePlan(root, (plan) => (isStreaming(plan) ? settle(plan) : plan));
}
