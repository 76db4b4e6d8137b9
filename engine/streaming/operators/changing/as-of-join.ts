import { type Batch, filterBatch } from "../../../columns/batch.ts";
import { takeColumn } from "../../../columns/take.ts";
import { isTrue } from "../../../execution/changes/change-batch.ts";
import type { Operator, Run } from "../../../execution/operator.ts";
import { anyNull, asOfOrder, describeAsOfJoin } from "../../../execution/operators/as-of-join.ts";
import { inBatches } from "../../../execution/row-buffer.ts";
import { splitJoinCondition } from "../../../plan/logical/join-condition.ts";
import { outputOf } from "../../../plan/logical/output.ts";
import type { PlanOf } from "../../../plan/logical/plan.ts";
import { followsWatermark } from "../../planning/flow.ts";
import type { Holding } from "../../query/progress.ts";
import type { KeyedState } from "../../state/keyed-state.ts";
import { NOWHERE } from "../../state/row-tree.ts";
import { SortedRows, type SortedShape } from "../../state/sorted-rows.ts";
import { type ExpiryClock, freedBy, StatefulOperator, type StatefulPlanning } from "../stateful-operator.ts";
import { orderedInput } from "./ordered-input.ts";

/** One side's rows by key, in order of time. */
class Timeline {
  readonly rows: SortedRows;
  readonly shape: SortedShape;

  constructor(shape: SortedShape) {
    this.rows = new SortedRows(shape);
    this.shape = shape;
  }

  keysIn({ columns }: Batch) {
    return this.shape.groupBy.map((column) => columns[column]);
  }

  timesIn({ columns }: Batch) {
    return columns[this.shape.orderBy[0].column];
  }

  /** Says of a row of the batch whether it can match anything. */
  canMatch(batch: Batch): (row: number) => boolean {
    const compared = [this.timesIn(batch), ...this.keysIn(batch)];
    return (row) => !anyNull(compared, row);
  }

  batchOf(ids: Int32Array): Batch {
    return { length: ids.length, columns: this.rows.columnsOf(ids) };
  }
}

/**
 * Gives each event the version of its own time. If it `waits`, an event is given once, when the watermark says that no
 * nearer version can come. Otherwise it is given at once, and given anew if one does.
 */
export class StreamingAsOfJoin extends StatefulOperator {
  readonly label: string;
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock: ExpiryClock;
  readonly holding: Holding;
  protected readonly operatorName = "asOfJoin";
  readonly #plan: PlanOf<"asOfJoin">;
  readonly #waits: boolean;
  readonly #events: Timeline;
  readonly #versions: Timeline;
  readonly #goneColumn: number | undefined;
  readonly #isInclusive: boolean;

  constructor(plan: PlanOf<"asOfJoin">, waits: boolean, planning: StatefulPlanning) {
    super(planning);
    const { keys } = splitJoinCondition(plan);
    const order = asOfOrder(plan);
    const watermark = followsWatermark(plan);
    const sides = plan.inputs.map((input, side) => {
      const orderBy = [{ ...order, expression: plan.times[side] }];
      const also = side === 1 && plan.gone ? [plan.gone] : [];
      return orderedInput(input, { partitionBy: keys[side], orderBy, also }, planning);
    });
    [this.#events, this.#versions] = sides.map(({ shape }, side) => {
      const kind = `${side === 0 ? "events" : "versions"} of an ASOF JOIN`;
      const settings = { comparison: plan.operator };
      return new Timeline({ ...shape, kind, settings, timeColumn: watermark ? shape.orderBy[0].column : undefined });
    });
    this.label = describeAsOfJoin(plan);
    this.inputs = sides.map(({ operator }) => operator);
    this.stores = [this.#events.rows.state, this.#versions.rows.state];
    this.expiryClock = watermark ? "watermark" : "none";
    this.holding = {
      keeps: watermark ? "recent events, and the versions that can still match" : "every event and every version",
      freedBy: freedBy({ watermark, deletes: plan.inputs.every(planning.changes) }),
    };
    this.#plan = plan;
    this.#waits = waits;
    this.#goneColumn = plan.gone && sides[1].columnOf(plan.gone);
    this.#isInclusive = order.isInclusive;
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    for await (const batch of this.#changes(run)) if (batch.length > 0) yield batch;
  }

  async *#changes(run: Run): AsyncIterable<Batch> {
    const events = this.#events;
    if (events.shape.takesRetractions) {
      // An event that goes is taken back with the match that it had, so the versions must not have changed yet.
      const added: Batch[] = [];
      for await (const batch of this.inputs[0].execute(run)) {
        if (batch.retracts) yield this.#takeEvents(batch);
        else added.push(batch);
      }
      yield* this.#takeVersions(run);
      for (const batch of added) yield this.#takeEvents(batch);
    } else {
      yield* this.#takeVersions(run);
      for await (const batch of this.inputs[0].execute(run)) yield this.#takeEvents(batch);
    }
    const final = events.rows.state.expiries.takeUntil(this.watermarkMicros);
    for (const ids of this.#waits ? inBatches(final) : []) yield this.#joined(events.batchOf(ids));
    events.rows.release(final);
    this.#dropSuperseded();
  }

  #takeEvents(input: Batch): Batch {
    const { rows, shape } = this.#events;
    const { timeColumn, columns } = shape;
    const batch = timeColumn === undefined ? input : this.withoutLate(input, input.columns[timeColumn], columns);
    const canMatch = this.#events.canMatch(batch);
    const kept = filterBatch(batch, canMatch);
    if (batch.retracts) rows.release(rows.take(kept));
    else rows.add(kept);
    this.scope.checkStateSize();
    return this.#joined(this.#waits ? filterBatch(batch, (row) => !canMatch(row)) : batch);
  }

  /** A version is never late: it still holds for every event that is not final. */
  async *#takeVersions(run: Run): AsyncIterable<Batch> {
    const { rows } = this.#versions;
    const changes: Batch[] = [];
    const affected = new Set<number>();
    for await (const input of this.inputs[1].execute(run)) {
      const batch = filterBatch(input, this.#versions.canMatch(input));
      if (!this.#waits) this.#findAffected(batch, affected);
      changes.push(batch);
    }
    const events = Int32Array.from(affected);
    const before = Array.from(inBatches(events), (ids) => this.#matchesOf(this.#events.batchOf(ids)));
    const takenOut = changes.filter(({ retracts }) => retracts).map((batch) => rows.take(batch));
    for (const batch of changes) if (!batch.retracts) rows.add(batch);
    this.scope.checkStateSize();
    for (const [index, ids] of [...inBatches(events)].entries()) {
      const after = this.#matchesOf(this.#events.batchOf(ids));
      const differs = (_: number, row: number) => before[index][row] !== after[row];
      const revised = this.#events.batchOf(ids.filter(differs));
      yield this.#joined({ ...revised, retracts: true }, before[index].filter(differs));
      yield this.#joined(revised, after.filter(differs));
    }
    for (const ids of takenOut) rows.release(ids);
  }

  /** The events from each change's time up to that of the next version. Two such runs that meet end together. */
  #findAffected(changes: Batch, affected: Set<number>): void {
    const [events, versions] = [this.#events.rows, this.#versions.rows];
    const [keys, times] = [this.#versions.keysIn(changes), this.#versions.timesIn(changes)];
    const cut = this.#isInclusive ? "before" : "after";
    const groups = events.findGroups(keys, changes.length);
    const later = versions.beside(versions.findGroups(keys, changes.length), times, "after", "first");
    const laterTimes = this.#versions.timesIn(this.#versions.batchOf(later.map((place) => versions.idAt(place))));
    const starts = events.beside(groups, times, cut, "first");
    const ends = events.beside(groups, laterTimes, cut, "first");
    for (let row = 0; row < changes.length; row++) {
      const end = later[row] === NOWHERE ? NOWHERE : ends[row];
      for (let place = starts[row]; place !== end && !affected.has(events.idAt(place)); place = events.next(place)) {
        affected.add(events.idAt(place));
      }
    }
  }

  #matchesOf(events: Batch): Int32Array {
    const { rows } = this.#versions;
    const groups = rows.findGroups(this.#events.keysIn(events), events.length);
    // A null time comes before all versions.
    const places = rows.beside(groups, this.#events.timesIn(events), this.#isInclusive ? "after" : "before", "last");
    return places.map((place) => rows.idAt(place));
  }

  #joined(events: Batch, matches = this.#matchesOf(events)): Batch {
    const widths = this.#plan.inputs.map((input) => outputOf(input).length);
    const versions = this.#versions.rows.columnsOf(matches);
    const gone = this.#goneColumn === undefined ? undefined : versions[this.#goneColumn];
    const rows = matches.map((id, row) => (id === NOWHERE || isTrue(gone, row) ? -1 : row));
    const matched = versions.slice(0, widths[1]).map((column) => (gone ? takeColumn(column, rows) : column));
    const joined = { ...events, columns: [...events.columns.slice(0, widths[0]), ...matched] };
    return this.#plan.type === "left" ? joined : filterBatch(joined, (row) => rows[row] >= 0);
  }

  /** Of a key's versions that the watermark has passed, only the last can still match. Those have no expiry left. */
  #dropSuperseded(): void {
    const { rows } = this.#versions;
    const { expiries } = rows.state;
    const superseded: number[] = [];
    const hasPassed = (place: number) => place !== NOWHERE && !Number.isFinite(expiries.timeOf(rows.idAt(place)));
    for (const group of new Set(expiries.takeUntil(this.watermarkMicros).map((id) => rows.groupOf(id)))) {
      for (let place = rows.first(group); hasPassed(rows.next(place)); place = rows.next(place)) {
        superseded.push(rows.idAt(place));
      }
    }
    rows.release(new Int32Array(superseded));
  }
}
