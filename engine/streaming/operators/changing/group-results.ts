import { LONG } from "../../../../schemas/data-type.ts";
import type { Value } from "../../../../schemas/value.ts";
import { type Batch, filterBatch } from "../../../columns/batch.ts";
import { aggregationInputs, type CallInput, callInputs, GroupedAggregation } from "../../../execution/aggregation.ts";
import type { Run } from "../../../execution/operator.ts";
import { COUNT } from "../../../functions/aggregate/count.ts";
import { bindFold, keeperFor, valueBytes } from "../../../functions/aggregate/fold.ts";
import type { AggregateBinding, RetractingAccumulator } from "../../../functions/definition.ts";
import { type Expression, newAttribute } from "../../../plan/logical/expression.ts";
import { ExpressionIds } from "../../../plan/logical/identity.ts";
import type { AggregateCall, Plan, PlanOf } from "../../../plan/logical/plan.ts";
import { dependsOnOrder, withOrder } from "../../planning/changes/row-order.ts";
import { StorableValues } from "../../planning/changes/storable.ts";
import { aggregateColumn, stateColumn } from "../../planning/state-names.ts";
import { CountedRows } from "../../state/counted-rows.ts";
import type { KeyedState } from "../../state/keyed-state.ts";
import { neverAdded, type StateColumn } from "../../state/store.ts";
import { GroupRows } from "./group-rows.ts";

interface Needs {
  /** Whether the input takes rows back. */
  readonly deletes: boolean;
  /** Whether a result, once given, may have to be taken back exactly as it was. */
  readonly isSent: boolean;
  readonly timeKey: number;
}

const ROW_COUNT: AggregateCall = {
  attribute: newAttribute("rows", { type: LONG, nullable: false }),
  name: "rows",
  binding: COUNT,
  args: [],
  distinct: false,
};

/** Holds a result that is computed elsewhere. Merging a value puts it in place. */
function held({ type }: AggregateBinding): AggregateBinding {
  const keep = keeperFor(type);
  const same = (value: Value) => value;
  const steps = { empty: () => null, add: same, store: same, result: same, bytes: valueBytes };
  return bindFold<Value>({ ...steps, type, stateType: type, merge: (_, value) => keep(value) });
}

/**
 * An aggregation's results, each kept up in the cheapest way that its input allows: by adding rows, by also subtracting
 * them, or from the group's rows. Each call has an accumulator, and those that only the engine reads follow them.
 */
export class GroupResults {
  readonly aggregation: GroupedAggregation;
  readonly input: Plan;
  /** What `update` needs of each row. */
  readonly expressions: readonly Expression[];
  /** The accumulators' states. */
  readonly values: readonly StateColumn[];
  readonly stores: readonly KeyedState[];
  /** Whether rows are only ever added to each call's own accumulator, so that partial results can be merged. */
  readonly isPlain: boolean;
  readonly keeps: string;
  /** The calls, with the arguments that are read for them. */
  readonly #plan: Pick<PlanOf<"aggregate">, "keys" | "aggregates">;
  readonly #orderCount: number;
  readonly #deletes: boolean;
  /** By call. Calls with the same rows in the same order share them. */
  readonly #rows: readonly (GroupRows | undefined)[];
  readonly #distinct: readonly (CountedRows | undefined)[];
  readonly #calls: readonly AggregateCall[];
  /** The calls whose accumulators come after the others, and whose own places hold what was last given. */
  readonly #copied: readonly number[];

  constructor(plan: PlanOf<"aggregate">, { deletes, isSent, timeKey }: Needs) {
    const calls = plan.aggregates;
    const ordered =
      isSent && calls.some(dependsOnOrder) ? withOrder(plan.inputs[0]) : { plan: plan.inputs[0], keys: [] };
    const needsRows = (call: AggregateCall) =>
      deletes ? call.binding.retractable === undefined : ordered.keys.length > 0 && dependsOnOrder(call);
    const keys = plan.keys.map(({ expression }) => stateColumn(expression));
    const shared = new Map<string, GroupRows>();
    const ids = new ExpressionIds();
    let input = ordered.plan;
    this.#rows = calls.map((call) => {
      if (!needsRows(call)) return undefined;
      const args = new StorableValues(input, call.args);
      const shape = { call, keys, args, order: dependsOnOrder(call) ? ordered.keys : [], deletes, timeKey };
      const name = [
        GroupRows.arrangementOf(call),
        ...[call.filter ?? [], call.args].flat().map((each) => ids.idOf(each)),
      ];
      input = args.input;
      if (!shared.has(name.join())) shared.set(name.join(), new GroupRows(shape));
      return shared.get(name.join());
    });
    this.#distinct = calls.map((call, index) => {
      if (!call.distinct || this.#rows[index] !== undefined) return undefined;
      const columns = [...keys, ...call.args.map(stateColumn)];
      const expiry = timeKey < 0 ? undefined : { column: timeKey, lagMicros: 0 };
      const settings = { aggregate: aggregateColumn(call).name };
      return new CountedRows({ kind: "distinct values", settings, columns, purpose: "key", expiry });
    });
    this.#copied = [...calls.keys()].filter((index) => isSent && calls[index].binding.isUsers && !this.#rows[index]);
    const own = calls.map((call, index) => {
      const { binding } = call;
      if (this.#rows[index] !== undefined || this.#copied.includes(index)) return { ...call, binding: held(binding) };
      return deletes ? { ...call, binding: { ...binding, ...binding.retractable } } : call;
    });
    const all = [...own, ...this.#copied.map((index) => calls[index]), ...(deletes ? [ROW_COUNT] : [])];
    this.aggregation = new GroupedAggregation({
      ...plan,
      aggregates: all.map((call) => ({ ...call, distinct: false })),
    });
    this.values = all.map(aggregateColumn);
    this.input = input;
    this.#plan = {
      keys: plan.keys,
      aggregates: calls.map((call, index) => ({ ...call, args: this.#rows[index]?.args.stored ?? call.args })),
    };
    this.expressions = [...aggregationInputs(this.#plan), ...ordered.keys.map(({ expression }) => expression)];
    this.#orderCount = ordered.keys.length;
    this.#deletes = deletes;
    this.#calls = calls;
    const distinct = this.#distinct.filter((each) => each !== undefined);
    this.stores = [...distinct, ...shared.values()].map(({ state }) => state);
    this.isPlain = this.stores.length === 0 && all.length === calls.length;
    this.keeps = [
      plan.keys.length === 0 ? "one row" : "one row for each group",
      ...(distinct.length > 0 ? ["each distinct value"] : []),
      ...(shared.size > 0 ? ["each row's arguments"] : []),
    ].join(", and ");
  }

  rowsOf(groups: Int32Array): Batch {
    return this.aggregation.resultsOf(groups, this.#calls.length);
  }

  /** With no keys there is one group, even of no rows. */
  isGone(group: number): boolean {
    return this.#deletes && this.#plan.keys.length > 0 && this.#rowCountOf(group) === 0;
  }

  #rowCountOf(group: number): number {
    return this.aggregation.accumulators[this.values.length - 1].result(group) as number;
  }

  update(groups: Int32Array, batch: Batch): void {
    const { accumulators } = this.aggregation;
    const keys = batch.columns.slice(0, this.#plan.keys.length);
    const order = batch.columns.slice(batch.columns.length - this.#orderCount);
    const apply = (index: number, input: CallInput) => {
      const accumulator = accumulators[index] as RetractingAccumulator;
      if (batch.retracts) accumulator.retract(input.groups, input.args);
      else accumulator.update(input.groups, input.args);
    };
    for (const [index, input] of callInputs(this.#plan, groups, batch).entries()) {
      const [rows, distinct, copy] = [this.#rows[index], this.#distinct[index], this.#copied.indexOf(index)];
      const keyed = { ...batch, columns: [...keys, ...input.args] };
      if (rows === undefined) {
        const taken = distinct ? { ...input, groups: firstAndLast(distinct, keyed, input.groups) } : input;
        apply(copy < 0 ? index : this.#calls.length + copy, taken);
      } else if (this.#rows.indexOf(rows) === index) rows.update(keyed, order, input.groups);
    }
    if (this.#deletes) apply(accumulators.length - 1, { groups, args: [] });
  }

  /** Brings the results of the groups that have changed up to date, once all of a micro-batch's rows are in. */
  async settle(groups: Int32Array, run: Run): Promise<void> {
    const { accumulators, keys } = this.aggregation;
    if (this.#deletes && groups.some((group) => this.#rowCountOf(group) < 0)) throw neverAdded("aggregation");
    for (const distinct of this.#distinct) distinct?.settle();
    // A user's aggregator may have no result for no rows, and a batch query never asks it for one.
    const remaining = this.#rows.some(Boolean) ? groups.filter((group) => !this.isGone(group)) : groups;
    for (const [index, rows] of this.#rows.entries()) {
      await rows?.compute(this.#calls[index], remaining, keys, accumulators[index], run);
    }
    for (const [copy, index] of this.#copied.entries()) {
      for (const group of groups)
        accumulators[index].merge(group, accumulators[this.#calls.length + copy].result(group));
    }
  }
}

/** Counts the rows. Gives `groups` with -1 for each but a value's first row to come, or its last to go. */
function firstAndLast(distinct: CountedRows, batch: Batch, groups: Int32Array): Int32Array {
  const { columns, length, retracts } = filterBatch(batch, (row) => groups[row] >= 0);
  const ids = distinct.idsOf(columns, length);
  const { counts } = distinct;
  let next = 0;
  return groups.map((group) => {
    if (group < 0) return group;
    const id = ids[next++];
    return (retracts ? --counts[id] : counts[id]++) === 0 ? group : -1;
  });
}
