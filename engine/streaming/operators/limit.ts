import { type Batch, sliceBatch } from "../../columns/batch.ts";
import type { Operator, Run } from "../../execution/operator.ts";
import type { PlanOf } from "../../plan/logical/plan.ts";
import type { KeyedState } from "../state/keyed-state.ts";
import { RowCounter } from "../state/row-counter.ts";
import { StatefulOperator, type StatefulPlanning } from "./stateful-operator.ts";

/** Passes the first rows of the whole stream. */
export class StreamingLimit extends StatefulOperator {
  readonly label: string;
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock = "none";
  readonly holding = { keeps: "a count of rows", isBounded: true };
  protected readonly operatorName = "globalLimit";
  readonly #limit: number;
  readonly #given = new RowCounter("limit");

  constructor(plan: PlanOf<"limit">, planning: StatefulPlanning) {
    super(planning);
    this.#limit = Number(plan.limit ?? Number.POSITIVE_INFINITY);
    this.label = `StreamingLimit ${this.#limit}`;
    this.inputs = [planning.planner.plan(plan.inputs[0])];
    this.stores = [this.#given.state];
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    for await (const batch of this.inputs[0].execute(run)) {
      const taken = Math.min(batch.length, this.#limit - this.#given.count);
      if (taken <= 0) continue;
      this.#given.add(taken);
      yield sliceBatch(batch, 0, taken);
    }
  }
}
