import { INT } from "../../../../schemas/data-type.ts";
import { BATCH_ROWS, type Batch, filterBatch } from "../../../columns/batch.ts";
import { isNullAt } from "../../../columns/bitmap.ts";
import type { Column } from "../../../columns/column.ts";
import { KeyTable } from "../../../columns/rows/key-table.ts";
import { withoutRepeats } from "../../../execution/aggregation.ts";
import { takeTurn } from "../../../execution/fairness.ts";
import type { Run } from "../../../execution/operator.ts";
import { inBatches } from "../../../execution/row-buffer.ts";
import type { Accumulator, AggregateBinding } from "../../../functions/definition.ts";
import type { AggregateCall, SortKey } from "../../../plan/logical/plan.ts";
import { dependsOnOrder } from "../../planning/changes/row-order.ts";
import type { StorableValues } from "../../planning/changes/storable.ts";
import { stateColumn, stateName } from "../../planning/state-names.ts";
import type { KeyedState } from "../../state/keyed-state.ts";
import { NOWHERE } from "../../state/row-tree.ts";
import { SortedRows } from "../../state/sorted-rows.ts";
import type { StateColumn } from "../../state/store.ts";

interface GroupShape {
  readonly call: AggregateCall;
  readonly keys: readonly StateColumn[];
  readonly args: StorableValues;
  /** The order in which the batch engine would meet the rows. */
  readonly order: readonly SortKey[];
  readonly deletes: boolean;
  readonly timeKey: number;
}

/** Among distinct values, the last is not that of the last row. */
function pickOf(call: AggregateCall): AggregateBinding["pick"] {
  return call.distinct && dependsOnOrder(call) ? undefined : call.binding.pick;
}

/** Which argument orders the rows, and which leaves a row out where it is null. */
function sortingOf(call: AggregateCall): Pick<NonNullable<AggregateBinding["pick"]>, "rank" | "skipsNullsOf"> {
  const { arg, descending = false } = call.binding.quantiles ?? {};
  return arg === undefined ? (pickOf(call) ?? {}) : { rank: { arg, descending }, skipsNullsOf: arg };
}

/** The arguments of each group's rows in order, for aggregates that cannot subtract a row. */
export class GroupRows {
  readonly state: KeyedState;
  readonly args: StorableValues;
  readonly #shape: GroupShape;
  readonly #rows: SortedRows;

  /** Equal for calls that keep the same arguments in the same way. */
  static arrangementOf(call: AggregateCall): string {
    return JSON.stringify([call.filter !== undefined, sortingOf(call).rank, sortingOf(call).skipsNullsOf]);
  }

  constructor(shape: GroupShape) {
    const { call, keys, args, order, deletes, timeKey } = shape;
    const { rank, skipsNullsOf } = sortingOf(call);
    const width = keys.length + args.stored.length;
    this.#shape = shape;
    this.args = args;
    this.#rows = new SortedRows({
      kind: "rows of an aggregate",
      settings: {
        filter: call.filter ? stateName(call.filter) : "none",
        "argument that is not null": String(skipsNullsOf ?? "none"),
      },
      columns: [...keys, ...[...args.stored, ...order.map(({ expression }) => expression)].map(stateColumn)],
      groupBy: [...keys.keys()],
      orderBy: [
        ...(rank ? [{ column: keys.length + rank.arg, descending: rank.descending, nullsFirst: true }] : []),
        ...order.map((key, index) => ({ ...key, column: width + index })),
      ],
      takesRetractions: deletes,
      timeColumn: timeKey < 0 ? undefined : timeKey,
    });
    this.state = this.#rows.state;
  }

  /** Takes the keys and the stored arguments. Rows of group -1 are left out. */
  update(keyed: Batch, order: readonly Column[], groups: Int32Array): void {
    const { call, keys } = this.#shape;
    const { skipsNullsOf } = sortingOf(call);
    const validity = skipsNullsOf === undefined ? null : keyed.columns[keys.length + skipsNullsOf].validity;
    const all = this.#shape.order.length === 0 ? keyed : { ...keyed, columns: [...keyed.columns, ...order] };
    const batch = filterBatch(all, (row) => groups[row] >= 0 && !isNullAt(validity, row));
    if (batch.retracts) this.#rows.release(this.#rows.take(batch));
    else this.#rows.add(batch);
  }

  /** Puts the result of each of an aggregation's groups in `results`. */
  async compute(call: AggregateCall, all: Int32Array, keys: KeyTable, results: Accumulator, run: Run): Promise<void> {
    const { quantiles } = call.binding;
    for (const groups of inBatches(all)) {
      const own = this.#rows.findGroups(keys.keysOf(groups), groups.length);
      if (quantiles === undefined || call.distinct) {
        const folded = await this.#folded(call, own, run);
        for (let i = 0; i < groups.length; i++) results.merge(groups[i], folded.result(i));
        continue;
      }
      for (let i = 0; i < groups.length; i++) {
        const ranked = this.#rows.ranked(own[i]);
        results.merge(groups[i], ranked === undefined ? null : quantiles.resultOf(ranked.count, ranked.valueAt));
      }
    }
  }

  /** An accumulator whose groups are the positions in `groups`. */
  async #folded(call: AggregateCall, groups: Int32Array, run: Run): Promise<Accumulator> {
    const pick = pickOf(call);
    const accumulator = call.binding.createAccumulator();
    const seen = call.distinct && !pick ? new KeyTable([INT, ...call.args.map(({ type }) => type)]) : undefined;
    accumulator.grow(groups.length);
    for (const { ids, owners } of this.#rowsThatDecide(groups, pick?.end)) {
      const args = this.args.restore(this.#rows.columnsOf(ids).slice(this.#shape.keys.length), ids.length, run);
      accumulator.update(seen ? withoutRepeats(seen, owners, args) : owners, args);
      await takeTurn(run);
    }
    return accumulator;
  }

  *#rowsThatDecide(groups: Int32Array, end?: "first" | "last"): Iterable<{ ids: Int32Array; owners: Int32Array }> {
    const rows = this.#rows;
    let ids: number[] = [];
    let owners: number[] = [];
    const take = () => {
      const taken = { ids: new Int32Array(ids), owners: new Int32Array(owners) };
      [ids, owners] = [[], []];
      return taken;
    };
    for (let owner = 0; owner < groups.length; owner++) {
      let place = end === "last" ? rows.last(groups[owner]) : rows.first(groups[owner]);
      for (; place !== NOWHERE; place = end === undefined ? rows.next(place) : NOWHERE) {
        owners.push(owner);
        if (ids.push(rows.idAt(place)) === BATCH_ROWS) yield take();
      }
    }
    if (ids.length > 0) yield take();
  }
}
