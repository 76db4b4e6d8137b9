import type { Value } from "../../../schemas/value.ts";
import type { Batch } from "../../columns/batch.ts";
import { takeTurn } from "../../execution/fairness.ts";
import { ObjectBatches } from "../../execution/object-batches.ts";
import { objectReader } from "../../execution/objects.ts";
import type { Operator, Run } from "../../execution/operator.ts";
import { inBatches } from "../../execution/row-buffer.ts";
import type { PlanOf } from "../../plan/logical/plan.ts";
import { NO_WATERMARK } from "../dataflow/watermark.ts";
import { stateColumn } from "../planning/state-names.ts";
import type { KeyedState } from "../state/keyed-state.ts";
import type { StateColumn } from "../state/store.ts";
import { GroupStateHandler } from "./group-state.ts";
import { ProcessorHandler } from "./processor.ts";
import { type ExpiryClock, StatefulOperator, type StatefulPlanning } from "./stateful-operator.ts";

/** A guess at what a row costs while it waits, as an object, for the end of the batch. */
const BYTES_PER_VALUE = 128;

/** The clocks, as users' code sees them during one micro-batch. */
export interface Clocks {
  readonly nowMs: number;
  /** 0 until there is a watermark, as in Spark; undefined if the input has no watermarked column. */
  readonly watermarkMs: number | undefined;
  /** Timers up to this time are due. */
  readonly dueMicros: number;
}

/** One way of calling users' code with a key's state. What `rows` and `timers` return may be a lazy iterable. */
export interface KeyHandler {
  readonly state: KeyedState;
  /** Makes the key's state the current one. */
  begin(id: number, clocks: Clocks): void;
  rows(key: unknown, values: unknown[]): unknown;
  /** One result for each timer that is due. Each is used up before the next is made. */
  timers(key: unknown): Iterable<unknown>;
  /** Saves the current state, and says whether the key has any. */
  end(): boolean;
  /** Keys that are to be visited only to drop what has outlived its time to live. */
  takeStale?(nowMs: number): Int32Array;
  close?(): void;
}

/** Serves mapGroupsWithState, flatMapGroupsWithState and transformWithState. Each key gets one call for a batch's rows. */
export class UserStateOperator extends StatefulOperator {
  readonly label: string;
  readonly inputs: readonly Operator[];
  readonly stores: readonly KeyedState[];
  readonly expiryClock: ExpiryClock;
  readonly holding = { keeps: "your state for each key", freedBy: "your code" };
  protected readonly operatorName: string;
  readonly #handler: KeyHandler;
  readonly #readKey: (key: Value) => unknown;
  /** The key, and the event time if there is one. The value follows them. */
  readonly #named: readonly StateColumn[];

  constructor(plan: PlanOf<"flatMapGroupsWithState">, planning: StatefulPlanning) {
    super(planning);
    const { fn, group, eventTime } = plan;
    const key = { name: "key", type: group.key.type };
    this.#named = eventTime === undefined ? [key] : [key, stateColumn(eventTime)];
    this.label = this.operatorName = fn.kind;
    this.inputs = [
      planning.planner.project(plan.inputs[0], [group.key, ...(eventTime ? [eventTime] : []), group.value]),
    ];
    this.expiryClock = fn.timeMode === "eventTime" ? "watermark" : fn.timeMode;
    this.#readKey = objectReader(plan.keyEncoder, `the key of ${fn.kind}`);
    this.#handler = fn.kind === "transformWithState" ? new ProcessorHandler(fn, key) : new GroupStateHandler(fn, key);
    this.stores = [this.#handler.state];
  }

  protected async *process(run: Run): AsyncIterable<Batch> {
    const handler = this.#handler;
    const clocks = this.#clocks();
    const output = new ObjectBatches(this.label);
    const groups = await this.#gather(run);
    yield* this.#visit(Int32Array.from(groups.keys()), clocks, output, run, (key, id) => [
      handler.rows(key, groups.get(id) as unknown[]),
    ]);
    const due = handler.state.expiries.takeUntil(clocks.dueMicros);
    yield* this.#visit(due, clocks, output, run, (key) => handler.timers(key));
    yield* this.#visit(handler.takeStale?.(clocks.nowMs) ?? new Int32Array(), clocks, output, run, () => []);
    yield* output.flush();
  }

  close(): void {
    this.#handler.close?.();
  }

  #clocks(): Clocks {
    const { nowMs } = this.scope.batch;
    const micros = this.watermarkMicros;
    const watermarkMs = micros === NO_WATERMARK ? 0 : Math.floor(micros / 1000);
    return {
      nowMs,
      watermarkMs: this.#named.length > 1 ? watermarkMs : undefined,
      dueMicros: this.expiryClock === "watermark" ? micros : 1000 * nowMs,
    };
  }

  async #gather(run: Run): Promise<Map<number, unknown[]>> {
    const memory = run.memory.reserve(`The input of ${this.label}`);
    const groups = new Map<number, unknown[]>();
    for await (const input of this.inputs[0].execute(run)) {
      const batch = this.expiryClock === "watermark" ? this.withoutLate(input, input.columns[1], this.#named) : input;
      const ids = this.#handler.state.keys.insert([batch.columns[0]], batch.length);
      const values = batch.columns[this.#named.length];
      for (let row = 0; row < batch.length; row++) {
        const group = groups.get(ids[row]);
        if (group === undefined) groups.set(ids[row], [values.get(row)]);
        else group.push(values.get(row));
      }
      memory.grow(BYTES_PER_VALUE * batch.length);
    }
    return groups;
  }

  async *#visit(
    allIds: Int32Array,
    clocks: Clocks,
    output: ObjectBatches,
    run: Run,
    call: (key: unknown, id: number) => Iterable<unknown>,
  ): AsyncIterable<Batch> {
    const handler = this.#handler;
    for (const ids of inBatches(allIds)) {
      const [keys] = handler.state.keys.keysOf(ids);
      const emptied: number[] = [];
      for (let i = 0; i < ids.length; i++) {
        handler.begin(ids[i], clocks);
        for (const result of call(this.#readKey(keys.get(i)), ids[i])) yield* output.add(result);
        if (!handler.end()) emptied.push(ids[i]);
      }
      handler.state.remove(new Int32Array(emptied));
      this.scope.checkStateSize();
      await takeTurn(run);
    }
  }
}
