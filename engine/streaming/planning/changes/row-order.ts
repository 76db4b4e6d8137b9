import { DOUBLE } from "../../../../schemas/data-type.ts";
import { ASCENDING } from "../../../columns/rows/word-order.ts";
import { extend, named } from "../../../plan/analyzer/relation.ts";
import { type Attribute, newAttribute, reference } from "../../../plan/logical/expression.ts";
import { outputOf } from "../../../plan/logical/output.ts";
import type { AggregateCall, Plan, PlanOf, SortKey } from "../../../plan/logical/plan.ts";
import { isChanging } from "../flow.ts";
import { carrying, rowInputOf } from "./row-steps.ts";

/** A plan with columns by which its rows can be put in order. Each key is a reference to one of them. */
export interface Ordered {
  readonly plan: Plan;
  readonly keys: readonly SortKey[];
}

/** Only for an aggregate that subtracts, and for `min`, `max` and percentiles, is it known that the order makes no difference. */
export function dependsOnOrder({ binding, args }: AggregateCall): boolean {
  return (
    (binding.retractable ?? binding.quantiles) === undefined && (binding.pick?.rank === undefined || args.length > 1)
  );
}

export function orderOfWindow({ partitionBy, orderBy }: PlanOf<"window" | "top">): SortKey[] {
  return [...partitionBy.map((expression) => ({ ...ASCENDING, expression })), ...orderBy];
}

function asColumns(plan: Plan, keys: readonly SortKey[]): Ordered {
  const added = keys.map(({ expression }) =>
    expression.kind === "attribute" ? undefined : named("order", expression),
  );
  const columns = added.filter((column) => column !== undefined);
  return {
    plan: extend(plan, columns),
    keys: keys.map((key, index) => ({
      ...key,
      expression: added[index] ? reference(added[index].attribute) : key.expression,
    })),
  };
}

function attributeOf({ expression }: SortKey, plan: Plan): Attribute {
  return outputOf(plan).find(({ id }) => "id" in expression && id === expression.id) as Attribute;
}

const newPlace = (name: string) => newAttribute(name, { type: DOUBLE, nullable: false });

function followedBy(place: Attribute, { plan, keys }: Ordered): Ordered {
  return { plan, keys: [...keys, { ...ASCENDING, expression: reference(place) }] };
}

function carriedThrough(step: Plan, below: Ordered): Ordered {
  if (below.keys.length === 0) return { plan: step, keys: [] };
  const columns = below.keys.map((key) => attributeOf(key, below.plan));
  const [plan, carried] = carrying(step, below.plan, columns);
  return { plan, keys: below.keys.map((key, index) => ({ ...key, expression: reference(carried[index]) })) };
}

const PLACE_IN_ROW = "place among the generated";
const isNumbered = ({ generated }: PlanOf<"generate">) => generated.at(-1)?.name === PLACE_IN_ROW;

/** A generator that also numbers the rows that it makes of one. */
function withPlaces(plan: PlanOf<"generate">): PlanOf<"generate"> {
  const { binding, generated } = plan;
  function* body(...args: never[]) {
    let place = 0;
    for (const row of binding.body(...args)) yield [...row, place++];
  }
  const place = { ...newPlace(PLACE_IN_ROW), nullable: true };
  return { ...plan, binding: { ...binding, body }, generated: [...generated, place] };
}

/**
 * The order in which the batch engine gives a plan's rows, as far as the plan fixes it: by sorts and window functions, and
 * by a table's last changes. `first`, `collect_list`, `row_number` and their kin then agree with it on ties too. There
 * are no keys where rows only come, in order, or after a join or an aggregation, whose order SQL leaves open.
 */
export function withOrder(plan: Plan): Ordered {
  switch (plan.kind) {
    case "applyChanges": {
      if (plan.history) return { plan, keys: [] };
      const position = plan.position ?? newPlace("last change");
      return followedBy(position, { plan: { ...plan, position }, keys: [] });
    }
    case "sort": {
      const below = withOrder(plan.inputs[0]);
      const own = asColumns(below.plan, plan.keys);
      return { plan: { ...plan, keys: own.keys, inputs: [own.plan] }, keys: [...own.keys, ...below.keys] };
    }
    case "numberRows":
      return followedBy(plan.attribute, carriedThrough(plan, withOrder(plan.inputs[0])));
    case "window":
    case "top": {
      const below = lastingOrder(plan.inputs[0]);
      return asColumns({ ...plan, inputs: [below.plan] }, [...orderOfWindow(plan), ...below.keys]);
    }
    case "generate": {
      const below = withOrder(plan.inputs[0]);
      if (below.keys.length === 0) return carriedThrough(plan, below);
      const numbered = isNumbered(plan) ? plan : withPlaces(plan);
      return followedBy(numbered.generated.at(-1) as Attribute, carriedThrough(numbered, below));
    }
    case "watermark":
      return carriedThrough(plan, withOrder(plan.inputs[0]));
    case "clockFilter":
    case "asOfJoin":
      return carriedThrough(plan, (isChanging(plan) ? lastingOrder : withOrder)(plan.inputs[0]));
    default: {
      const input = rowInputOf(plan);
      return input < 0 ? { plan, keys: [] } : carriedThrough(plan, withOrder(plan.inputs[input]));
    }
  }
}

/** The order of an input, for a step that will not give its rows in that order. */
function lastingOrder(input: Plan): Ordered {
  if (isChanging(input) || input.kind === "numberRows") return withOrder(input);
  return withOrder({ kind: "numberRows", attribute: newPlace("arrival"), inputs: [input] });
}

/** Whether the first rows to arrive are the first for good. */
export function arrivesInOrder(plan: Plan): boolean {
  return !isChanging(plan) && withOrder(plan).keys.length === 0;
}
