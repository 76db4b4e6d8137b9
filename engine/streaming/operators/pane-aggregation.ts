import { addIntegers, type Integer } from "../../../schemas/value.ts";
import { BATCH_ROWS, type Batch } from "../../columns/batch.ts";
import { createBuilder, type StructBuilder } from "../../columns/builder.ts";
import type { Column, StructColumn } from "../../columns/column.ts";
import { rowRange, takeColumn } from "../../columns/take.ts";
import { GroupedAggregation } from "../../execution/aggregation.ts";
import { lastWindowStart } from "../../execution/time-window.ts";
import type { PlanOf } from "../../plan/logical/plan.ts";
import { NO_WATERMARK } from "../dataflow/watermark.ts";
import type { SlidingKey } from "../planning/panes.ts";

/** The keys of some windows, each standing for one pane's share in one window. */
export interface PaneShares {
  readonly keys: readonly Column[];
  readonly length: number;
  mergeInto(windows: GroupedAggregation, groups: Int32Array): void;
}

/** Aggregates a batch's rows by pane, so that overlapping windows cost once for each pane and not for each row. */
export class PaneAggregation {
  readonly key: number;
  readonly #plan: PlanOf<"aggregate">;
  readonly #sliding: SlidingKey;
  readonly #panes: GroupedAggregation;

  constructor(plan: PlanOf<"aggregate">, sliding: SlidingKey) {
    this.key = sliding.key;
    this.#plan = plan;
    this.#sliding = sliding;
    this.#panes = new GroupedAggregation(plan);
  }

  get size(): number {
    return this.#panes.keys.size;
  }

  add(batch: Batch): void {
    this.#panes.add(batch);
  }

  /** Adds the partial results of rows whose keys are panes. */
  merge(keys: readonly Column[], length: number, states: readonly Column[]): void {
    this.#panes.merge(this.#panes.groupsOf(keys, length), states);
  }

  clear(): void {
    this.#panes.clear();
  }

  /** A pane that ends at or before this is in no window that is still open. */
  latePaneMicros(lateMicros: number): number {
    if (lateMicros === NO_WATERMARK) return lateMicros;
    const { durationMicros, slideMicros, offsetMicros } = this.#sliding;
    return Number(lastWindowStart(lateMicros - durationMicros, slideMicros, offsetMicros)) + slideMicros;
  }

  /** Every pane's share in each of its windows that ends after `lateMicros`. */
  *windows(lateMicros: number): Iterable<PaneShares> {
    const { durationMicros, slideMicros } = this.#sliding;
    const step = Math.ceil((BATCH_ROWS * slideMicros) / durationMicros);
    for (let first = 0; first < this.size; first += step) {
      yield this.#sharesOf(rowRange(first, Math.min(this.size, first + step)), lateMicros);
    }
  }

  #sharesOf(ids: Int32Array, lateMicros: number): PaneShares {
    const { key, durationMicros, slideMicros, offsetMicros } = this.#sliding;
    const paneKeys = this.#panes.keys.keysOf(ids);
    const paneStarts = (paneKeys[key] as StructColumn).children[0];
    const windows = createBuilder(this.#plan.keys[key].attribute.type, BATCH_ROWS) as StructBuilder;
    const panes: number[] = [];
    for (let pane = 0; pane < ids.length; pane++) {
      const time = paneStarts.get(pane) as Integer;
      for (let start = lastWindowStart(time, slideMicros, offsetMicros); ; start = addIntegers(start, -slideMicros)) {
        const end = addIntegers(start, durationMicros);
        if (end <= time || end <= lateMicros) break;
        windows.children[0].append(start);
        windows.children[1].append(end);
        windows.commit();
        panes.push(pane);
      }
    }
    const rows = new Int32Array(panes);
    return {
      keys: paneKeys.map((column, index) => (index === key ? windows.finish() : takeColumn(column, rows))),
      length: rows.length,
      mergeInto: ({ accumulators }, groups) => {
        for (const [index, from] of this.#panes.accumulators.entries()) {
          const states = Array.from(ids, (id) => from.state(id));
          for (let i = 0; i < rows.length; i++) accumulators[index].merge(groups[i], states[rows[i]]);
        }
      },
    };
  }
}
