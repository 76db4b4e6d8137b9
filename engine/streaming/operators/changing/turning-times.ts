import { TIMESTAMP } from "../../../../schemas/data-type.ts";
import { type Batch, takeBatch } from "../../../columns/batch.ts";
import { createBuilder } from "../../../columns/builder.ts";
import { rowRange } from "../../../columns/take.ts";
import type { Run } from "../../../execution/operator.ts";
import { IGNORED_FAULTS } from "../../../execution/row-faults.ts";
import { filterLoop, type RowLoop } from "../../../execution/row-loop.ts";
import { isTimestamp } from "../../../functions/coercion.ts";
import { type Attribute, type Expression, newAttribute, reference } from "../../../plan/logical/expression.ts";
import { rewriteExpression } from "../../../plan/logical/traverse.ts";
import { eventTimesOf, microsAt } from "../../dataflow/event-time.ts";
import { readsClock, turningTests } from "../../planning/changes/clock.ts";

/** The last time whose microseconds a double holds exactly, in 2255. What has not turned by then never will. */
const HORIZON_MS = Math.floor(Number.MAX_SAFE_INTEGER / 1000);

interface Test {
  /** Over the row's columns and then the time. */
  readonly loop: RowLoop;
  /** Gives the row's own time, if that is what the clock is compared with. */
  readonly ownTime: RowLoop | undefined;
}

/** For each row of a batch, the test has its present answer at `lowMs`, and the other at `highMs`. */
class Search {
  readonly lowMs: Float64Array;
  readonly highMs: Float64Array;
  readonly #answers: Uint8Array;
  readonly #answer: (rows: Int32Array, timesMs: readonly number[]) => Uint8Array;

  constructor({ loop }: Test, batch: Batch, run: Run) {
    const nowMs = run.nowMicros / 1000;
    this.#answer = (rows, timesMs) => {
      const times = createBuilder(TIMESTAMP, rows.length);
      for (const ms of timesMs) times.append(Math.round(1000 * ms));
      const { length, columns } = rows.length === batch.length ? batch : takeBatch(batch, rows);
      const passing = loop.apply({ length, columns: [...columns, times.finish()] }, run).rows;
      const answers = new Uint8Array(length).fill(Number(passing === undefined));
      for (const row of passing ?? []) answers[row] = 1;
      return answers;
    };
    const all = rowRange(0, batch.length);
    this.#answers = this.#answer(all, new Array(batch.length).fill(nowMs));
    this.lowMs = new Float64Array(batch.length).fill(Math.floor(nowMs));
    this.highMs = new Float64Array(batch.length).fill(Number.POSITIVE_INFINITY);
  }

  /** Those of `rows` that do turn, and whose time is not yet known to the millisecond. */
  open(rows: Int32Array): Int32Array {
    return rows.filter((row) => this.lowMs[row] < HORIZON_MS && this.highMs[row] - this.lowMs[row] > 1);
  }

  probe(among: Int32Array, timeMsOf: (row: number) => number): void {
    const rows = among.filter((row) => timeMsOf(row) > this.lowMs[row] && timeMsOf(row) < this.highMs[row]);
    if (rows.length === 0) return;
    const timesMs = Array.from(rows, timeMsOf);
    const answers = this.#answer(rows, timesMs);
    for (const [i, row] of rows.entries())
      (answers[i] === this.#answers[row] ? this.lowMs : this.highMs)[row] = timesMs[i];
  }

  bisect(among: Int32Array): void {
    for (let rows = this.open(among); rows.length > 0; rows = this.open(rows)) {
      this.probe(rows, (row) => Math.floor((this.lowMs[row] + this.highMs[row]) / 2));
    }
  }
}

/**
 * Finds when a condition on the clock may next change its answer for each row. Each comparison in it turns at most once,
 * so bisection finds that time, whatever arithmetic and time zone it has.
 */
export class TurningTimes {
  readonly #tests: readonly Test[];

  constructor(columns: readonly Attribute[], condition: Expression) {
    const now = newAttribute("now", { type: TIMESTAMP, nullable: false });
    const atGivenTime = (each: Expression): Expression =>
      each.kind === "call" && each.binding.varies === "clock"
        ? { ...each, binding: { ...each.binding, varies: undefined }, args: [...each.args, reference(now)] }
        : each;
    this.#tests = turningTests(condition).map((test) => {
      const own = test.args.find((side) => !readsClock(side) && isTimestamp(side.type));
      return {
        loop: filterLoop([...columns, now], rewriteExpression(test, atGivenTime)),
        ownTime: own && filterLoop(columns, undefined, [own]),
      };
    });
  }

  /** In microseconds; Infinity for never. A comparison that fails at some time counts as false then. */
  after(batch: Batch, given: Run): Float64Array {
    const run = { ...given, faults: IGNORED_FAULTS };
    const earliest = new Float64Array(batch.length).fill(Number.POSITIVE_INFINITY);
    for (const test of this.#tests) {
      const { highMs } = this.#search(test, batch, run);
      for (let row = 0; row < batch.length; row++) earliest[row] = Math.min(earliest[row], 1000 * highMs[row]);
    }
    return earliest;
  }

  /** Most rows turn when the first does, or as long after their own time as it does, so those times are tried first. */
  #search(test: Test, batch: Batch, run: Run): Search {
    const search = new Search(test, batch, run);
    const all = rowRange(0, batch.length);
    search.probe(all, () => HORIZON_MS);
    const turning = search.open(all);
    if (turning.length === 0) return search;
    const [first] = turning;
    search.bisect(turning.subarray(0, 1));
    const own = test.ownTime?.apply(batch, run);
    const times = own !== undefined && own.rows === undefined ? eventTimesOf(own.columns[0]) : undefined;
    const laterMs = (row: number) => (times ? Math.round((microsAt(times, row) - microsAt(times, first)) / 1000) : 0);
    for (const shiftMs of [0, -1, 1, -2]) {
      search.probe(search.open(turning), (row) => search.highMs[first] + laterMs(row) + shiftMs);
    }
    search.bisect(turning);
    return search;
  }
}
