import { field, structType } from "../../../schemas/data-type.ts";
import { type Batch, filterBatch } from "../../columns/batch.ts";
import type { Column } from "../../columns/column.ts";
import { recordAt } from "../../columns/origin.ts";
import type { Operator, Run } from "../../execution/operator.ts";
import type { Planner } from "../../execution/operators/planning.ts";
import { REPLY_STYLE } from "../../formats/json/style.ts";
import { JsonWriter } from "../../formats/json/writer.ts";
import { holdsObjects } from "../../plan/analyzer/objects.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import type { DataflowScope } from "../batch/micro-batch.ts";
import { eventTimesOf, microsAt } from "../dataflow/event-time.ts";
import { rowAsRecord } from "../faults/side-record.ts";
import type { Holding, StateOperatorProgress } from "../query/progress.ts";
import type { KeyedState } from "../state/keyed-state.ts";
import type { StateColumn } from "../state/store.ts";

/** What a stateful operator is planned with. */
export interface StatefulPlanning {
  readonly planner: Planner;
  readonly scope: DataflowScope;
  /** How far behind the query's watermark its own is, because joins below it hold rows back. */
  readonly lagMicros: number;
  /** Whether an input takes rows back. */
  changes(input: Plan): boolean;
}

/** What frees the state of a step that a watermark or a deletion may free. Undefined if nothing does. */
export function freedBy({
  watermark,
  deletes,
}: {
  readonly watermark?: boolean;
  readonly deletes?: boolean;
}): string | undefined {
  return [...(watermark ? ["the watermark"] : []), ...(deletes ? ["deletes"] : [])].join(" and ") || undefined;
}

/** What the operator's own expiries are measured in. */
export type ExpiryClock = "watermark" | "processingTime" | "none";

/** An operator whose state outlives a micro-batch. Expiries are in microseconds, whichever clock they follow. */
export abstract class StatefulOperator implements Operator {
  abstract readonly label: string;
  abstract readonly inputs: readonly Operator[];
  abstract readonly stores: readonly KeyedState[];
  abstract readonly holding: Holding;
  /** Spark's name for it in progress reports. */
  protected abstract readonly operatorName: string;
  abstract readonly expiryClock: ExpiryClock;
  protected readonly scope: DataflowScope;
  readonly #lagMicros: number;
  readonly #lateWriters = new Map<readonly StateColumn[], JsonWriter>();
  #droppedRows = 0;
  #pass: AsyncIterator<Batch> | undefined;

  constructor({ scope, lagMicros }: StatefulPlanning) {
    this.scope = scope;
    this.#lagMicros = lagMicros;
  }

  /** One micro-batch. It always runs to its end, so state may change after the last row is given. */
  protected abstract process(run: Run): AsyncIterable<Batch>;

  /** A reader that leaves early, as a limit does, cannot end the pass: the iterator has no `return`. */
  execute(run: Run): AsyncIterable<Batch> {
    const pass = this.process(run)[Symbol.asyncIterator]();
    this.#pass = pass;
    return { [Symbol.asyncIterator]: () => ({ next: () => pass.next() }) };
  }

  /** Runs whatever part of the batch nobody read, so that state misses no row. */
  async finish(run: Run): Promise<void> {
    const pass = this.#pass ?? this.process(run)[Symbol.asyncIterator]();
    this.#pass = undefined;
    while (!(await pass.next()).done);
  }

  /** When the first and the last of its state expire: as the query's watermark, or as processing time. */
  get expiries(): { readonly earliest: number; readonly latest: number } {
    const lagMicros = this.expiryClock === "watermark" ? this.#lagMicros : 0;
    return {
      earliest: lagMicros + Math.min(...this.stores.map(({ expiries }) => expiries.earliest)),
      latest: lagMicros + Math.max(...this.stores.map(({ expiries }) => expiries.latest)),
    };
  }

  /** For the batch that has just run, before its changes are taken. */
  takeProgress(): StateOperatorProgress {
    const total = (of: (store: KeyedState) => number) => this.stores.reduce((sum, store) => sum + of(store), 0);
    const numRowsDroppedByWatermark = this.#droppedRows;
    this.#droppedRows = 0;
    return {
      operatorName: this.operatorName,
      numRowsTotal: total((store) => store.rowCount),
      numRowsUpdated: total((store) => store.activity.updatedRows),
      numRowsRemoved: total((store) => store.activity.removedRows),
      numRowsDroppedByWatermark,
      memoryUsedBytes: total((store) => store.sizeBytes),
    };
  }

  /** Lets go of all that the watermark has passed. The rows that it stood for stay in the table. */
  protected evict(): void {
    for (const store of this.stores) store.remove(store.expiries.takeUntil(this.watermarkMicros));
  }

  protected get watermarkMicros(): number {
    return this.scope.batch.watermarkMicros - this.#lagMicros;
  }

  protected get lateMicros(): number {
    return this.scope.batch.lateMicros - this.#lagMicros;
  }

  /** Takes out and reports the rows whose `time` is at or before `lateMicros`. `named` describes the first columns. */
  protected withoutLate(
    batch: Batch,
    time: Column,
    named: readonly StateColumn[],
    lateMicros = this.lateMicros,
  ): Batch {
    const times = eventTimesOf(time);
    let first = 0;
    while (first < batch.length && !(microsAt(times, first) <= lateMicros)) first++;
    if (first === batch.length) return batch;

    const shown = named.flatMap(({ type }, index) => (holdsObjects(type) ? [] : [index]));
    const type = structType(shown.map((index) => field(named[index].name, named[index].type)));
    const writer = this.#lateWriters.get(named) ?? new JsonWriter(type, REPLY_STYLE);
    this.#lateWriters.set(named, writer);
    return filterBatch(batch, (row) => {
      if (!(microsAt(times, row) <= lateMicros)) return true;
      this.#droppedRows++;
      const toJson = () =>
        rowAsRecord(writer.text(shown.map((index) => batch.columns[index].get(row))), batch.retracts);
      this.scope.batch.faults.late(recordAt(batch.origin, row), toJson);
      return false;
    });
  }
}
