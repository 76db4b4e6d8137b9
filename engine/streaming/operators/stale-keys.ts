import type { Batch } from "../../columns/batch.ts";
import { closeOperator, type Operator } from "../../execution/operator.ts";
import { planOperator } from "../../execution/planner.ts";
import { IGNORED_FAULTS } from "../../execution/row-faults.ts";
import type { GivenRows } from "../planning/given-rows.ts";
import type { StaleRows } from "../planning/stale-rows.ts";

/** Takes back the key of every updated row. A sink removes those that the same batch does not write again. */
export class StaleKeys {
  readonly #given: GivenRows;
  readonly #keys: Operator;
  readonly #updates: Batch[] = [];

  constructor({ given, keys }: StaleRows & { readonly kind: "byKey" }) {
    this.#given = given;
    this.#keys = planOperator(keys, given.extension);
  }

  /** Goes on top of the operator that updates. */
  tap(updating: Operator): Operator {
    const note = (batch: Batch) => this.#updates.push(batch);
    return {
      label: "NoteUpdates",
      inputs: [updating],
      async *execute(run) {
        for await (const batch of updating.execute(run)) {
          note(batch);
          yield batch;
        }
      },
    };
  }

  /** Goes on top of the plan. A key that cannot be computed was never written. */
  after(root: Operator): Operator {
    const keys = this.#keys;
    const giveUpdates = () => this.#given.give(this.#updates.splice(0));
    return {
      label: "RemoveStale",
      inputs: [root],
      async *execute(run) {
        yield* root.execute(run);
        giveUpdates();
        for await (const batch of keys.execute({ ...run, faults: IGNORED_FAULTS })) yield { ...batch, retracts: true };
      },
      close: () => closeOperator(keys),
    };
  }
}
