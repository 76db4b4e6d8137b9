import { type Batch, filterBatch, takeBatch } from "../../columns/batch.ts";
import { columnOf } from "../../columns/builder.ts";
import type { Column } from "../../columns/column.ts";
import { rowRange, takeColumn } from "../../columns/take.ts";
import { takeTurn } from "../../execution/fairness.ts";
import type { Operator, Run } from "../../execution/operator.ts";
import { firstColumns, inBatches } from "../../execution/row-buffer.ts";
import { filterLoop, type RowLoop } from "../../execution/row-loop.ts";
import type { Attribute } from "../../plan/logical/expression.ts";
import { isDeterministic } from "../../plan/logical/identity.ts";
import { splitJoinCondition } from "../../plan/logical/join-condition.ts";
import { outputOf } from "../../plan/logical/output.ts";
import type { PlanOf } from "../../plan/logical/plan.ts";
import { allOf, canEvaluate, conjunctsOf } from "../../plan/logical/predicates.ts";
import { joinTimeBounds } from "../planning/join-time-bounds.ts";
import { stateColumn, stateName } from "../planning/state-names.ts";
import type { Holding } from "../query/progress.ts";
import type { KeyedState } from "../state/keyed-state.ts";
import { JoinSide } from "./join-side.ts";
import { type ExpiryClock, freedBy, StatefulOperator, type StatefulPlanning } from "./stateful-operator.ts";

const LEFT = 0;
const RIGHT = 1;

interface Input {
  readonly columns: readonly Attribute[];
  readonly eventTimeColumn: number | undefined;
  /** The part of the condition that reads only this side. A row that fails it can match nothing. */
  readonly ownCheck: RowLoop | undefined;
  readonly keepsUnmatched: boolean;
  readonly rows: JoinSide;
}

/** A symmetric hash join: each side's new rows meet the other side's state, and then join their own side's. */
export class StreamJoin extends StatefulOperator {
  readonly label: string;
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock: ExpiryClock;
  readonly holding: Holding;
  protected readonly operatorName = "symmetricHashJoin";
  readonly #isSemi: boolean;
  readonly #sides: readonly Input[];
  readonly #check: RowLoop | undefined;

  constructor(plan: PlanOf<"join">, planning: StatefulPlanning) {
    super(planning);
    const { type, inputs } = plan;
    const { keys, nullSafe, residual } = splitJoinCondition(plan);
    const bounds = joinTimeBounds(plan);
    const parts = conjunctsOf(residual);
    const ownParts = inputs.map((input) => parts.filter((part) => isDeterministic(part) && canEvaluate(part, input)));
    const shared = allOf(parts.filter((part) => !ownParts.flat().includes(part)));
    this.label = `StreamJoin ${type} ${keys.map((side) => `[${side.map(stateName).join(", ")}]`).join(" = ")}`;
    this.inputs = inputs.map((input, side) => planning.planner.extend(input, keys[side]));
    this.expiryClock = bounds.some(({ eventTimeColumn }) => eventTimeColumn !== undefined) ? "watermark" : "none";
    this.holding = {
      keeps: "the rows of both sides",
      freedBy: freedBy({ watermark: bounds.every(({ expiry }) => expiry) }),
    };
    this.#isSemi = type === "semi";
    this.#check = shared && filterLoop(inputs.flatMap(outputOf), shared);
    this.#sides = (["left", "right"] as const).map((name, side) => {
      const columns = outputOf(inputs[side]);
      const { eventTimeColumn, expiry } = bounds[side];
      const own = allOf(ownParts[side]);
      const kind = `${name} side of a join`;
      const rows = new JoinSide({ kind, joinType: type, columns, keys: keys[side].map(stateColumn), nullSafe, expiry });
      const keepsUnmatched = type === name || type === "full";
      return { columns, eventTimeColumn, ownCheck: own && filterLoop(columns, own), keepsUnmatched, rows };
    });
    this.stores = this.#sides.map(({ rows }) => rows.state);
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    for (const side of [LEFT, RIGHT]) {
      for await (const batch of this.inputs[side].execute(run)) {
        for (const output of this.#take(side, batch, run)) {
          await takeTurn(run);
          if (output.length > 0) yield output;
        }
        this.scope.checkStateSize();
      }
    }
    for (const [side, { rows, keepsUnmatched }] of this.#sides.entries()) {
      const expired = rows.state.expiries.takeUntil(this.watermarkMicros);
      for (const ids of keepsUnmatched ? inBatches(expired.filter((id) => !rows.hasMatched(id))) : []) {
        await takeTurn(run);
        yield this.#padded(side, { length: ids.length, columns: rows.columnsOf(ids) });
      }
      rows.state.remove(expired);
    }
  }

  async close(): Promise<void> {
    for (const loop of [this.#check, ...this.#sides.map(({ ownCheck }) => ownCheck)]) await loop?.close();
  }

  *#take(side: number, input: Batch, run: Run): Iterable<Batch> {
    const { columns, eventTimeColumn, ownCheck, keepsUnmatched, rows } = this.#sides[side];
    let batch =
      eventTimeColumn === undefined ? input : this.withoutLate(input, input.columns[eventTimeColumn], columns);
    const passed = ownCheck?.apply({ length: batch.length, columns: batch.columns }, run).rows;
    if (passed !== undefined) {
      const kept = new Set(passed);
      const own = firstColumns(batch, columns.length);
      if (keepsUnmatched) {
        yield this.#padded(
          side,
          filterBatch(own, (row) => !kept.has(row)),
        );
      }
      batch = takeBatch(batch, passed);
    }
    const matched = new Uint8Array(batch.length);
    yield* this.#matches(side, batch, matched, run);
    if (!this.#isSemi || side === RIGHT) return rows.add(batch, matched);
    const waiting = rowRange(0, batch.length).filter((row) => matched[row] === 0);
    rows.add(takeBatch(batch, waiting), new Uint8Array(waiting.length));
  }

  *#matches(side: number, batch: Batch, matched: Uint8Array, run: Run): Iterable<Batch> {
    const width = this.#sides[side].columns.length;
    const other = this.#sides[1 - side];
    /** A semi join is done with a left row at its first match. */
    const finished: number[] = [];
    for (const { rows, ids } of other.rows.candidates(batch.columns.slice(width), batch.length)) {
      const own = batch.columns.slice(0, width).map((column) => takeColumn(column, rows));
      const pairs = this.#joined(side, rows.length, own, other.rows.columnsOf(ids));
      let kept = this.#check?.apply(pairs, run).rows ?? rowRange(0, rows.length);
      kept = kept.filter((pair) => {
        const isFirstOfOwn = matched[rows[pair]] === 0;
        matched[rows[pair]] = 1;
        if (this.#isSemi && side === LEFT) return isFirstOfOwn;
        const isFirstOfOther = (this.#isSemi || other.keepsUnmatched) && other.rows.match(ids[pair]);
        if (this.#isSemi && isFirstOfOther) finished.push(ids[pair]);
        return !this.#isSemi || isFirstOfOther;
      });
      const output = this.#isSemi ? firstColumns(pairs, this.#sides[LEFT].columns.length) : pairs;
      yield kept.length === output.length ? output : takeBatch(output, kept);
    }
    other.rows.state.remove(new Int32Array(finished));
  }

  #padded(side: number, { length, columns }: Batch): Batch {
    const nulls = new Array(length).fill(null);
    const padding = this.#sides[1 - side].columns.map(({ type }) => columnOf(type, nulls));
    return this.#joined(side, length, columns, padding);
  }

  #joined(side: number, length: number, own: readonly Column[], other: readonly Column[]): Batch {
    return { length, columns: side === LEFT ? [...own, ...other] : [...other, ...own] };
  }
}
