import { isDeepStrictEqual } from "node:util";
import type { Batch } from "../../../columns/batch.ts";
import type { Operator, Run } from "../../../execution/operator.ts";
import { versionsOf } from "../../../execution/operators/held-side.ts";
import type { Expression } from "../../../plan/logical/expression.ts";
import type { Plan } from "../../../plan/logical/plan.ts";
import { nodesOf } from "../../../plan/logical/traverse.ts";
import { stateColumn } from "../../planning/state-names.ts";
import { CountedRows } from "../../state/counted-rows.ts";
import type { KeyedState } from "../../state/keyed-state.ts";
import { StatefulOperator, type StatefulPlanning } from "../stateful-operator.ts";

/** A table that is no stream, as changes: all of its rows at first, and the difference whenever it is found to differ. */
export class TableSnapshot extends StatefulOperator {
  readonly label = "TableSnapshot";
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock = "none";
  readonly holding = { keeps: "the table's rows", isBounded: true };
  protected readonly operatorName = "tableSnapshot";
  readonly #table: Plan;
  readonly #rows: CountedRows;
  #read: { readonly versions: unknown } | undefined;

  constructor(table: Plan, input: Operator, expressions: readonly Expression[], planning: StatefulPlanning) {
    super(planning);
    this.#table = table;
    this.inputs = [input];
    this.#rows = new CountedRows({
      kind: "snapshot of a table",
      columns: expressions.map(stateColumn),
      purpose: "value",
    });
    this.stores = [this.#rows.state];
  }

  /** Whether it reads a table that says when it changes. */
  get canGoStale(): boolean {
    return nodesOf(this.#table).some(
      (node) => node.kind === "scan" && node.table.kind === "table" && node.table.version,
    );
  }

  get isStale(): boolean {
    return this.#read === undefined || !isDeepStrictEqual(this.#read.versions, versionsOf(this.#table));
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    const rows = this.#rows;
    if (!this.isStale) return;
    this.#read = { versions: versionsOf(this.#table) };
    for (const id of rows.state.allIds()) {
      rows.willChange(id);
      rows.counts[id] = 0;
    }
    for await (const { columns, length } of this.inputs[0].execute(run)) {
      for (const id of rows.idsOf(columns, length)) rows.counts[id]++;
      this.scope.checkStateSize();
    }
    for (const { ids, retracts } of rows.differences(() => true)) {
      yield { length: ids.length, columns: rows.rows.keysOf(ids), retracts };
    }
    rows.settle();
  }
}
