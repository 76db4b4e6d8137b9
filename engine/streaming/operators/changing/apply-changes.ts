import { BOOLEAN, DOUBLE } from "../../../../schemas/data-type.ts";
import { IntList, idsWhere } from "../../../columns/arrays.ts";
import { BATCH_ROWS, type Batch } from "../../../columns/batch.ts";
import { createBuilder } from "../../../columns/builder.ts";
import { type Column, NumberColumn } from "../../../columns/column.ts";
import { compareWords, WordWriter } from "../../../columns/rows/word-stream.ts";
import { ChangeReader } from "../../../execution/changes/change-batch.ts";
import { ChangeTable, TABLE } from "../../../execution/changes/change-table.ts";
import type { LatestValues } from "../../../execution/changes/latest-values.ts";
import { VersionLog } from "../../../execution/changes/version-log.ts";
import { takeTurn } from "../../../execution/fairness.ts";
import type { Operator, Run } from "../../../execution/operator.ts";
import { describeApplyChanges } from "../../../execution/operators/apply-changes.ts";
import type { PlanOf } from "../../../plan/logical/plan.ts";
import { stateColumn, stateName } from "../../planning/state-names.ts";
import type { Holding } from "../../query/progress.ts";
import { KeyedState, type StateValues } from "../../state/keyed-state.ts";
import type { StateColumn } from "../../state/store.ts";
import { StatefulOperator, type StatefulPlanning } from "../stateful-operator.ts";

const ABSENT = -1;

function doubles(values: ArrayLike<number>): Column {
  return new NumberColumn(DOUBLE, values.length, null, Float64Array.from(values));
}

/** A key that has only ever been deleted may have none. */
function positionsOf({ positions }: ChangeTable, ids: Int32Array): Column {
  const values = new Float64Array(ids.length);
  for (let i = 0; i < ids.length; i++) values[i] = ids[i] < positions.length ? positions[ids[i]] : 0;
  return doubles(values);
}

/** Turns changes into a table. However often a key changes in a micro-batch, it gives one old row and one new. */
export class StreamingApplyChanges extends StatefulOperator {
  readonly label: string;
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock = "none";
  readonly holding: Holding;
  protected readonly operatorName = "applyChanges";
  readonly #plan: PlanOf<"applyChanges">;
  readonly #reader: ChangeReader;
  readonly #table: ChangeTable;
  readonly #state: KeyedState;
  readonly #history: VersionLog | undefined;
  /** The keys that this micro-batch has touched, with where in `#oldWords` each one's earlier row starts and ends. */
  readonly #touched = new IntList();
  readonly #oldStarts = new IntList();
  readonly #oldEnds = new IntList();
  #oldPositions: number[] = [];
  readonly #oldWords = new WordWriter();

  constructor(plan: PlanOf<"applyChanges">, planning: StatefulPlanning) {
    super(planning);
    const { sequence, log } = plan;
    const truncation = log && this.#truncationState({ name: "place in the log", type: log.place.type });
    this.#plan = plan;
    this.#reader = new ChangeReader(plan);
    this.#history = plan.history && new VersionLog(plan);
    this.#table = new ChangeTable(plan, {
      changing: (id) => this.#remember(id),
      truncated: () => truncation?.touch(truncation.keys.insert([], 1)[0]),
      version: this.#history?.version,
    });
    this.label = describeApplyChanges(plan);
    this.inputs = [planning.planner.project(plan.inputs[0], this.#reader.inputs)];
    this.holding = {
      keeps: "the latest row of each key",
      freedBy: plan.deletes && (sequence ? "deletes, but for a deleted key's sequence" : "deletes"),
    };
    const layout = {
      kind: "table of changes",
      keys: plan.keys.map(stateColumn),
      values: [
        { name: "whether it has a row", type: BOOLEAN },
        ...(sequence && log ? [{ name: "whether its last delete was late", type: BOOLEAN }] : []),
        ...(plan.position ? [{ name: "position among the changes", type: DOUBLE }] : []),
        ...(sequence ? [{ name: "latest sequence", type: sequence.type }] : []),
        ...(log ? [{ name: "place in the log", type: log.place.type }] : []),
        ...plan.columns.map(({ attribute }) => attribute),
      ],
      settings: { sequenceBy: sequence ? stateName(sequence) : "none" },
    };
    this.#state = new KeyedState(layout, this.#values(), this.#table.keys);
    this.stores = [this.#state, ...(truncation ? [truncation] : [])];
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    const table = this.#table;
    for await (const batch of this.inputs[0].execute(run)) {
      const changes = this.#reader.read(batch, run.faults);
      table.apply(changes, run.faults);
      this.scope.checkStateSize();
      const versions = this.#history?.take(changes, table.codec, run.faults);
      if (versions?.length) yield versions;
    }
    if (this.#history === undefined) {
      for (let first = 0; first < this.#touched.length; first += BATCH_ROWS) {
        await takeTurn(run);
        yield* this.#differences(first, Math.min(this.#touched.length, first + BATCH_ROWS));
      }
    }
    this.#state.remove(idsWhere(this.#touched.view(), (id) => !table.rows.has(id) && !table.sequences.has(id)));
    this.#touched.length = this.#oldStarts.length = this.#oldEnds.length = this.#oldWords.length = 0;
    this.#oldPositions = [];
  }

  #remember(id: number): void {
    const state = this.#state;
    if (state.isChanged(id)) return;
    const { rows, positions } = this.#table;
    state.touch(id);
    this.#touched.push(id);
    this.#oldStarts.push(rows.has(id) ? this.#oldWords.length : ABSENT);
    if (rows.has(id)) this.#oldWords.copy(rows.words, rows.startOf(id), rows.endOf(id) - rows.startOf(id));
    this.#oldEnds.push(this.#oldWords.length);
    if (this.#plan.position) this.#oldPositions.push(positions[id]);
  }

  *#differences(first: number, end: number): Iterable<Batch> {
    const { rows, codec, positions } = this.#table;
    const { words } = this.#oldWords;
    const [ids, starts, ends] = [this.#touched, this.#oldStarts, this.#oldEnds].map(({ values }) =>
      values.subarray(first, end),
    );
    const oldPositions = this.#plan.position && this.#oldPositions.slice(first, end);
    const differs = new Uint8Array(ids.length);
    for (let i = 0; i < ids.length; i++) {
      const id = ids[i];
      const isSame =
        starts[i] !== ABSENT &&
        rows.has(id) &&
        (oldPositions === undefined || positions[id] === oldPositions[i]) &&
        compareWords(words, starts[i], ends[i], rows.words, rows.startOf(id), rows.endOf(id)) === 0;
      differs[i] = Number(!isSame);
    }
    const goes = (_: number, i: number) => differs[i] === 1 && starts[i] !== ABSENT;
    const taken = idsWhere(starts, goes);
    const given = idsWhere(ids, (id, i) => differs[i] === 1 && rows.has(id));
    if (taken.length > 0) {
      const added = oldPositions ? [doubles(oldPositions.filter(goes))] : [];
      yield { length: taken.length, columns: [...codec.decode(words, taken), ...added], retracts: true };
    }
    if (given.length > 0) {
      const added = oldPositions ? [positionsOf(this.#table, given)] : [];
      yield { length: given.length, columns: [...this.#table.columnsOf(given), ...added] };
    }
  }

  #truncationState(place: StateColumn): KeyedState {
    return new KeyedState(
      { kind: "last truncation", keys: [], values: [place] },
      {
        sizeBytes: 0,
        read: (ids) => [this.#table.truncatedAt.columnOf(ids)],
        load: (ids, [places]) => this.#table.truncatedAt.load(ids, places),
        clear: () => this.#table.truncatedAt.delete(TABLE),
      },
    );
  }

  #values(): StateValues {
    const table = this.#table;
    const { position, sequence, log } = this.#plan;
    const latest: LatestValues[] = [...(sequence ? [table.sequences] : []), ...(log ? [table.places] : [])];
    return {
      get sizeBytes() {
        return table.sizeBytes;
      },
      read(ids) {
        const flags = (set: { has(id: number): boolean }) => {
          const builder = createBuilder(BOOLEAN, ids.length);
          for (let i = 0; i < ids.length; i++) builder.append(set.has(ids[i]));
          return builder.finish();
        };
        return [
          flags(table.rows),
          ...(sequence && log ? [flags(table.lateDeletes)] : []),
          ...(position ? [positionsOf(table, ids)] : []),
          ...latest.map((values) => values.columnOf(ids)),
          ...table.codec.decodeOrNulls(table.rows, ids),
        ];
      },
      load(ids, [hasRow, ...columns]) {
        const wasLate = sequence && log && columns.shift();
        const positions = position && columns.shift();
        for (const values of latest) values.load(ids, columns.shift() as Column);
        const writer = new WordWriter();
        const offsets = table.codec.encode(columns, ids.length, writer);
        for (let i = 0; i < ids.length; i++) {
          if (hasRow.get(i) === true) table.rows.set(ids[i], writer.words, offsets[i], offsets[i + 1]);
          if (wasLate?.get(i) === true) table.lateDeletes.add(ids[i]);
          table.setPosition(ids[i], (positions?.get(i) ?? 0) as number);
        }
      },
      clear: (id) => table.clear(id),
    };
  }
}
