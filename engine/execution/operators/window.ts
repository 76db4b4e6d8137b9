import type { Value } from "../../../schemas/value.ts";
import { takeBatch } from "../../columns/batch.ts";
import { createBuilder } from "../../columns/builder.ts";
import type { Column } from "../../columns/column.ts";
import { ASCENDING } from "../../columns/rows/word-order.ts";
import { rowRange } from "../../columns/take.ts";
import type { WindowPartition } from "../../functions/definition.ts";
import type { Expression } from "../../plan/logical/expression.ts";
import { typesOf } from "../../plan/logical/output.ts";
import type { FrameEdge, PlanOf, WindowCall } from "../../plan/logical/plan.ts";
import { takeTurn } from "../fairness.ts";
import type { Operator } from "../operator.ts";
import { rowComparator, runsOf, sortRows } from "../ordering.ts";
import { bufferRows, firstColumns, inBatches } from "../row-buffer.ts";
import { describeAll, describeOrder } from "./describe.ts";
import { FrameAggregator } from "./frame-aggregator.ts";
import type { Planner } from "./planning.ts";
import { Peers, windowPartition } from "./window-frames.ts";

const ROWS_PER_TURN = 1024;

function edgeValues(edge: FrameEdge): Expression[] {
  return edge.kind === "value" ? [edge.value] : [];
}

/** What a call needs of each row. */
export function callInputsOf({ args, start, end }: WindowCall): Expression[] {
  return [...args, ...edgeValues(start), ...edgeValues(end)];
}

/** A call's results for a partition's rows from `start` up to `end`. */
export function* windowResults(
  { binding }: WindowCall,
  partition: WindowPartition,
  args: readonly Column[],
  rows: Int32Array,
  start = 0,
  end = rows.length,
): Iterable<Value> {
  if ("evaluate" in binding) return yield* binding.evaluate(partition).slice(start, end);
  const frames = new FrameAggregator(binding, args, rows);
  for (let row = start; row < end; row++) yield frames.over(partition.frameStart(row), partition.frameEnd(row));
}

export function describeWindow({ calls, partitionBy, orderBy }: PlanOf<"window">): string {
  return `Window [${calls.map((call) => call.name).join(", ")}] by ${describeAll(partitionBy)} ${describeOrder(orderBy)}`;
}

/** Sorts its whole input by partition and order, and adds a column for each call. */
export function window(plan: PlanOf<"window">, planner: Planner): Operator {
  const { partitionBy, orderBy, calls } = plan;
  const sortKeys = orderBy.map((key) => key.expression);
  const expressions = [...new Set([...partitionBy, ...sortKeys, ...calls.flatMap(callInputsOf)])];
  const input = planner.extend(plan.inputs[0], expressions);
  const ownTypes = typesOf(plan.inputs[0]);
  return {
    label: describeWindow(plan),
    inputs: [input],
    async *execute(run) {
      const memory = run.memory.reserve("A window function");
      try {
        const all = await bufferRows(
          input.execute(run),
          [...ownTypes, ...expressions.map((each) => each.type)],
          memory,
        );
        const columnOf = (expression: Expression): Column =>
          all.columns[ownTypes.length + expressions.indexOf(expression)];
        const [partitionKeys, orderKeys] = [partitionBy.map(columnOf), sortKeys.map(columnOf)];
        const directions = [...partitionBy.map(() => ASCENDING), ...orderBy];
        const order = await sortRows(all.length, rowComparator([...partitionKeys, ...orderKeys], directions), run);

        const builders = calls.map((call) => createBuilder(call.attribute.type, all.length));
        const compareOrder = rowComparator(orderKeys, orderBy);
        let done = 0;
        for (const rows of runsOf(order, rowComparator(partitionKeys))) {
          const peers = new Peers(rows, compareOrder);
          for (const [index, call] of calls.entries()) {
            const partition = windowPartition(call, rows, peers, orderBy[0], columnOf);
            for (const result of windowResults(call, partition, call.args.map(columnOf), rows)) {
              builders[index].append(result);
              if (++done % ROWS_PER_TURN === 0) await takeTurn(run);
            }
          }
        }

        const added = { length: all.length, columns: builders.map((builder) => builder.finish()) };
        for (const places of inBatches(rowRange(0, all.length))) {
          const own = takeBatch(
            firstColumns(all, ownTypes.length),
            places.map((place) => order[place]),
          );
          yield { length: places.length, columns: [...own.columns, ...takeBatch(added, places).columns] };
        }
      } finally {
        memory.resize(0);
      }
    },
  };
}
