import { MillraceError } from "../../../../platform/error.ts";
import { type Batch, batchBytes, rowAt } from "../../../columns/batch.ts";
import { takeTurn } from "../../../execution/fairness.ts";
import type { Operator, Run } from "../../../execution/operator.ts";
import { REPLY_STYLE } from "../../../formats/json/style.ts";
import { JsonWriter } from "../../../formats/json/writer.ts";
import { outputOf, schemaOf, typesOf } from "../../../plan/logical/output.ts";
import type { Plan } from "../../../plan/logical/plan.ts";
import { keyColumnsOf } from "../../planning/row-keys.ts";
import type { Holding } from "../../query/progress.ts";
import { KeyedState } from "../../state/keyed-state.ts";
import { NetChanges } from "../../state/net-changes.ts";
import { RowValues } from "../../state/row-values.ts";
import { freedBy, StatefulOperator, type StatefulPlanning } from "../stateful-operator.ts";

export interface TableRules {
  /** The columns that the user says identify a row, where the plan does not show that they do. */
  readonly checkedKey?: readonly number[];
  /** The steps through which rows are taken back. A checkpoint is of no use once they differ. */
  readonly steps: Readonly<Record<string, string>>;
}

/** Whether the rows are those of a step that nets its own by key, with every column as that step gave it. */
function isNet(plan: Plan): boolean {
  const [input] = plan.inputs;
  if (plan.kind === "aggregate") return true;
  if (plan.kind === "applyChanges") return keyColumnsOf(plan) !== undefined;
  if (plan.kind !== "project") return false;
  const kept = new Set(plan.columns.map(({ expression }) => (expression.kind === "attribute" ? expression.id : -1)));
  return !kept.has(-1) && outputOf(input).every(({ id }) => kept.has(id)) && isNet(input);
}

/** The last step of a changing table. It nets a micro-batch, and gives all that goes before anything that comes. */
export class TableChanges extends StatefulOperator {
  readonly label: string;
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock = "none";
  readonly holding: Holding;
  protected readonly operatorName = "tableChanges";
  readonly #plan: Plan;
  readonly #deletes: boolean;
  readonly #net: NetChanges | undefined;
  readonly #key: readonly number[] | undefined;
  readonly #rows: RowValues;

  constructor(plan: Plan, { checkedKey, steps }: TableRules, planning: StatefulPlanning) {
    super(planning);
    const output = outputOf(plan);
    const keys = checkedKey?.map((column) => output[column]) ?? [];
    const values = checkedKey ? output : [];
    const deletes = planning.changes(plan);
    this.label = `NetChanges${checkedKey ? ` checking the key [${keys.map(({ name }) => name).join(", ")}]` : ""}`;
    this.inputs = [planning.planner.plan(plan)];
    this.holding = checkedKey
      ? { keeps: "each row by its key", freedBy: freedBy({ deletes }) }
      : { keeps: "nothing", isBounded: true };
    this.#plan = plan;
    this.#deletes = deletes;
    this.#net = deletes && !isNet(plan) ? new NetChanges(typesOf(plan)) : undefined;
    this.#key = checkedKey;
    this.#rows = new RowValues(values);
    this.stores = [new KeyedState({ kind: "result", keys, values, settings: steps }, this.#rows)];
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    const memory = run.memory.reserve("The changes of one batch");
    const net = this.#net;
    const added: Batch[] = [];
    for await (const batch of this.inputs[0].execute(run)) {
      if (net !== undefined) {
        net.add(batch);
        memory.resize(net.sizeBytes);
      } else if (batch.retracts || !this.#deletes) yield this.#checked(batch);
      else {
        added.push(batch);
        memory.grow(batchBytes(batch));
      }
    }
    for (const batch of net?.take() ?? added) {
      await takeTurn(run);
      yield this.#checked(batch);
    }
  }

  #checked(batch: Batch): Batch {
    if (this.#key === undefined) return batch;
    const [state] = this.stores;
    const keys = this.#key.map((column) => batch.columns[column]);
    const ids = state.keys.insert(keys, batch.length);
    if (batch.retracts) state.remove(ids);
    else {
      for (const [row, id] of ids.entries()) {
        if (!state.isNew(id)) throw this.#clash(batch, ids, row);
        state.touch(id);
      }
      this.#rows.write(ids, batch.columns);
      this.scope.checkStateSize();
    }
    return batch;
  }

  #clash(batch: Batch, ids: Int32Array, row: number): MillraceError {
    const writer = new JsonWriter(schemaOf(this.#plan), REPLY_STYLE);
    const other = this.#rows.get(ids[row]) ?? rowAt(batch, ids.indexOf(ids[row]));
    const key = this.stores[0].layout.keys.map(({ name }) => name).join(", ");
    return new MillraceError(
      "DUPLICATE_KEY",
      `Two rows have the same key (${key}): ${writer.text(other)} and ${writer.text(rowAt(batch, row))}. Name columns ` +
        "that identify a row in the option `key`, or keep the last row of each key with applyChanges.",
    );
  }
}
