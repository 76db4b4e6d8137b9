import type { DataType } from "../../../schemas/data-type.ts";
import type { Batch } from "../../columns/batch.ts";
import { rowRange } from "../../columns/take.ts";
import { aggregationInputs, GroupedAggregation } from "../../execution/aggregation.ts";
import type { Operator, Run } from "../../execution/operator.ts";
import { planProjection } from "../../execution/planner.ts";
import type { FaultHandler } from "../../plan/table.ts";
import { eventTimesOf, type TimeSpan, timeSpanOf, watermarkColumnOf } from "../dataflow/event-time.ts";
import { splitIntoPanes } from "../planning/panes.ts";
import type { PartialPlan } from "../planning/partial-plan.ts";

/** What makes a row need attention of its own, in the current micro-batch. */
export interface PartialLimits {
  /** The key by which groups expire, or -1, and the time at or before which that key is late. */
  readonly timeKey: number;
  readonly lateMicros: number;
  /** An event time after this is too far ahead of the clock. */
  readonly latestMicros: number;
}

/** Consecutive rows of one partition, added up. */
export interface PartialResult {
  /** The keys in order of first appearance, and then the aggregates' states. */
  readonly groups: Batch;
  /** The event times that passed the watermark. */
  readonly times: TimeSpan;
}

export function partialTypesOf({ aggregate: { keys, aggregates } }: PartialPlan): DataType[] {
  return [...keys.map(({ attribute }) => attribute.type), ...aggregates.map(({ binding }) => binding.stateType)];
}

/** Aggregates some of a feed's rows away from the query's state, as a worker thread does. */
export class PartialAggregator {
  readonly #plan: PartialPlan;
  readonly #aggregation: GroupedAggregation;
  readonly #inputs: Operator;
  #rows: readonly Batch[] = [];

  constructor(plan: PartialPlan) {
    const rows = () => this.#rows;
    const source: Operator = {
      label: "Rows",
      inputs: [],
      async *execute() {
        yield* rows();
      },
    };
    const { aggregate } = plan;
    this.#plan = plan;
    this.#aggregation = new GroupedAggregation(aggregate);
    this.#inputs = planProjection(splitIntoPanes(aggregate).input, aggregationInputs(aggregate), () => source);
  }

  /** Undefined if any row is late, too far ahead or faulty. The query then takes them one by one, and deals with it. */
  async aggregate(
    rows: readonly Batch[],
    limits: PartialLimits,
    run: Omit<Run, "faults">,
  ): Promise<PartialResult | undefined> {
    const { watermark } = this.#plan;
    const column = watermark === undefined ? -1 : watermarkColumnOf(watermark);
    const times = timeSpanOf(column < 0 ? [] : rows.map(({ columns }) => eventTimesOf(columns[column])));
    if (times.greatestMicros > limits.latestMicros) return undefined;
    try {
      const groups = await this.#groupsOf(rows, run);
      if (groups === undefined) return undefined;
      const keyTimes = limits.timeKey < 0 ? [] : [eventTimesOf(groups.columns[limits.timeKey])];
      return timeSpanOf(keyTimes).leastMicros <= limits.lateMicros ? undefined : { groups, times };
    } finally {
      this.#rows = [];
      this.#aggregation.clear();
    }
  }

  async #groupsOf(rows: readonly Batch[], run: Omit<Run, "faults">): Promise<Batch | undefined> {
    const aggregation = this.#aggregation;
    let isFaulty = false;
    const note = () => {
      isFaulty = true;
      return true;
    };
    const faults: FaultHandler = { malformed: note, failed: note, warn: note };
    this.#rows = rows;
    for await (const batch of this.#inputs.execute({ ...run, faults })) aggregation.add(batch);
    if (isFaulty) return undefined;
    const ids = rowRange(0, aggregation.keys.size);
    return { length: ids.length, columns: [...aggregation.keys.keysOf(ids), ...aggregation.statesOf(ids)] };
  }
}
