import { BOOLEAN, DOUBLE } from "../../../../schemas/data-type.ts";
import { type Batch, filterBatch } from "../../../columns/batch.ts";
import { columnOf } from "../../../columns/builder.ts";
import { ASCENDING } from "../../../columns/rows/word-order.ts";
import { takeColumn } from "../../../columns/take.ts";
import type { Operator, Run } from "../../../execution/operator.ts";
import type { Expression } from "../../../plan/logical/expression.ts";
import { outputOf } from "../../../plan/logical/output.ts";
import type { Plan } from "../../../plan/logical/plan.ts";
import { baseOf, TracedSteps } from "../../planning/changes/row-steps.ts";
import { stateColumn } from "../../planning/state-names.ts";
import type { Holding } from "../../query/progress.ts";
import type { KeyedState } from "../../state/keyed-state.ts";
import { NOWHERE } from "../../state/row-tree.ts";
import { SortedRows } from "../../state/sorted-rows.ts";
import { neverAdded } from "../../state/store.ts";
import { type ExpiryClock, freedBy, StatefulOperator, type StatefulPlanning } from "../stateful-operator.ts";

const KIND = "remembered results";

/**
 * Runs steps that may answer differently the second time: users' code, random values, the clock, a lookup in a table.
 * They run once for each row that comes. When it goes, what they gave for it is taken back from a copy.
 */
export class Remember extends StatefulOperator {
  readonly label: string;
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock: ExpiryClock;
  readonly holding: Holding;
  protected readonly operatorName = "remember";
  readonly #steps: TracedSteps;
  readonly #width: number;
  /** An input row, a number that tells it from equal ones, and one of its results; or no result, if it had none. */
  readonly #rows: SortedRows;

  constructor(input: Plan, expressions: readonly Expression[], planning: StatefulPlanning) {
    super(planning);
    const base = baseOf(input);
    const own = outputOf(base);
    // An aggregation drops what is late, so no change ever comes for a window that has closed.
    const timeColumn = base.kind === "aggregate" ? own.findIndex(({ eventTime }) => eventTime !== undefined) : -1;
    const results = expressions.map(stateColumn).map(({ name, type }) => ({ name: `result ${name}`, type }));
    this.#steps = new TracedSteps(input, expressions);
    this.#width = own.length;
    this.#rows = new SortedRows({
      kind: KIND,
      columns: [
        ...own,
        { name: "ticket", type: DOUBLE },
        { name: "whether it has a result", type: BOOLEAN },
        ...results,
      ],
      groupBy: [...own.keys()],
      orderBy: [{ ...ASCENDING, column: own.length }],
      takesRetractions: false,
      timeColumn: timeColumn < 0 ? undefined : timeColumn,
    });
    this.label = `Remember ${this.#steps.label}`;
    this.inputs = [planning.planner.plan(base)];
    this.stores = [this.#rows.state];
    this.expiryClock = timeColumn < 0 ? "none" : "watermark";
    this.holding = {
      keeps: "each row with its results",
      freedBy: freedBy({ watermark: timeColumn >= 0, deletes: true }),
    };
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    for await (const batch of this.inputs[0].execute(run)) {
      const output = batch.retracts ? this.#recall(batch) : await this.#compute(batch, run);
      this.scope.checkStateSize();
      if (output.length > 0) yield output;
    }
    this.evict();
  }

  close(): Promise<void> {
    return this.#steps.close();
  }

  /** Tickets never outrun arrivals, so after a restart the new ones are still the greatest. */
  async #compute(batch: Batch, run: Run): Promise<Batch> {
    const { output, sources } = await this.#steps.run(batch, run);
    const resultsOf = Array.from({ length: batch.length }, (): number[] => []);
    for (const [result, source] of sources.entries()) resultsOf[source].push(result);
    const lists = resultsOf.map((results) => (results.length === 0 ? [-1] : results));
    const results = new Int32Array(lists.flat());
    const rows = new Int32Array(lists.flatMap((list, row) => list.map(() => row)));
    const first = this.#rows.nextArrival;
    const tickets = Array.from(rows, (row) => first + row);
    const hasResult = Array.from(results, (result) => result >= 0);
    const columns = [
      ...batch.columns.map((column) => takeColumn(column, rows)),
      columnOf(DOUBLE, tickets),
      columnOf(BOOLEAN, hasResult),
      ...output.columns.map((column) => takeColumn(column, results)),
    ];
    this.#rows.add({ length: rows.length, columns });
    return output;
  }

  /** Of equal rows the oldest goes, since one that came in this micro-batch must stay. */
  #recall({ columns, length }: Batch): Batch {
    const rows = this.#rows;
    const taken: number[] = [];
    for (const group of rows.findGroups(columns, length)) {
      const start = taken.length;
      for (let place = rows.first(group); place !== NOWHERE; place = rows.next(place)) {
        if (taken.length > start && !rows.areTied(taken[start], rows.idAt(place), 1)) break;
        taken.push(rows.idAt(place));
      }
      if (taken.length === start) throw neverAdded(KIND);
      for (let index = start; index < taken.length; index++) rows.takeOut(taken[index]);
    }
    const ids = new Int32Array(taken);
    const [hasResult, ...results] = rows.columnsOf(ids).slice(this.#width + 1);
    rows.release(ids);
    return filterBatch({ length: ids.length, columns: results, retracts: true }, (row) => hasResult.get(row) === true);
  }
}
