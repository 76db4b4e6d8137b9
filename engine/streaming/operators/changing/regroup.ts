import { OBJECT } from "../../../../schemas/data-type.ts";
import type { Value } from "../../../../schemas/value.ts";
import type { Batch } from "../../../columns/batch.ts";
import { columnOf } from "../../../columns/builder.ts";
import type { Column } from "../../../columns/column.ts";
import { KeyTable } from "../../../columns/rows/key-table.ts";
import { rowRange, takeColumn } from "../../../columns/take.ts";
import { takeTurn } from "../../../execution/fairness.ts";
import { objectsIn, objectsOf } from "../../../execution/object-batches.ts";
import { objectReader } from "../../../execution/objects.ts";
import type { Operator, Run } from "../../../execution/operator.ts";
import { inBatches } from "../../../execution/row-buffer.ts";
import type { Expression } from "../../../plan/logical/expression.ts";
import type { Plan, PlanOf } from "../../../plan/logical/plan.ts";
import { baseOf, TracedSteps } from "../../planning/changes/row-steps.ts";
import { StorableValues } from "../../planning/changes/storable.ts";
import { stateColumn } from "../../planning/state-names.ts";
import type { Holding } from "../../query/progress.ts";
import type { KeyedState } from "../../state/keyed-state.ts";
import { NetChanges } from "../../state/net-changes.ts";
import { NOWHERE } from "../../state/row-tree.ts";
import { SortedRows } from "../../state/sorted-rows.ts";
import { freedBy, StatefulOperator, type StatefulPlanning } from "../stateful-operator.ts";
import { orderedInput } from "./ordered-input.ts";

interface Side {
  readonly rows: SortedRows;
  readonly keyColumn: number;
  readonly values: StorableValues;
}

/** The rows of some groups, one group after another, and where each group's end. */
function rowsOfGroups(rows: SortedRows, keys: Column): { ids: Int32Array; ends: number[] } {
  const ids: number[] = [];
  const ends = Array.from(rows.findGroups([keys], keys.length), (group) => {
    for (let place = rows.first(group); place !== NOWHERE; place = rows.next(place)) ids.push(rows.idAt(place));
    return ids.length;
  });
  return { ids: new Int32Array(ids), ends };
}

/**
 * Serves mapGroups, flatMapGroups and cogroup, with the steps that make columns of their results. A group that has
 * changed is handed to the function whole, and what that gave for it before is taken back from a copy.
 */
export class Regroup extends StatefulOperator {
  readonly label: string;
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock = "none";
  readonly holding: Holding;
  protected readonly operatorName: string;
  readonly #fn: (key: unknown, ...values: Iterable<unknown>[]) => unknown;
  readonly #readKey: (key: Value) => unknown;
  readonly #sides: readonly Side[];
  readonly #steps: TracedSteps;
  /** A key, and a row that was given for it. */
  readonly #given: SortedRows;
  readonly #touched: KeyTable;
  readonly #changes: NetChanges;

  constructor(input: Plan, expressions: readonly Expression[], planning: StatefulPlanning) {
    super(planning);
    const plan = baseOf(input) as PlanOf<"flatMapGroups">;
    const name = plan.inputs.length > 1 ? "cogroup" : "flatMapGroups";
    const key = { name: "key", type: plan.groups[0].key.type };
    const sides = plan.groups.map((group, side) => {
      const values = new StorableValues(plan.inputs[side], [group.value]);
      const arrangement = { columns: values.stored, partitionBy: [group.key], orderBy: group.sortBy };
      const { operator, shape } = orderedInput(values.input, arrangement, planning);
      const rows = new SortedRows({ ...shape, kind: `input of ${name}`, timeColumn: undefined });
      return { operator, rows, values, keyColumn: shape.groupBy[0] };
    });
    this.#sides = sides;
    this.#fn = plan.fn as (key: unknown) => unknown;
    this.#readKey = objectReader(plan.keyEncoder, `the key of ${name}`);
    this.#steps = new TracedSteps(input, expressions);
    this.#given = new SortedRows({
      kind: `results of ${name}`,
      columns: [key, ...expressions.map(stateColumn)],
      groupBy: [0],
      orderBy: [],
      takesRetractions: false,
    });
    this.#touched = new KeyTable([key.type]);
    this.#changes = new NetChanges(expressions.map(({ type }) => type));
    this.label = `Regroup ${name}`;
    this.operatorName = name;
    this.inputs = sides.map(({ operator }) => operator);
    this.stores = [...sides.map(({ rows }) => rows.state), this.#given.state];
    this.holding = {
      keeps: "every row, and each group's results",
      freedBy: freedBy({ deletes: plan.inputs.every(planning.changes) }),
    };
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    for (const [side, { rows, keyColumn }] of this.#sides.entries()) {
      for await (const batch of this.inputs[side].execute(run)) {
        this.#touched.insert([batch.columns[keyColumn]], batch.length);
        if (batch.retracts) rows.release(rows.take(batch));
        else rows.add(batch);
        this.scope.checkStateSize();
      }
    }
    for (const ids of inBatches(rowRange(0, this.#touched.size))) {
      const [keys] = this.#touched.keysOf(ids);
      const before = rowsOfGroups(this.#given, keys).ids;
      this.#changes.add({ length: before.length, columns: this.#given.columnsOf(before).slice(1), retracts: true });
      this.#given.release(before);
      this.#changes.add(await this.#compute(keys, run));
      yield* this.#changes.take();
    }
    this.#touched.clear();
  }

  close(): Promise<void> {
    return this.#steps.close();
  }

  async #compute(keys: Column, run: Run): Promise<Batch> {
    const sides = this.#sides.map(({ rows, values }) => {
      const { ids, ends } = rowsOfGroups(rows, keys);
      return { ends, objects: objectsOf(values.restore(rows.columnsOf(ids), ids.length, run)[0]) };
    });
    const results: Value[] = [];
    const owners: number[] = [];
    for (let key = 0; key < keys.length; key++) {
      const groups = sides.map(({ ends, objects }) => objects.slice(ends[key - 1] ?? 0, ends[key]));
      if (groups.every((values) => values.length === 0)) continue;
      for (const result of await objectsIn(this.#fn(this.#readKey(keys.get(key)), ...groups), this.operatorName)) {
        results.push(result as Value);
        owners.push(key);
      }
      await takeTurn(run);
    }
    const returned = { length: results.length, columns: [columnOf(OBJECT, results)] };
    const { output, sources } = await this.#steps.run(returned, run);
    const keyOfRow = sources.map((source) => owners[source]);
    this.#given.add({ length: output.length, columns: [takeColumn(keys, keyOfRow), ...output.columns] });
    return output;
  }
}
