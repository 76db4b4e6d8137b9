import { BOOLEAN } from "../../../../schemas/data-type.ts";
import { idsWhere } from "../../../columns/arrays.ts";
import { type Batch, filterBatch } from "../../../columns/batch.ts";
import type { Column } from "../../../columns/column.ts";
import { constantColumn } from "../../../columns/constant.ts";
import { rowRange, takeColumn } from "../../../columns/take.ts";
import { takeTurn } from "../../../execution/fairness.ts";
import type { Operator, Run } from "../../../execution/operator.ts";
import { describeAll } from "../../../execution/operators/describe.ts";
import { tooManySubqueryRows } from "../../../execution/operators/hash-join.ts";
import { hasNullKey } from "../../../execution/operators/join-table.ts";
import { inBatches } from "../../../execution/row-buffer.ts";
import { filterLoop, type RowLoop } from "../../../execution/row-loop.ts";
import type { Attribute } from "../../../plan/logical/expression.ts";
import { splitJoinCondition } from "../../../plan/logical/join-condition.ts";
import { outputOf } from "../../../plan/logical/output.ts";
import type { PlanOf } from "../../../plan/logical/plan.ts";
import { joinTimeBounds } from "../../planning/join-time-bounds.ts";
import { stateColumn } from "../../planning/state-names.ts";
import type { Holding } from "../../query/progress.ts";
import { repeated } from "../../state/counted-rows.ts";
import { NO_ID } from "../../state/key-chains.ts";
import type { KeyedState } from "../../state/keyed-state.ts";
import { type ExpiryClock, freedBy, StatefulOperator, type StatefulPlanning } from "../stateful-operator.ts";
import { CountedSide } from "./counted-side.ts";

const LEFT = 0;
const RIGHT = 1;

interface Input {
  readonly columns: readonly Attribute[];
  readonly changes: boolean;
  /** Whether its rows also come out by themselves, depending on whether they match. */
  readonly countsMatches: boolean;
  /** The column by which its changes can be late. */
  readonly timeColumn: number | undefined;
  readonly side: CountedSide;
}

/**
 * Any join whose result changes. A row that goes meets only old rows, and one that comes meets only those that will
 * stay, so no pair is made that neither the old result nor the new one has.
 */
export class ChangingJoin extends StatefulOperator {
  readonly label: string;
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock: ExpiryClock;
  readonly holding: Holding;
  protected readonly operatorName = "changingJoin";
  readonly #type: PlanOf<"join">["type"];
  readonly #givesPairs: boolean;
  readonly #nullSafe: readonly boolean[];
  readonly #sides: readonly Input[];
  /** Without it, a key's rows all match the same rows, so they are visited only when that key gains or loses its last. */
  readonly #check: RowLoop | undefined;

  constructor(plan: PlanOf<"join">, planning: StatefulPlanning) {
    super(planning);
    const { type, inputs } = plan;
    const { keys, nullSafe, residual } = splitJoinCondition(plan);
    const bounds = joinTimeBounds(plan);
    const expires = bounds.some(({ expiry }) => expiry !== undefined);
    const countsMatches = [type !== "inner" && type !== "right", type === "right" || type === "full"];
    const where = residual ? ` where ${describeAll([residual])}` : "";
    this.label = `ChangingJoin ${type} ${describeAll(keys[LEFT])} = ${describeAll(keys[RIGHT])}${where}`;
    this.inputs = inputs.map((input, side) => planning.planner.extend(input, keys[side]));
    this.expiryClock = expires ? "watermark" : "none";
    this.holding = {
      keeps: "the rows of both sides",
      freedBy: inputs.every((input, side) => bounds[side].expiry || planning.changes(input))
        ? freedBy({ watermark: expires, deletes: inputs.some(planning.changes) })
        : undefined,
    };
    this.#type = type;
    this.#givesPairs = type !== "semi" && type !== "anti" && type !== "mark";
    this.#nullSafe = nullSafe;
    this.#check = residual && filterLoop(inputs.flatMap(outputOf), residual);
    this.#sides = ["left", "right"].map((name, at) => {
      const columns = outputOf(inputs[at]);
      const bound = bounds[at].expiry;
      // A row is kept at least until a change to it would be late.
      const expiry = bound && { ...bound, lagMicros: Math.max(0, bound.lagMicros) };
      const kind = `${name} side of a join over changes`;
      const shape = { kind, joinType: type, columns, keys: keys[at].map(stateColumn), nullSafe, expiry };
      return {
        columns,
        changes: planning.changes(inputs[at]),
        countsMatches: countsMatches[at],
        timeColumn: expires ? (expiry?.column ?? bounds[at].eventTimeColumn) : undefined,
        side: new CountedSide(shape, countsMatches[1 - at] && residual === undefined),
      };
    });
    this.stores = this.#sides.map(({ side }) => side.rows.state);
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    const first = this.#sides[LEFT].changes ? LEFT : RIGHT;
    const waiting: Batch[] = [];
    for await (const batch of this.inputs[first].execute(run)) {
      if (batch.retracts || !this.#sides[1 - first].changes) yield* this.#take(first, batch, run);
      else waiting.push(batch);
    }
    for await (const batch of this.inputs[1 - first].execute(run)) yield* this.#take(1 - first, batch, run);
    for (const batch of waiting) yield* this.#take(first, batch, run);
    for (const [at, { countsMatches }] of this.#sides.entries()) {
      if (!countsMatches) continue;
      if (this.#check === undefined) this.#markByKey(at);
      yield* this.#loneRows(at);
    }
    for (const { side } of this.#sides) {
      side.rows.settle();
      side.totalsBefore.clear();
    }
    this.evict();
  }

  async close(): Promise<void> {
    await this.#check?.close();
  }

  async *#take(at: number, input: Batch, run: Run): AsyncIterable<Batch> {
    const { columns, timeColumn, countsMatches, side } = this.#sides[at];
    const onTime = timeColumn === undefined ? input : this.withoutLate(input, input.columns[timeColumn], columns);
    const keys = side.keysIn(onTime);
    const batch = countsMatches ? onTime : filterBatch(onTime, (row) => !hasNullKey(keys, this.#nullSafe, row));
    const { ids, isFirst } = side.apply(batch);
    this.scope.checkStateSize();
    if (!this.#givesPairs && this.#check === undefined) return;
    for (const pairs of this.#pairs(at, batch, ids, isFirst, run)) {
      await takeTurn(run);
      yield pairs;
    }
  }

  *#pairs(at: number, batch: Batch, ownIds: Int32Array, isFirst: Uint8Array, run: Run): Iterable<Batch> {
    const [own, other] = [this.#sides[at], this.#sides[1 - at]];
    const [ownRows, otherRows] = [own.side.rows, other.side.rows];
    const check = this.#check;
    if (check !== undefined)
      for (let row = 0; row < batch.length; row++) if (isFirst[row]) ownRows.marks[ownIds[row]] = 0;
    for (const { rows, ids } of this.#candidates(other.side, own.side.keysIn(batch), batch.length)) {
      const taken = batch.columns.slice(0, own.columns.length).map((column) => takeColumn(column, rows));
      const columns = joined(at, taken, other.side.columnsOf(ids));
      const kept = check?.apply({ length: rows.length, columns }, run).rows ?? rowRange(0, rows.length);
      for (const pair of check === undefined ? [] : kept) {
        if (own.countsMatches && isFirst[rows[pair]]) ownRows.marks[ownIds[rows[pair]]] += otherRows.counts[ids[pair]];
        if (!other.countsMatches) continue;
        otherRows.willChange(ids[pair]);
        otherRows.marks[ids[pair]] += batch.retracts ? -1 : 1;
      }
      if (!this.#givesPairs) continue;
      const { retracts } = batch;
      if (kept.length === rows.length && ids.every((id) => otherRows.counts[id] === 1)) {
        yield { length: rows.length, columns, retracts };
        continue;
      }
      for (const pairs of repeated(kept, (index) => otherRows.counts[ids[kept[index]]])) {
        yield { length: pairs.length, columns: columns.map((column) => takeColumn(column, pairs)), retracts };
      }
    }
  }

  /** Leaves out the rows that this micro-batch has taken back, which are in their chains until it ends. */
  *#candidates({ chains, rows: { counts } }: CountedSide, keys: readonly Column[], length: number) {
    for (const found of chains.candidates(chains.keys.find(keys, length))) {
      const isThere = (_: number, pair: number) => counts[found.ids[pair]] > 0;
      const ids = idsWhere(found.ids, isThere);
      if (ids.length > 0)
        yield { ids, rows: ids.length === found.ids.length ? found.rows : idsWhere(found.rows, isThere) };
    }
  }

  /** Counts matches only as far as it matters: to one, or to two where that is an error. */
  #markByKey(at: number): void {
    const [own, other] = [this.#sides[at].side, this.#sides[1 - at].side];
    const levelOf = (total: number) => Math.min(total, this.#type === "single" ? 2 : 1);
    const moved = [...other.totalsBefore].filter(([key, before]) => levelOf(before) !== levelOf(other.totals[key]));
    for (const keys of inBatches(Int32Array.from(moved, ([key]) => key))) {
      for (const key of own.chains.keys.find(other.chains.keys.keysOf(keys), keys.length)) {
        for (let id = own.chains.first(key); id !== NO_ID; id = own.chains.next(id)) own.rows.willChange(id);
      }
    }
    for (const ids of inBatches(idsWhere(new Int32Array(own.rows.changed), (id) => own.chains.keyOf(id) !== NO_ID))) {
      const keys = own.chains.keys.keysOf(ids.map((id) => own.chains.keyOf(id)));
      const found = other.chains.keys.find(keys, ids.length);
      for (let i = 0; i < ids.length; i++) own.rows.marks[ids[i]] = found[i] < 0 ? 0 : levelOf(other.totals[found[i]]);
    }
  }

  *#loneRows(at: number): Iterable<Batch> {
    const type = this.#type;
    const { side } = this.#sides[at];
    const { changed, counts, marks } = side.rows;
    if (type === "single" && changed.some((id) => counts[id] > 0 && marks[id] > 1)) throw tooManySubqueryRows();
    for (const isMatched of type === "mark" ? [true, false] : [type === "semi"]) {
      for (const { ids, retracts } of side.rows.differences((matches) => matches > 0 === isMatched)) {
        const { length } = ids;
        const padding = this.#givesPairs ? this.#sides[1 - at].columns : [];
        const added =
          type === "mark"
            ? [constantColumn(BOOLEAN, isMatched, length)]
            : padding.map((column) => constantColumn(column.type, null, length));
        yield { length, columns: joined(at, side.columnsOf(ids), added), retracts };
      }
    }
  }
}

function joined(at: number, own: readonly Column[], other: readonly Column[]): Column[] {
  return at === LEFT ? [...own, ...other] : [...other, ...own];
}
