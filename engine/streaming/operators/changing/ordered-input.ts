import type { Operator } from "../../../execution/operator.ts";
import { type Expression, reference } from "../../../plan/logical/expression.ts";
import { outputOf } from "../../../plan/logical/output.ts";
import type { Plan, SortKey } from "../../../plan/logical/plan.ts";
import { withOrder } from "../../planning/changes/row-order.ts";
import { stateColumn } from "../../planning/state-names.ts";
import type { SortedShape } from "../../state/sorted-rows.ts";
import type { StatefulPlanning } from "../stateful-operator.ts";

export interface Arrangement {
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly SortKey[];
  /** What else each row must bring. */
  readonly also?: readonly Expression[];
  /** The columns that come first; by default, those of the input. */
  readonly columns?: readonly Expression[];
}

export interface OrderedInput {
  readonly operator: Operator;
  /** A partition that is keyed by an event time has that as its time column. */
  readonly shape: Omit<SortedShape, "kind">;
  columnOf(expression: Expression): number;
}

/** An input whose rows are to be kept by partition, in order, with ties as the batch engine would have them. */
export function orderedInput(input: Plan, arrangement: Arrangement, planning: StatefulPlanning): OrderedInput {
  const output = outputOf(input);
  const { partitionBy, orderBy, also = [], columns = output.map(reference) } = arrangement;
  const ordered = withOrder(input);
  const expressions = [...columns];
  function columnOf(expression: Expression): number {
    const isSame = (each: Expression) =>
      each === expression ||
      (each.kind === "attribute" && expression.kind === "attribute" && each.id === expression.id);
    const column = expressions.findIndex(isSame);
    return column < 0 ? expressions.push(expression) - 1 : column;
  }
  const groupBy = partitionBy.map(columnOf);
  const sorted = [...orderBy, ...ordered.keys].map((key) => ({ ...key, column: columnOf(key.expression) }));
  also.forEach(columnOf);
  const timeKey = partitionBy.find((key) =>
    output.some(({ id, eventTime }) => eventTime && "id" in key && key.id === id),
  );
  return {
    operator: planning.planner.project(ordered.plan, expressions),
    shape: {
      columns: expressions.map(stateColumn),
      groupBy,
      orderBy: sorted,
      takesRetractions: planning.changes(input),
      timeColumn: timeKey && columnOf(timeKey),
    },
    columnOf,
  };
}
