import { DOUBLE } from "../../../schemas/data-type.ts";
import { type Batch, filterBatch } from "../../columns/batch.ts";
import { NumberColumn } from "../../columns/column.ts";
import type { Operator, Run } from "../../execution/operator.ts";
import { firstColumns } from "../../execution/row-buffer.ts";
import type { Attribute } from "../../plan/logical/expression.ts";
import { outputOf } from "../../plan/logical/output.ts";
import type { PlanOf } from "../../plan/logical/plan.ts";
import { eventTimesOf, microsAt } from "../dataflow/event-time.ts";
import { stateColumn } from "../planning/state-names.ts";
import type { Holding } from "../query/progress.ts";
import { KeyedState, type StateValues } from "../state/keyed-state.ts";
import { type ExpiryClock, freedBy, StatefulOperator, type StatefulPlanning } from "./stateful-operator.ts";

/** Passes the first row of each key. A key is forgotten only if it holds the event time, or `withinWatermark`. */
export class StreamingDeduplicate extends StatefulOperator {
  readonly label: string;
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock: ExpiryClock;
  readonly holding: Holding;
  protected readonly operatorName: string;
  readonly #output: readonly Attribute[];
  readonly #timeColumn: number;
  /** How long after its first event time a key is kept. */
  readonly #keptMicros: number;
  readonly #state: KeyedState;

  constructor(plan: PlanOf<"deduplicate">, planning: StatefulPlanning) {
    super(planning);
    const output = outputOf(plan);
    const keys = plan.keys.map(stateColumn);
    const times = output.filter(({ eventTime }) => eventTime !== undefined);
    const timeKey = times.find(({ id }) => plan.keys.some((key) => key.kind === "attribute" && key.id === id));
    const time = timeKey ?? times.at(0);
    const kind = plan.withinWatermark ? "dropDuplicatesWithinWatermark" : "dropDuplicates";
    this.label = `StreamingDeduplicate [${keys.map(({ name }) => name).join(", ")}]${plan.withinWatermark ? " within the watermark" : ""}`;
    this.operatorName = plan.withinWatermark ? "dedupeWithinWatermark" : "dedupe";
    this.inputs = [planning.planner.extend(plan.inputs[0], plan.keys)];
    this.expiryClock = time === undefined ? "none" : "watermark";
    this.#output = output;
    this.#timeColumn = time === undefined ? -1 : output.indexOf(time);
    if (plan.withinWatermark) this.#keptMicros = time?.eventTime?.delayMicros ?? 0;
    else this.#keptMicros = timeKey === undefined ? Number.POSITIVE_INFINITY : 0;
    this.holding = { keeps: "each key", freedBy: freedBy({ watermark: Number.isFinite(this.#keptMicros) }) };
    this.#state = new KeyedState({ kind, keys, values: [{ name: "expiry", type: DOUBLE }] }, this.#expiryValues());
    this.stores = [this.#state];
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    const state = this.#state;
    const width = this.#output.length;
    for await (const input of this.inputs[0].execute(run)) {
      const hasTime = this.#timeColumn >= 0;
      const batch = hasTime ? this.withoutLate(input, input.columns[this.#timeColumn], this.#output) : input;
      const times = hasTime ? eventTimesOf(batch.columns[this.#timeColumn]) : undefined;
      const ids = state.keys.insert(batch.columns.slice(width), batch.length);
      const firsts = filterBatch(firstColumns(batch, width), (row) => {
        if (!state.isNew(ids[row])) return false;
        state.touch(ids[row]);
        if (times !== undefined) state.expiries.set(ids[row], microsAt(times, row) + this.#keptMicros);
        return true;
      });
      this.scope.checkStateSize();
      if (firsts.length > 0) yield firsts;
    }
    this.evict();
  }

  #expiryValues(): StateValues {
    return {
      sizeBytes: 0,
      read: (ids) => {
        const expiries = new Float64Array(ids.length);
        for (let i = 0; i < ids.length; i++) expiries[i] = this.#state.expiries.timeOf(ids[i]);
        return [new NumberColumn(DOUBLE, ids.length, null, expiries)];
      },
      load: (ids, [expiries]) => {
        for (let i = 0; i < ids.length; i++) this.#state.expiries.set(ids[i], expiries.get(i) as number);
      },
      clear() {},
    };
  }
}
