import { MillraceError } from "../../../platform/error.ts";
import { DOUBLE } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { objectReader, objectWriter } from "../../execution/objects.ts";
import type { Duration, GroupState, StatefulFunction, TimeMode } from "../../plan/stateful-function.ts";
import { durationMs } from "../start/trigger.ts";
import { KeyedState } from "../state/keyed-state.ts";
import { RowValues } from "../state/row-values.ts";
import type { StateColumn } from "../state/store.ts";
import type { Clocks, KeyHandler } from "./user-state.ts";

type GroupFunction = Exclude<StatefulFunction, { kind: "transformWithState" }>;

export function misuse(message: string): MillraceError {
  return new MillraceError("INVALID_STATE_OPERATION", message);
}

export function watermarkOf({ watermarkMs }: Clocks): number {
  if (watermarkMs === undefined)
    throw misuse("There is no watermark to ask for. Call withWatermark before groupByKey.");
  return watermarkMs;
}

class KeyState implements GroupState<unknown> {
  hasTimedOut = false;
  isUpdated = false;
  timeoutMs: number | null = null;
  #value: unknown;
  readonly #timeMode: TimeMode;
  readonly #clocks: Clocks;

  constructor(value: unknown, timeMode: TimeMode, clocks: Clocks) {
    this.#value = value;
    this.#timeMode = timeMode;
    this.#clocks = clocks;
  }

  get exists(): boolean {
    return this.#value !== undefined;
  }

  get(): unknown {
    if (!this.exists) throw misuse("The key has no state. Check state.exists, or use state.getOption().");
    return this.#value;
  }

  getOption(): unknown {
    return this.#value;
  }

  update(value: unknown): void {
    if (value === null || value === undefined)
      throw misuse(`State cannot be ${value}. Call state.remove() to drop it.`);
    this.#value = value;
    this.isUpdated = true;
  }

  remove(): void {
    this.#value = undefined;
    this.isUpdated = true;
  }

  setTimeoutDuration(duration: Duration): void {
    if (this.#timeMode !== "processingTime") throw misuse("setTimeoutDuration needs a processing-time timeout.");
    this.timeoutMs = this.#clocks.nowMs + durationMs(duration, "A timeout");
  }

  setTimeoutTimestamp(time: Date | number, additionalDuration: Duration = 0): void {
    if (this.#timeMode !== "eventTime") throw misuse("setTimeoutTimestamp needs an event-time timeout.");
    const timeoutMs = Number(time) + durationMs(additionalDuration, "A timeout");
    if (!(Number.isFinite(timeoutMs) && 1000 * timeoutMs >= this.#clocks.dueMicros)) {
      throw misuse(
        `The timeout ${timeoutMs} must be a time no earlier than the watermark, ${this.#clocks.watermarkMs}.`,
      );
    }
    this.timeoutMs = timeoutMs;
  }

  getCurrentWatermarkMs(): number {
    return watermarkOf(this.#clocks);
  }

  getCurrentProcessingTimeMs(): number {
    return this.#clocks.nowMs;
  }
}

/** Calls the function of mapGroupsWithState or flatMapGroupsWithState. */
export class GroupStateHandler implements KeyHandler {
  readonly state: KeyedState;
  readonly #fn: GroupFunction;
  readonly #rows: RowValues;
  readonly #read: (value: Value) => unknown;
  readonly #write: (object: unknown) => Value;
  #id = 0;
  #stored: readonly Value[] = [];
  #current!: KeyState;

  constructor(fn: GroupFunction, key: StateColumn) {
    const values = [
      { name: "state", type: fn.stateEncoder.type },
      { name: "timeout", type: DOUBLE },
    ];
    this.#fn = fn;
    this.#read = objectReader(fn.stateEncoder, `the state of ${fn.kind}`);
    this.#write = objectWriter(fn.stateEncoder, `The state of ${fn.kind}`);
    this.#rows = new RowValues(values, (ids, [, timeouts]) => {
      for (let row = 0; row < ids.length; row++) this.#schedule(ids[row], timeouts.get(row) as number | null);
    });
    const layout = { kind: "group state", keys: [key], values, settings: { timeout: fn.timeMode } };
    this.state = new KeyedState(layout, this.#rows);
  }

  begin(id: number, clocks: Clocks): void {
    this.#id = id;
    this.#stored = this.#rows.get(id) ?? [null, null];
    const [value] = this.#stored;
    this.#current = new KeyState(value === null ? undefined : this.#read(value), this.#fn.timeMode, clocks);
  }

  rows(key: unknown, values: unknown[]): unknown {
    const call = this.#fn.fn as (key: unknown, values: unknown[], state: GroupState<unknown>) => unknown;
    const result = call(key, values, this.#current);
    if (this.#fn.kind === "flatMapGroupsWithState") return result;
    return result instanceof Promise ? result.then((row) => [row]) : [result];
  }

  timers(key: unknown): Iterable<unknown> {
    this.#current.hasTimedOut = true;
    return [this.rows(key, [])];
  }

  end(): boolean {
    const current = this.#current;
    const { exists, isUpdated, timeoutMs } = current;
    if (!exists && timeoutMs === null) return false;
    if (isUpdated || timeoutMs !== this.#stored[1]) {
      const value = !isUpdated ? this.#stored[0] : exists ? this.#write(current.get()) : null;
      this.#rows.set(this.#id, [value, timeoutMs]);
      this.state.touch(this.#id);
    }
    this.#schedule(this.#id, timeoutMs);
    return true;
  }

  /** As in Spark, a key times out once the clock has passed its timeout, not on reaching it. */
  #schedule(id: number, timeoutMs: number | null): void {
    this.state.expiries.set(id, timeoutMs === null ? Number.POSITIVE_INFINITY : 1000 * (Math.floor(timeoutMs) + 1));
  }
}
