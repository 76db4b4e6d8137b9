import { DOUBLE } from "../../../../schemas/data-type.ts";
import type { Batch } from "../../../columns/batch.ts";
import { NumberColumn } from "../../../columns/column.ts";
import type { Operator, Run } from "../../../execution/operator.ts";
import type { PlanOf } from "../../../plan/logical/plan.ts";
import { RowCounter } from "../../state/row-counter.ts";
import { StatefulOperator, type StatefulPlanning } from "../stateful-operator.ts";

/** Numbers rows as they come, so that their order outlasts a step which takes them back and gives them again. */
export class NumberRows extends StatefulOperator {
  readonly label = "NumberRows";
  readonly inputs: readonly Operator[];
  readonly #given = new RowCounter("row numbers");
  readonly stores = [this.#given.state];
  readonly expiryClock = "none";
  readonly holding = { keeps: "a count of rows", isBounded: true };
  protected readonly operatorName = "numberRows";

  constructor(plan: PlanOf<"numberRows">, planning: StatefulPlanning) {
    super(planning);
    this.inputs = [planning.planner.plan(plan.inputs[0])];
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    for await (const batch of this.inputs[0].execute(run)) {
      const first = this.#given.count;
      const numbers = new Float64Array(batch.length).map((_, row) => first + row);
      this.#given.add(batch.length);
      yield { ...batch, columns: [...batch.columns, new NumberColumn(DOUBLE, batch.length, null, numbers)] };
    }
  }
}
