import type { Batch } from "../../../columns/batch.ts";
import type { Operator, Run } from "../../../execution/operator.ts";
import { describeAll } from "../../../execution/operators/describe.ts";
import { inBatches } from "../../../execution/row-buffer.ts";
import { filterLoop, type RowLoop } from "../../../execution/row-loop.ts";
import { outputOf } from "../../../plan/logical/output.ts";
import type { PlanOf } from "../../../plan/logical/plan.ts";
import { CountedRows } from "../../state/counted-rows.ts";
import type { KeyedState } from "../../state/keyed-state.ts";
import { StatefulOperator, type StatefulPlanning } from "../stateful-operator.ts";
import { TurningTimes } from "./turning-times.ts";

const PASSES = 1;

/** A filter on the clock. Each row is kept with whether it passes, and is looked at again when that may change. */
export class ClockFilter extends StatefulOperator {
  readonly label: string;
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock = "processingTime";
  readonly holding = { keeps: "the rows that the clock may yet let in or take out", freedBy: "the clock" };
  protected readonly operatorName = "clockFilter";
  readonly #rows: CountedRows;
  readonly #check: RowLoop;
  readonly #turning: TurningTimes;
  readonly #takesRetractions: boolean;

  constructor({ condition, inputs: [input] }: PlanOf<"clockFilter">, planning: StatefulPlanning) {
    super(planning);
    const columns = outputOf(input);
    this.label = `ClockFilter ${describeAll([condition])}`;
    this.inputs = [planning.planner.plan(input)];
    this.#rows = new CountedRows({
      kind: "filter on the clock",
      columns,
      purpose: "value",
      mark: "whether it passes",
      storesExpiries: true,
    });
    this.stores = [this.#rows.state];
    this.#check = filterLoop(columns, condition);
    this.#turning = new TurningTimes(columns, condition);
    this.#takesRetractions = planning.changes(input);
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    const rows = this.#rows;
    const { expiries } = rows.state;
    const unjudged = new Set(expiries.takeUntil(run.nowMicros));
    for (const id of unjudged) rows.willChange(id);
    for await (const { columns, length, retracts } of this.inputs[0].execute(run)) {
      // A row that is taken back is not here if it had stopped passing for good.
      for (const id of rows.idsOf(columns, length)) {
        if (rows.counts[id] === 0) unjudged.add(id);
        rows.counts[id] = Math.max(0, rows.counts[id] + (retracts ? -1 : 1));
      }
      this.scope.checkStateSize();
    }
    for (const ids of inBatches(Int32Array.from(unjudged).filter((id) => rows.counts[id] > 0))) this.#judge(ids, run);
    for (const { ids, retracts } of rows.differences((mark) => mark === PASSES)) {
      yield { length: ids.length, columns: rows.rows.keysOf(ids), retracts };
    }
    const isFinal = (id: number) => !Number.isFinite(expiries.timeOf(id));
    rows.settle((id) => isFinal(id) && !(this.#takesRetractions && rows.marks[id] === PASSES));
  }

  async close(): Promise<void> {
    await this.#check.close();
  }

  #judge(ids: Int32Array, run: Run): void {
    const { rows, marks, state } = this.#rows;
    const batch = { length: ids.length, columns: rows.keysOf(ids) };
    const passing = this.#check.apply(batch, run).rows;
    const times = this.#turning.after(batch, run);
    for (let row = 0; row < ids.length; row++) {
      marks[ids[row]] = passing === undefined ? PASSES : 0;
      state.expiries.set(ids[row], times[row]);
    }
    for (const row of passing ?? []) marks[ids[row]] = PASSES;
  }
}
