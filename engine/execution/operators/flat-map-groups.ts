import { INT } from "../../../schemas/data-type.ts";
import { type Batch, takeBatch } from "../../columns/batch.ts";
import { NumberColumn } from "../../columns/column.ts";
import { KeyTable } from "../../columns/rows/key-table.ts";
import { ASCENDING } from "../../columns/rows/word-order.ts";
import { outputOf, typesOf } from "../../plan/logical/output.ts";
import type { GroupSpec, Plan, PlanOf } from "../../plan/logical/plan.ts";
import { takeTurn } from "../fairness.ts";
import type { Reservation } from "../memory.ts";
import { ObjectBatches, objectsOf } from "../object-batches.ts";
import { objectReader } from "../objects.ts";
import type { Operator, Run } from "../operator.ts";
import { rowComparator, runsOf, sortRows } from "../ordering.ts";
import { bufferRows } from "../row-buffer.ts";
import { RowLoop } from "../row-loop.ts";
import type { Planner } from "./planning.ts";

/** One input's rows, by the id of their key. They stay in columns, and become objects one group at a time. */
interface Groups {
  readonly all: Batch;
  readonly rowsByKey: ReadonlyMap<number, Int32Array>;
}

function groupedInput(plan: Plan, { key, value, sortBy }: GroupSpec, planner: Planner) {
  const extra = [key, ...sortBy.map((each) => each.expression)];
  const operator = planner.extend(plan, extra);
  const width = outputOf(plan).length;
  const values = new RowLoop(outputOf(plan), [], [value]);
  return {
    operator,
    async read(keys: KeyTable, memory: Reservation, run: Run): Promise<Groups> {
      const all = await bufferRows(
        operator.execute(run),
        [...typesOf(plan), ...extra.map((each) => each.type)],
        memory,
      );
      const ids = keys.insert([all.columns[width]], all.length);
      const idColumn = new NumberColumn(INT, all.length, null, ids);
      const compare = rowComparator([idColumn, ...all.columns.slice(width + 1)], [ASCENDING, ...sortBy]);
      const runs = runsOf(await sortRows(all.length, compare, run), rowComparator([idColumn]));
      return { all, rowsByKey: new Map(Array.from(runs, (rows) => [ids[rows[0]], rows])) };
    },
    keyOf: (all: Batch, rows: Int32Array) => all.columns[width].get(rows[0]),
    valuesOf: (all: Batch, rows: Int32Array, run: Run) => objectsOf(values.apply(takeBatch(all, rows), run).columns[0]),
  };
}

/** Serves mapGroups, flatMapGroups and cogroup. Groups come in the order that their keys first appear. */
export function flatMapGroups(plan: PlanOf<"flatMapGroups">, planner: Planner): Operator {
  const sides = plan.inputs.map((input, index) => groupedInput(input, plan.groups[index], planner));
  const label = sides.length > 1 ? "cogroup" : "flatMapGroups";
  const readKey = objectReader(plan.keyEncoder, `the key of ${label}`);
  const fn = plan.fn as (key: unknown, ...values: Iterable<unknown>[]) => unknown;
  return {
    label: sides.length > 1 ? "CoGroup" : "FlatMapGroups",
    inputs: sides.map((side) => side.operator),
    async *execute(run) {
      const memory = run.memory.reserve(`The input of ${label}`);
      try {
        const keys = new KeyTable([plan.groups[0].key.type]);
        const inputs: Groups[] = [];
        for (const side of sides) inputs.push(await side.read(keys, memory, run));
        const output = new ObjectBatches(label);
        for (let id = 0; id < keys.size; id++) {
          let key: unknown;
          const values = inputs.map(({ all, rowsByKey }, index) => {
            const rows = rowsByKey.get(id);
            if (rows === undefined) return [];
            key = readKey(sides[index].keyOf(all, rows));
            return sides[index].valuesOf(all, rows, run);
          });
          yield* output.add(fn(key, ...values));
          await takeTurn(run);
        }
        yield* output.flush();
      } finally {
        memory.resize(0);
      }
    },
  };
}
