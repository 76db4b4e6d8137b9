import { rowRange } from "../../columns/take.ts";
import type { PlanOf } from "../../plan/logical/plan.ts";
import { ChangeReader } from "../changes/change-batch.ts";
import { ChangeTable } from "../changes/change-table.ts";
import { VersionLog } from "../changes/version-log.ts";
import { takeTurn } from "../fairness.ts";
import type { Operator } from "../operator.ts";
import { sortRows } from "../ordering.ts";
import { inBatches } from "../row-buffer.ts";
import { describeAll } from "./describe.ts";
import type { Planner } from "./planning.ts";

export function describeApplyChanges({ keys, sequence, history }: PlanOf<"applyChanges">): string {
  const order = sequence === undefined ? "" : ` in order of ${describeAll([sequence])}`;
  return `ApplyChanges ${describeAll(keys)}${order}${history ? " giving every version" : ""}`;
}

export function applyChanges(plan: PlanOf<"applyChanges">, planner: Planner): Operator {
  const reader = new ChangeReader(plan);
  const input = planner.project(plan.inputs[0], reader.inputs);
  return {
    label: describeApplyChanges(plan),
    inputs: [input],
    async *execute(run) {
      const memory = run.memory.reserve("The table of applyChanges");
      const history = plan.history && new VersionLog(plan);
      const table = new ChangeTable(plan, { changing() {}, version: history?.version });
      try {
        for await (const batch of input.execute(run)) {
          const changes = reader.read(batch, run.faults);
          table.apply(changes, run.faults);
          memory.resize(table.sizeBytes + table.keys.sizeBytes);
          const versions = history?.take(changes, table.codec, run.faults);
          if (versions?.length) yield versions;
        }
        if (history !== undefined) return;
        const ids = rowRange(0, table.keys.idLimit).filter((id) => table.rows.has(id));
        const order = await sortRows(ids.length, (a, b) => table.positions[ids[a]] - table.positions[ids[b]], run);
        for (const places of inBatches(order)) {
          await takeTurn(run);
          yield { length: places.length, columns: table.columnsOf(places.map((place) => ids[place])) };
        }
      } finally {
        memory.resize(0);
      }
    },
  };
}
