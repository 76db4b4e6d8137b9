import { arrayType, DOUBLE } from "../../../schemas/data-type.ts";
import { toInteger, type Value } from "../../../schemas/value.ts";
import type { Batch } from "../../columns/batch.ts";
import { columnOf } from "../../columns/builder.ts";
import type { Int64Column, StructColumn } from "../../columns/column.ts";
import { aggregationInputs, GroupedAggregation } from "../../execution/aggregation.ts";
import { takeTurn } from "../../execution/fairness.ts";
import type { Operator, Run } from "../../execution/operator.ts";
import { inBatches } from "../../execution/row-buffer.ts";
import { typesOf } from "../../plan/logical/output.ts";
import type { PlanOf } from "../../plan/logical/plan.ts";
import type { OutputMode } from "../commit/sink.ts";
import { microsAt } from "../dataflow/event-time.ts";
import { aggregateColumn, stateColumn } from "../planning/state-names.ts";
import type { Holding, StateOperatorProgress } from "../query/progress.ts";
import { KeyedState, type StateValues } from "../state/keyed-state.ts";
import { NetChanges } from "../state/net-changes.ts";
import type { StateColumn, StateLayout } from "../state/store.ts";
import { modeSetting } from "./aggregate.ts";
import { SessionLists } from "./session-lists.ts";
import { type ExpiryClock, freedBy, StatefulOperator, type StatefulPlanning } from "./stateful-operator.ts";

const timestampOf = (micros: number) => (Number.isSafeInteger(micros) ? micros : toInteger(BigInt(micros)));

/** Grouping by a session window. A row of state holds all the open sessions of the other keys, as parallel lists. */
export class SessionAggregate extends StatefulOperator {
  readonly label: string;
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock: ExpiryClock;
  readonly holding: Holding;
  protected readonly operatorName = "sessionWindowStateStoreSaveExec";
  readonly #plan: PlanOf<"aggregate">;
  readonly #sessionKey: number;
  readonly #inputColumns: readonly StateColumn[];
  readonly #aggregation: GroupedAggregation;
  readonly #sessions: SessionLists;
  readonly #state: KeyedState;
  /** Set when it gives changes. Each key's sessions are taken back as it is first touched, and given again at the end. */
  readonly #changes: NetChanges | undefined;

  constructor(plan: PlanOf<"aggregate">, sessionKey: number, mode: OutputMode, planning: StatefulPlanning) {
    super(planning);
    const aggregates = plan.aggregates.map(aggregateColumn);
    const bounds = ["session starts", "session ends"].map((name) => ({ name, type: DOUBLE }));
    const layout: StateLayout = {
      kind: "session window",
      keys: plan.keys.toSpliced(sessionKey, 1).map(({ expression }) => stateColumn(expression)),
      values: [...bounds, ...aggregates].map(({ name, type }) => ({ name, type: arrayType(type) })),
      settings: modeSetting(mode),
    };
    const expressions = aggregationInputs(plan);
    this.label = `SessionAggregate [${layout.keys.map(({ name }) => name).join(", ")}] [${aggregates.map(({ name }) => name).join(", ")}]`;
    this.inputs = [planning.planner.project(plan.inputs[0], expressions)];
    const watermark = mode !== "complete" && plan.keys[sessionKey].attribute.eventTime !== undefined;
    this.expiryClock = watermark ? "watermark" : "none";
    this.holding = { keeps: "one row for each session", freedBy: freedBy({ watermark }) };
    this.#changes = mode === "changes" ? new NetChanges(typesOf(plan)) : undefined;
    this.#plan = plan;
    this.#sessionKey = sessionKey;
    this.#inputColumns = expressions.map(stateColumn);
    this.#aggregation = new GroupedAggregation(plan);
    this.#sessions = new SessionLists(this.#aggregation.accumulators);
    this.#state = new KeyedState(layout, this.#sessionValues(layout));
    this.stores = [this.#state];
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    const state = this.#state;
    const evicts = this.expiryClock === "watermark";
    for await (const batch of this.inputs[0].execute(run)) {
      this.#add(evicts ? this.#onTime(batch) : batch);
      this.scope.checkStateSize();
    }
    const changed = state.changedIds();
    for (const id of changed) this.#schedule(id);
    if (this.#changes !== undefined) return yield* this.#giveChanges(this.#changes, changed);
    const untilMicros = evicts ? this.watermarkMicros : Number.POSITIVE_INFINITY;
    for (const ids of inBatches(evicts ? state.expiries.takeUntil(untilMicros) : state.allIds())) {
      await takeTurn(run);
      yield this.#resultsOf(ids, untilMicros);
      if (evicts) state.remove(ids.filter((id) => !this.#keepsAny(id, untilMicros)));
    }
  }

  override takeProgress(): StateOperatorProgress {
    return { ...super.takeProgress(), numRowsTotal: this.#sessions.count };
  }

  /** A table must never get a session that overlaps a forgotten one, so there a row counts by its own time. */
  #onTime(batch: Batch): Batch {
    const windows = batch.columns[this.#sessionKey] as StructColumn;
    if (this.#changes === undefined) return this.withoutLate(batch, windows, this.#inputColumns);
    return this.withoutLate(batch, windows.children[0], this.#inputColumns, this.lateMicros - 1);
  }

  *#giveChanges(changes: NetChanges, changed: Int32Array): Iterable<Batch> {
    for (const ids of inBatches(changed)) changes.add(this.#resultsOf(ids, Number.POSITIVE_INFINITY));
    yield* changes.take();
    const untilMicros = this.watermarkMicros - 1;
    this.#state.remove(
      this.#state.expiries.takeUntil(this.watermarkMicros).filter((id) => !this.#keepsAny(id, untilMicros)),
    );
  }

  /** Sessions merge first, so that no row is given to one that a later row then merges away. */
  #add(batch: Batch): void {
    const keys = batch.columns.slice(0, this.#plan.keys.length).toSpliced(this.#sessionKey, 1);
    const [starts, ends] = (batch.columns[this.#sessionKey] as StructColumn).children as Int64Column[];
    const ids = this.#state.keys.insert(keys, batch.length);
    if (this.#changes !== undefined) {
      const untouched = Int32Array.from(new Set(ids.filter((id) => this.#state.isUnchanged(id))));
      this.#changes.add({ ...this.#resultsOf(untouched, Number.POSITIVE_INFINITY), retracts: true });
    }
    for (let row = 0; row < batch.length; row++) {
      this.#state.touch(ids[row]);
      this.#sessions.cover(ids[row], microsAt(starts, row), microsAt(ends, row));
    }
    const groups = ids.map((id, row) => this.#sessions.find(id, microsAt(starts, row)));
    this.#aggregation.update(groups, batch);
  }

  #keepsAny(id: number, untilMicros: number): boolean {
    this.#sessions.dropUntil(id, untilMicros);
    if (this.#sessions.sessionsOf(id).length === 0) return false;
    this.#state.touch(id);
    this.#schedule(id);
    return true;
  }

  #schedule(id: number): void {
    if (this.expiryClock === "none") return;
    this.#state.expiries.set(id, this.#sessions.ends[this.#sessions.sessionsOf(id)[0]] + (this.#changes ? 1 : 0));
  }

  #resultsOf(ids: Int32Array, untilMicros: number): Batch {
    const { starts, ends } = this.#sessions;
    const owners: number[] = [];
    const sessions: number[] = [];
    for (const id of ids) {
      for (const session of this.#sessions.sessionsOf(id)) {
        if (ends[session] > untilMicros) break;
        owners.push(id);
        sessions.push(session);
      }
    }
    const windows = columnOf(
      this.#plan.keys[this.#sessionKey].attribute.type,
      sessions.map((session) => [timestampOf(starts[session]), timestampOf(ends[session])]),
    );
    const results = this.#aggregation.accumulators.map((accumulator, index) =>
      columnOf(
        this.#plan.aggregates[index].attribute.type,
        sessions.map((session) => accumulator.result(session)),
      ),
    );
    const keys = this.#state.keys.keysOf(new Int32Array(owners)).toSpliced(this.#sessionKey, 0, windows);
    return { length: sessions.length, columns: [...keys, ...results] };
  }

  #sessionValues(layout: StateLayout): StateValues {
    const sessions = this.#sessions;
    const { accumulators } = this.#aggregation;
    const readers: ((session: number) => Value)[] = [
      (session) => sessions.starts[session],
      (session) => sessions.ends[session],
      ...accumulators.map((accumulator) => (session: number) => accumulator.state(session)),
    ];
    return {
      get sizeBytes() {
        return sessions.sizeBytes;
      },
      read(ids) {
        const lists = Array.from(ids, (id) => sessions.sessionsOf(id));
        const valuesBy = (read: (session: number) => Value) => lists.map((list) => list.map(read));
        return readers.map((read, index) => columnOf(layout.values[index].type, valuesBy(read)));
      },
      load: (ids, values) => {
        for (const [row, id] of ids.entries()) {
          const [starts, ends, ...states] = values.map((column) => column.get(row) as Value[]);
          for (let i = 0; i < starts.length; i++) {
            const session = sessions.cover(id, starts[i] as number, ends[i] as number);
            for (const [index, accumulator] of accumulators.entries()) accumulator.merge(session, states[index][i]);
          }
          this.#schedule(id);
        }
      },
      clear: (id) => sessions.dropUntil(id, Number.POSITIVE_INFINITY),
    };
  }
}
