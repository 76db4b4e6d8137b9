import { INT } from "../../../../schemas/data-type.ts";
import { grown } from "../../../columns/arrays.ts";
import { BATCH_ROWS, type Batch } from "../../../columns/batch.ts";
import { NumberColumn } from "../../../columns/column.ts";
import type { Operator, Run } from "../../../execution/operator.ts";
import { describeAll } from "../../../execution/operators/describe.ts";
import { outputOf } from "../../../plan/logical/output.ts";
import type { PlanOf } from "../../../plan/logical/plan.ts";
import type { Holding } from "../../query/progress.ts";
import type { KeyedState } from "../../state/keyed-state.ts";
import { NOWHERE } from "../../state/row-tree.ts";
import { SortedRows, type SortedShape } from "../../state/sorted-rows.ts";
import { type ExpiryClock, freedBy, StatefulOperator, type StatefulPlanning } from "../stateful-operator.ts";
import { orderedInput } from "./ordered-input.ts";

/** Rows with their ranks. */
interface Ranked {
  readonly ids: number[];
  readonly ranks: number[];
}

/**
 * The first rows of each partition. It compares the top of each partition that has changed with what it was, so the cost
 * follows the size of the top and not of the partition. Where rows only come, one that drops out can never return.
 */
export class Top extends StatefulOperator {
  readonly label: string;
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock: ExpiryClock;
  readonly holding: Holding;
  protected readonly operatorName = "top";
  readonly #plan: PlanOf<"top">;
  readonly #shape: SortedShape;
  readonly #rows: SortedRows;
  /** By row, the rank that it was given with, in the partitions that this micro-batch has touched; otherwise 0. */
  #givenRanks: Int32Array = new Int32Array(16);
  /** By partition, the number of the last input batch that touched it. */
  #touchedBy: Float64Array = new Float64Array(16);
  #batchCount = 0;

  constructor(plan: PlanOf<"top">, planning: StatefulPlanning) {
    super(planning);
    const { operator, shape } = orderedInput(plan.inputs[0], plan, planning);
    const { partitionBy, last, offset, ranking } = plan;
    const order = shape.orderBy.map((key) => `${shape.columns[key.column].name} ${key.descending ? "DESC" : "ASC"}`);
    const [watermark, deletes] = [shape.timeColumn !== undefined, shape.takesRetractions];
    this.label = `Top ${last}${offset > 0 ? ` after ${offset}` : ""} by ${describeAll(partitionBy)} [${order.join(", ")}]`;
    this.inputs = [operator];
    this.expiryClock = watermark ? "watermark" : "none";
    this.holding = {
      keeps: deletes ? "every row, in order" : `the top ${last}${partitionBy.length > 0 ? " of each partition" : ""}`,
      freedBy: freedBy({ watermark, deletes }),
      isBounded: !deletes && partitionBy.length === 0 && Number.isFinite(last),
    };
    this.#plan = plan;
    this.#shape = { ...shape, kind: "top rows", settings: { range: `${ranking} from ${offset} to ${last}` } };
    this.#rows = new SortedRows(this.#shape);
    this.stores = [this.#rows.state];
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    const rows = this.#rows;
    const { timeColumn, columns, takesRetractions } = this.#shape;
    const earlierBatches = this.#batchCount;
    const touched: number[] = [];
    const given: number[] = [];
    const takenOut: number[] = [];
    for await (const input of this.inputs[0].execute(run)) {
      const batch = timeColumn === undefined ? input : this.withoutLate(input, input.columns[timeColumn], columns);
      const groups = rows.groupsOf(batch);
      const distinct = this.#touch(groups, (group) => {
        if (this.#touchedBy[group] > earlierBatches) return;
        touched.push(group);
        this.#noteGiven(group, given);
      });
      if (batch.retracts) for (const id of rows.take(batch, groups)) takenOut.push(id);
      else rows.add(batch, groups);
      if (!takesRetractions) this.#trim(distinct, takenOut);
      this.scope.checkStateSize();
    }
    const [taken, added] = this.#differences(touched, given);
    yield* this.#batchesOf(taken, true);
    yield* this.#batchesOf(added, false);
    rows.release(new Int32Array(takenOut));
    this.evict();
  }

  /** Gives each of the groups once, after showing it to `first`. */
  #touch(groups: Int32Array, first: (group: number) => void): number[] {
    const { groupLimit } = this.#rows;
    if (groupLimit > this.#touchedBy.length) this.#touchedBy = grown(this.#touchedBy, groupLimit);
    const count = ++this.#batchCount;
    const distinct: number[] = [];
    for (let row = 0; row < groups.length; row++) {
      if (this.#touchedBy[groups[row]] === count) continue;
      first(groups[row]);
      this.#touchedBy[groups[row]] = count;
      distinct.push(groups[row]);
    }
    return distinct;
  }

  /** Visits a partition's top, and gives the place after it. */
  #walk(group: number, visit?: (id: number, rank: number) => void): number {
    const rows = this.#rows;
    const { ranking, offset, last, orderBy } = this.#plan;
    let place = rows.first(group);
    for (let count = 1, rank = 0, previous = NOWHERE; place !== NOWHERE; place = rows.next(place), count++) {
      const id = rows.idAt(place);
      if (ranking === "rows" || count === 1 || !rows.areTied(previous, id, orderBy.length)) {
        rank = ranking === "ties" ? rank + 1 : count;
      }
      if (rank > last) break;
      if (rank > offset) visit?.(id, this.#plan.rank === undefined ? 1 : rank);
      previous = id;
    }
    return place;
  }

  #noteGiven(group: number, given: number[]): void {
    this.#walk(group, (id, rank) => {
      if (id >= this.#givenRanks.length) this.#givenRanks = grown(this.#givenRanks, id + 1);
      this.#givenRanks[id] = rank;
      given.push(id);
    });
  }

  /** A row that was given stays readable until it has been taken back. */
  #trim(groups: readonly number[], takenOut: number[]): void {
    const rows = this.#rows;
    const beyond: number[] = [];
    for (const group of groups) {
      for (let place = this.#walk(group); place !== NOWHERE; place = rows.next(place)) beyond.push(rows.idAt(place));
    }
    const unseen: number[] = [];
    for (const id of beyond) {
      rows.takeOut(id);
      (this.#givenRanks[id] > 0 ? takenOut : unseen).push(id);
    }
    rows.release(new Int32Array(unseen));
  }

  #differences(touched: readonly number[], given: readonly number[]): [taken: Ranked, added: Ranked] {
    const ranks = this.#givenRanks;
    const [taken, added]: Ranked[] = [
      { ids: [], ranks: [] },
      { ids: [], ranks: [] },
    ];
    const compare = (id: number, rank: number) => {
      if (ranks[id] === rank) ranks[id] = 0;
      else {
        added.ids.push(id);
        added.ranks.push(rank);
      }
    };
    for (const group of touched) this.#walk(group, compare);
    for (const id of given) {
      if (ranks[id] === 0) continue;
      taken.ids.push(id);
      taken.ranks.push(ranks[id]);
      ranks[id] = 0;
    }
    return [taken, added];
  }

  *#batchesOf({ ids, ranks }: Ranked, retracts: boolean): Iterable<Batch> {
    const width = outputOf(this.#plan.inputs[0]).length;
    for (let first = 0; first < ids.length; first += BATCH_ROWS) {
      const some = new Int32Array(ids.slice(first, first + BATCH_ROWS));
      const columns = this.#rows.columnsOf(some).slice(0, width);
      if (this.#plan.rank !== undefined) {
        columns.push(new NumberColumn(INT, some.length, null, new Int32Array(ranks.slice(first, first + BATCH_ROWS))));
      }
      yield { length: some.length, columns, retracts };
    }
  }
}
