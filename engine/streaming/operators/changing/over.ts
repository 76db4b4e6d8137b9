import type { Value } from "../../../../schemas/value.ts";
import { BATCH_ROWS, type Batch } from "../../../columns/batch.ts";
import { columnOf } from "../../../columns/builder.ts";
import type { Column } from "../../../columns/column.ts";
import { rowRange } from "../../../columns/take.ts";
import { takeTurn } from "../../../execution/fairness.ts";
import type { Operator, Run } from "../../../execution/operator.ts";
import { callInputsOf, describeWindow } from "../../../execution/operators/window.ts";
import { Peers, windowPartition } from "../../../execution/operators/window-frames.ts";
import { firstPlace, rowComparator } from "../../../execution/ordering.ts";
import { inBatches } from "../../../execution/row-buffer.ts";
import type { Expression } from "../../../plan/logical/expression.ts";
import { outputOf } from "../../../plan/logical/output.ts";
import type { PlanOf } from "../../../plan/logical/plan.ts";
import { stateName } from "../../planning/state-names.ts";
import type { Holding } from "../../query/progress.ts";
import type { KeyedState } from "../../state/keyed-state.ts";
import { NOWHERE } from "../../state/row-tree.ts";
import { SortedRows } from "../../state/sorted-rows.ts";
import { type ExpiryClock, freedBy, StatefulOperator, type StatefulPlanning } from "../stateful-operator.ts";
import { type OrderedInput, orderedInput } from "./ordered-input.ts";
import { type SliceCall, sliceCall } from "./window-slice.ts";

const FIRST_MARGIN = 4;

/** What is left to do in one partition. */
interface Work {
  /** The rows that are new or have lost a neighbour, in order. */
  readonly marked: readonly number[];
  next: number;
  /** How many rows to take on either side of them. It doubles until the edges are seen not to change. */
  margin: number;
}

/** Consecutive rows around some marked ones, of which `firstMarked` and `lastMarked` are places in `ids`. */
interface Slice {
  readonly work: Work;
  readonly ids: readonly number[];
  readonly firstMarked: number;
  readonly lastMarked: number;
  readonly markedCount: number;
  readonly startsPartition: boolean;
  readonly endsPartition: boolean;
}

/** Window functions. Each row is kept with its results, and only the rows around a change are computed again. */
export class Over extends StatefulOperator {
  readonly label: string;
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock: ExpiryClock;
  readonly holding: Holding;
  protected readonly operatorName = "window";
  readonly #plan: PlanOf<"window">;
  readonly #input: OrderedInput;
  readonly #calls: readonly SliceCall[];
  /** A row's notes are its results, and then the carries of the calls that have one. */
  readonly #rows: SortedRows;
  readonly #carryAt: readonly number[];
  /** The rows whose results this micro-batch has changed, with those that they had, if any. */
  readonly #revised = new Map<number, Value[] | undefined>();

  constructor(plan: PlanOf<"window">, planning: StatefulPlanning) {
    super(planning);
    this.#plan = plan;
    this.#input = orderedInput(plan.inputs[0], { ...plan, also: plan.calls.flatMap(callInputsOf) }, planning);
    this.#calls = plan.calls.map(sliceCall);
    const { operator, shape } = this.#input;
    const results = plan.calls.map(({ name, args, attribute }) => ({
      name: `${name}(${args.map(stateName).join(", ")})`,
      type: attribute.type,
    }));
    const notes = [...results, ...this.#calls.flatMap(({ carry }) => carry ?? [])];
    const watermark = shape.timeColumn !== undefined;
    this.#carryAt = this.#calls.map(({ carry }) => (carry ? notes.indexOf(carry) : -1));
    this.#rows = new SortedRows({ ...shape, kind: "window function", notes });
    this.label = describeWindow(plan);
    this.inputs = [operator];
    this.stores = [this.#rows.state];
    this.expiryClock = watermark ? "watermark" : "none";
    this.holding = {
      keeps: "every row, with its results",
      freedBy: freedBy({ watermark, deletes: shape.takesRetractions }),
    };
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    const rows = this.#rows;
    const { timeColumn, columns } = this.#input.shape;
    const marked = new Set<number>();
    const takenOut: number[] = [];
    const markNeighbour = (place: number) => {
      const next = rows.next(place);
      marked.add(rows.idAt(next === NOWHERE ? rows.previous(place) : next));
    };
    for await (const input of this.inputs[0].execute(run)) {
      const batch = timeColumn === undefined ? input : this.withoutLate(input, input.columns[timeColumn], columns);
      if (batch.retracts) for (const id of rows.take(batch, undefined, markNeighbour)) takenOut.push(id);
      else for (const id of rows.add(batch)) marked.add(id);
      this.scope.checkStateSize();
    }
    for (const ids of inBatches(new Int32Array(takenOut))) yield this.#output(ids, rows.notes.read(ids), true);
    await this.#recompute(this.#workFor(marked), run);
    yield* this.#revisions();
    rows.release(new Int32Array(takenOut));
    this.evict();
  }

  #workFor(marked: ReadonlySet<number>): Work[] {
    const rows = this.#rows;
    const byGroup = new Map<number, number[]>();
    for (const id of marked) {
      if (!rows.has(id)) continue;
      if (byGroup.get(rows.groupOf(id))?.push(id) === undefined) byGroup.set(rows.groupOf(id), [id]);
    }
    const margin = this.#calls.some(({ needsAll }) => needsAll) ? Number.POSITIVE_INFINITY : FIRST_MARGIN;
    return Array.from(byGroup.values(), (ids) => ({ marked: ids.sort((a, b) => rows.compare(a, b)), next: 0, margin }));
  }

  /** A partition's slices follow each other, since each starts from the carries of the last. Partitions go together. */
  async #recompute(pending: Work[], run: Run): Promise<void> {
    while (pending.length > 0) {
      const slices: Slice[] = [];
      for (let size = 0; size < BATCH_ROWS && pending.length > 0; size += slices[slices.length - 1].ids.length) {
        slices.push(this.#sliceOf(pending.pop() as Work));
      }
      const columns = this.#rows.columnsOf(new Int32Array(slices.flatMap(({ ids }) => ids)));
      let first = 0;
      for (const slice of slices) {
        const { work, ids, markedCount } = slice;
        if (this.#compute(slice, columns, rowRange(first, first + ids.length))) {
          work.next += markedCount;
          work.margin = Math.max(FIRST_MARGIN, work.margin / 2);
        } else work.margin *= 4;
        if (work.next < work.marked.length) pending.push(work);
        first += ids.length;
      }
      await takeTurn(run);
    }
  }

  #sliceOf(work: Work): Slice {
    const rows = this.#rows;
    const { marked, next, margin } = work;
    const start = rows.placeOf(marked[next]);
    const ids: number[] = [];
    let before = rows.previous(start);
    for (; before !== NOWHERE && ids.length < margin; before = rows.previous(before)) ids.push(rows.idAt(before));
    ids.reverse();
    const firstMarked = ids.length;
    let lastMarked = firstMarked;
    let markedCount = 0;
    let after = start;
    for (; after !== NOWHERE && ids.length <= lastMarked + margin; after = rows.next(after)) {
      if (rows.idAt(after) === marked[next + markedCount]) {
        lastMarked = ids.length;
        markedCount++;
      }
      ids.push(rows.idAt(after));
    }
    const [startsPartition, endsPartition] = [before === NOWHERE, after === NOWHERE];
    return { work, ids, firstMarked, lastMarked, markedCount, startsPartition, endsPartition };
  }

  /** Gives false, and changes nothing, if a row outside what the slice can compute may have changed too. */
  #compute(slice: Slice, columns: readonly Column[], rows: Int32Array): boolean {
    const { ids, firstMarked, lastMarked, startsPartition, endsPartition } = slice;
    const { calls, orderBy } = this.#plan;
    const { notes } = this.#rows;
    const column = (expression: Expression) => columns[this.#input.columnOf(expression)];
    const sortKeys = orderBy.map(({ expression }) => column(expression));
    const peers = new Peers(rows, rowComparator(sortKeys, orderBy));
    const partitions = calls.map((call) => windowPartition(call, rows, peers, orderBy[0], column));
    const from = (row: number) => Math.min(...this.#calls.map((call, i) => call.from(partitions[i], row)));
    const to = (row: number) => Math.max(...this.#calls.map((call, i) => call.to(partitions[i], row)));
    // A row that reaches an edge of the slice may reach beyond it. A row that was taken out lay beside a marked one.
    const start = startsPartition ? 0 : firstPlace(ids.length, (row) => from(row) > 0);
    const end = endsPartition ? ids.length : firstPlace(ids.length, (row) => to(row) >= ids.length);
    if (!startsPartition && (start >= end || to(start) >= firstMarked)) return false;
    if (!endsPartition && (start >= end || from(end - 1) <= lastMarked + 1)) return false;

    const seeds = startsPartition ? undefined : notes.get(ids[0]);
    const computed = this.#calls.map((call, i) => {
      const view = { partition: partitions[i], args: calls[i].args.map(column), rows, seed: seeds?.[this.#carryAt[i]] };
      return call.evaluate(view, start, end);
    });
    const carriesAt = (row: number) => computed.flatMap(({ carries }) => (carries ? [carries[row]] : []));
    if (!endsPartition) {
      const last = from(end - 1) - 1;
      const results = (notes.get(ids[last]) as Value[]).slice(0, calls.length);
      if (!notes.holds(ids[last], [...results, ...carriesAt(last)])) return false;
    }
    for (let row = start; row < end; row++) {
      this.#write(ids[row], [...computed.map(({ results }) => results[row - start]), ...carriesAt(row)]);
    }
    return true;
  }

  #write(id: number, values: readonly Value[]): void {
    const { notes, state } = this.#rows;
    if (notes.holds(id, values)) return;
    if (!this.#revised.has(id)) this.#revised.set(id, notes.get(id));
    notes.set(id, values);
    state.touch(id);
  }

  *#revisions(): Iterable<Batch> {
    const { calls } = this.#plan;
    const { notes } = this.#rows;
    const hasOtherResults = (id: number, before: Value[] | undefined) =>
      before === undefined || !notes.holds(id, before.slice(0, calls.length));
    const revised = Int32Array.from(this.#revised.keys()).filter((id) => hasOtherResults(id, this.#revised.get(id)));
    for (const ids of inBatches(revised.filter((id) => this.#revised.get(id) !== undefined))) {
      const before = (call: number) => Array.from(ids, (id) => (this.#revised.get(id) as Value[])[call]);
      const results = calls.map(({ attribute }, call) => columnOf(attribute.type, before(call)));
      yield this.#output(ids, results, true);
    }
    for (const ids of inBatches(revised)) yield this.#output(ids, notes.read(ids), false);
    this.#revised.clear();
  }

  #output(ids: Int32Array, notes: readonly Column[], retracts: boolean): Batch {
    const own = this.#rows.columnsOf(ids).slice(0, outputOf(this.#plan.inputs[0]).length);
    return { length: ids.length, columns: [...own, ...notes.slice(0, this.#plan.calls.length)], retracts };
  }
}
