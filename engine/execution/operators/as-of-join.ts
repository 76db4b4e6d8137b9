import { INT } from "../../../schemas/data-type.ts";
import { type Batch, filterBatch } from "../../columns/batch.ts";
import { isNullAt } from "../../columns/bitmap.ts";
import { type Column, NumberColumn } from "../../columns/column.ts";
import { KeyTable } from "../../columns/rows/key-table.ts";
import { ASCENDING, type Direction } from "../../columns/rows/word-order.ts";
import { takeColumn } from "../../columns/take.ts";
import { explainExpression } from "../../plan/explain.ts";
import { splitJoinCondition } from "../../plan/logical/join-condition.ts";
import { outputOf, typesOf } from "../../plan/logical/output.ts";
import type { PlanOf } from "../../plan/logical/plan.ts";
import { isTrue } from "../changes/change-batch.ts";
import { takeTurn } from "../fairness.ts";
import type { Reservation } from "../memory.ts";
import type { Operator, Run } from "../operator.ts";
import { firstPlace, rowComparator, sortRows, valueComparator } from "../ordering.ts";
import { bufferRows } from "../row-buffer.ts";
import { describeAll } from "./describe.ts";
import { heldSide } from "./held-side.ts";
import type { Planner } from "./planning.ts";

type AsOfJoin = PlanOf<"asOfJoin">;

/** The order of times in which a left row's match is the last right row before it, or at it if `isInclusive`. */
export function asOfOrder({ operator }: AsOfJoin): Direction & { readonly isInclusive: boolean } {
  return { descending: operator.startsWith("<"), nullsFirst: true, isInclusive: operator.endsWith("=") };
}

export function describeAsOfJoin(plan: AsOfJoin): string {
  const { keys } = splitJoinCondition(plan);
  const times = plan.times.map((time) => explainExpression(time)).join(` ${plan.operator} `);
  return `AsOfJoin ${plan.type} ${describeAll(keys[0])} = ${describeAll(keys[1])} matching ${times}`;
}

export function anyNull(columns: readonly Column[], row: number): boolean {
  for (const { validity } of columns) if (isNullAt(validity, row)) return true;
  return false;
}

export function asOfJoin(plan: AsOfJoin, planner: Planner): Operator {
  const { keys } = splitJoinCondition(plan);
  const added = [
    [plan.times[0], ...keys[0]],
    [plan.times[1], ...keys[1], ...(plan.gone ? [plan.gone] : [])],
  ];
  const inputs = plan.inputs.map((input, side) => planner.extend(input, added[side]));
  const widths = plan.inputs.map((input) => outputOf(input).length);
  const timeAndKeys = ({ columns }: Batch, side: number) => columns.slice(widths[side]).slice(0, 1 + keys[side].length);
  const order = asOfOrder(plan);

  async function sortedRight(run: Run, memory: Reservation) {
    const types = [...typesOf(plan.inputs[1]), ...added[1].map(({ type }) => type)];
    const all = await bufferRows(inputs[1].execute(run), types, memory);
    const compared = timeAndKeys(all, 1);
    const rows = filterBatch(all, (row) => !anyNull(compared, row));
    const [times, ...keyColumns] = timeAndKeys(rows, 1);
    const table = new KeyTable(keys[1].map(({ type }) => type));
    const ids = table.insert(keyColumns, rows.length);
    memory.grow(table.sizeBytes);
    const byKeyAndTime = rowComparator([new NumberColumn(INT, rows.length, null, ids), times], [ASCENDING, order]);
    return { rows, times, table, ids, sorted: await sortRows(rows.length, byKeyAndTime, run) };
  }

  type Right = Awaited<ReturnType<typeof sortedRight>>;

  function matchesOf(batch: Batch, { rows, times, table, ids, sorted }: Right): Int32Array {
    const [ownTimes, ...keyColumns] = timeAndKeys(batch, 0);
    const compare = valueComparator(times, order);
    const gone = plan.gone && rows.columns.at(-1);
    return table.find(keyColumns, batch.length).map((id, row) => {
      const time = ownTimes.get(row);
      if (id < 0 || time === null) return -1;
      const isPast = (place: number) =>
        Math.sign(ids[sorted[place]] - id || compare(times.get(sorted[place]), time)) >= Number(order.isInclusive);
      const match = sorted[firstPlace(sorted.length, isPast) - 1];
      return ids[match] === id && !isTrue(gone, match) ? match : -1;
    });
  }

  const held = heldSide<Right>(plan, 1);
  return {
    label: describeAsOfJoin(plan),
    inputs,
    async *execute(run) {
      const memory = run.memory.reserve("An ASOF JOIN");
      try {
        const right = await held(() => sortedRight(run, memory));
        for await (const batch of inputs[0].execute(run)) {
          await takeTurn(run);
          const matches = matchesOf(batch, right);
          const matched = right.rows.columns.slice(0, widths[1]).map((column) => takeColumn(column, matches));
          const joined = { ...batch, columns: [...batch.columns.slice(0, widths[0]), ...matched] };
          const output = plan.type === "left" ? joined : filterBatch(joined, (row) => matches[row] >= 0);
          if (output.length > 0) yield output;
        }
      } finally {
        memory.resize(0);
      }
    },
  };
}
