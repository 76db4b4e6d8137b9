import { idsWhere } from "../../columns/arrays.ts";
import { BATCH_ROWS, type Batch } from "../../columns/batch.ts";
import type { Column } from "../../columns/column.ts";
import { takeTurn } from "../../execution/fairness.ts";
import type { Operator, Run } from "../../execution/operator.ts";
import { inBatches } from "../../execution/row-buffer.ts";
import type { Plan, PlanOf } from "../../plan/logical/plan.ts";
import type { OutputMode } from "../commit/sink.ts";
import { eventTimesOf, microsAt } from "../dataflow/event-time.ts";
import { NO_WATERMARK } from "../dataflow/watermark.ts";
import { splitIntoPanes } from "../planning/panes.ts";
import { stateColumn } from "../planning/state-names.ts";
import type { Holding } from "../query/progress.ts";
import { KeyedState, type StateValues } from "../state/keyed-state.ts";
import type { StateColumn, StateLayout } from "../state/store.ts";
import { GroupResults } from "./changing/group-results.ts";
import { ResultChanges } from "./changing/result-changes.ts";
import { PaneAggregation } from "./pane-aggregation.ts";
import type { PartialLimits } from "./partial-aggregator.ts";
import { type ExpiryClock, freedBy, StatefulOperator, type StatefulPlanning } from "./stateful-operator.ts";

/** Panes are spread over their windows when this many have gathered, and at the end of a batch. */
const MOST_PANES = 64 * BATCH_ROWS;

function windowsUnder(plan: Plan): string[] {
  if (plan.kind === "aggregate") return [];
  const below = plan.inputs.flatMap(windowsUnder);
  if (plan.kind !== "timeWindow") return below;
  const [duration, slide, offset] = [plan.durationMicros, plan.slideMicros, plan.offsetMicros].map(
    (each) => each / 1e6,
  );
  return [...below, `${duration} s long, every ${slide} s, from ${offset} s`];
}

/** Complete mode needs groups that the other modes evict. */
export function modeSetting(mode: Emission): Record<string, string> {
  return { "output mode": mode === "complete" ? mode : "append or update" };
}

/**
 * What an aggregation gives in each batch: the groups that are final, those that have changed, all of them, or the
 * difference from what it gave before. "revisions" is every group that has changed, after its old row is taken back.
 */
export type Emission = OutputMode | "revisions";

/** Grouping by keys, which may include a tumbling or sliding window. */
export class StreamingAggregate extends StatefulOperator {
  readonly label: string;
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock: ExpiryClock;
  readonly holding: Holding;
  protected readonly operatorName = "stateStoreSave";
  readonly #emission: Emission;
  readonly #results: GroupResults;
  readonly #state: KeyedState;
  readonly #inputColumns: readonly StateColumn[];
  readonly #panes: PaneAggregation | undefined;
  readonly #changes: ResultChanges | undefined;
  /** The key by which groups expire, or -1. */
  readonly #timeKey: number;

  constructor(plan: PlanOf<"aggregate">, emission: Emission, planning: StatefulPlanning) {
    super(planning);
    const deletes = planning.changes(plan.inputs[0]);
    this.#emission = emission;
    this.#timeKey = emission === "complete" ? -1 : plan.keys.findIndex(({ attribute }) => attribute.eventTime);
    this.#results = new GroupResults(plan, { deletes, isSent: emission === "changes", timeKey: this.#timeKey });
    const { expressions, isPlain, values, stores, keeps } = this.#results;
    const { input, sliding } = isPlain ? splitIntoPanes(plan) : { input: this.#results.input, sliding: undefined };
    const layout: StateLayout = {
      kind: deletes ? "aggregation over changes" : "aggregation",
      keys: plan.keys.map(({ expression }) => stateColumn(expression)),
      values,
      settings: { window: windowsUnder(plan.inputs[0]).join(" and ") || "none", ...modeSetting(emission) },
    };
    const names = (columns: readonly StateColumn[]) => `[${columns.map(({ name }) => name).join(", ")}]`;
    const calls = values.slice(0, plan.aggregates.length);
    this.label = `StreamingAggregate ${names(layout.keys)} ${names(calls)}${sliding ? " in panes" : ""}`;
    this.inputs = [planning.planner.project(input, expressions)];
    this.expiryClock = this.#timeKey < 0 ? "none" : "watermark";
    this.holding = {
      keeps,
      freedBy: freedBy({ watermark: this.#timeKey >= 0, deletes }),
      isBounded: plan.keys.length === 0 && stores.length === 0,
    };
    this.#inputColumns = expressions.map(stateColumn);
    this.#panes = sliding && new PaneAggregation(plan, sliding);
    this.#state = new KeyedState(layout, this.#accumulatedValues(), this.#results.aggregation.keys);
    this.stores = [this.#state, ...stores];
    if (emission === "changes" || emission === "revisions") {
      this.#changes = new ResultChanges(plan, this.#results, emission === "changes");
    }
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    const state = this.#state;
    // With no keys there is one group, even of no rows.
    if (state.layout.keys.length === 0) this.#groupsOf([], 1);
    for await (const batch of this.inputs[0].execute(run)) {
      this.#add(batch);
      await this.#keepInBounds(run);
    }
    if (this.#panes !== undefined) await this.#spreadPanes(this.#panes, run);
    const changed = this.#results.isPlain ? undefined : state.changedIds();
    if (changed !== undefined) await this.#results.settle(changed, run);
    const expired = this.#emission === "append" ? state.expiries.takeUntil(this.watermarkMicros) : undefined;
    for (const batch of this.#changes?.take() ?? this.#rowsOf(expired)) {
      await takeTurn(run);
      yield batch;
    }
    if (expired !== undefined) state.remove(expired);
    if (changed !== undefined) state.remove(idsWhere(changed, (group) => this.#results.isGone(group)));
    this.evict();
  }

  *#rowsOf(expired: Int32Array | undefined): Iterable<Batch> {
    const groups = expired ?? (this.#emission === "update" ? this.#state.changedIds() : this.#state.allIds());
    for (const some of inBatches(groups)) yield this.#results.rowsOf(some);
  }

  /** Whether `merge` can take the place of rows. */
  get takesPartials(): boolean {
    return this.#results.isPlain;
  }

  /** Which keys the rows of the current batch may not have. */
  get lateKeys(): Pick<PartialLimits, "timeKey" | "lateMicros"> {
    const panes = this.#panes;
    const lateMicros = panes?.key === this.#timeKey ? panes.latePaneMicros(this.lateMicros) : this.lateMicros;
    return { timeKey: this.#timeKey, lateMicros };
  }

  /** Takes a partial result in place of the rows that would have come next. */
  async merge({ length, columns }: Batch, run: Run): Promise<void> {
    const width = this.#state.layout.keys.length;
    const [keys, states] = [columns.slice(0, width), columns.slice(width)];
    if (this.#panes !== undefined) this.#panes.merge(keys, length, states);
    else this.#results.aggregation.merge(this.#groupsOf(keys, length), states);
    await this.#keepInBounds(run);
  }

  async #keepInBounds(run: Run): Promise<void> {
    if (this.#panes !== undefined && this.#panes.size >= MOST_PANES) await this.#spreadPanes(this.#panes, run);
    this.scope.checkStateSize();
  }

  #add(input: Batch): void {
    const panes = this.#panes;
    const { timeKey, lateMicros } = this.lateKeys;
    const batch = timeKey < 0 ? input : this.withoutLate(input, input.columns[timeKey], this.#inputColumns, lateMicros);
    if (panes !== undefined) panes.add(batch);
    else
      this.#results.update(this.#groupsOf(batch.columns.slice(0, this.#state.layout.keys.length), batch.length), batch);
  }

  async #spreadPanes(panes: PaneAggregation, run: Run): Promise<void> {
    const lateMicros = panes.key === this.#timeKey ? this.lateMicros : NO_WATERMARK;
    for (const { keys, length, mergeInto } of panes.windows(lateMicros)) {
      mergeInto(this.#results.aggregation, this.#groupsOf(keys, length));
      this.scope.checkStateSize();
      await takeTurn(run);
    }
    panes.clear();
  }

  #groupsOf(keys: readonly Column[], length: number): Int32Array {
    const state = this.#state;
    const groups = this.#results.aggregation.groupsOf(keys, length);
    const times = this.#timeKey < 0 ? undefined : eventTimesOf(keys[this.#timeKey]);
    const [stored, made]: number[][] = [[], []];
    for (let row = 0; row < length; row++) {
      const group = groups[row];
      if (state.isChanged(group)) continue;
      const isNew = state.touch(group);
      if (isNew && times !== undefined) state.expiries.set(group, microsAt(times, row));
      if (this.#changes !== undefined) (isNew ? made : stored).push(group);
    }
    this.#changes?.remember(stored, made);
    return groups;
  }

  #accumulatedValues(): StateValues {
    const { accumulators } = this.#results.aggregation;
    return {
      get sizeBytes() {
        return accumulators.reduce((bytes, accumulator) => bytes + accumulator.sizeBytes, 0);
      },
      read: (ids) => this.#results.aggregation.statesOf(ids),
      load: (ids, values, keys) => {
        this.#results.aggregation.merge(ids, values);
        if (this.#timeKey >= 0) this.#state.expireAt(ids, keys[this.#timeKey]);
      },
      clear(id) {
        for (let i = 0; i < accumulators.length; i++) accumulators[i].reset(id);
      },
    };
  }
}
