import { type Batch, filterBatch } from "../../columns/batch.ts";
import type { Int64Column } from "../../columns/column.ts";
import { recordAt } from "../../columns/origin.ts";
import type { Operator } from "../../execution/operator.ts";
import type { PlanOf } from "../../plan/logical/plan.ts";
import type { DataflowScope, MicroBatch } from "../batch/micro-batch.ts";
import {
  eventTimesOf,
  isoText,
  microsAt,
  type TimeSpan,
  timeSpanOf,
  watermarkColumnOf,
} from "../dataflow/event-time.ts";
import type { InputWatermark } from "../dataflow/watermark.ts";

/** The latest event time that is believed in this batch. */
export function latestMicrosOf(plan: PlanOf<"watermark">, batch: MicroBatch): number {
  return 1000 * batch.nowMs + (plan.maxFutureSkewMicros ?? Number.POSITIVE_INFINITY);
}

/** Takes in the times of some rows of the partition that is being read. */
export function observeTimes(watermark: InputWatermark, batch: MicroBatch, times: TimeSpan): void {
  watermark.observe(batch.partition, times.greatestMicros);
  batch.leastEventMicros = Math.min(batch.leastEventMicros, times.leastMicros);
  batch.greatestEventMicros = Math.max(batch.greatestEventMicros, times.greatestMicros);
}

/**
 * Watches event times go by, and takes out those that are too far ahead of the clock to be believed. Unless the rows
 * are known to be of the partition that is being read, any backlog holds the watermark where it is.
 */
export function watermarkOperator(
  plan: PlanOf<"watermark">,
  input: Operator,
  watermark: InputWatermark,
  scope: DataflowScope,
  isOfPartitions: boolean,
): Operator {
  const { attribute, delayMicros } = plan;
  const column = watermarkColumnOf(plan);

  function withoutStrays(rows: Batch, times: Int64Column, latestMicros: number, batch: MicroBatch): Batch {
    return filterBatch(rows, (row) => {
      const micros = microsAt(times, row);
      if (!(micros > latestMicros)) return true;
      batch.faults.malformed(recordAt(rows.origin, row), {
        code: "EVENT_TIME_IN_FUTURE",
        message: `The event time ${attribute.name} is ${isoText(micros)}, further ahead of the clock than maxFutureSkew.`,
        hint: "Check the producer's clock, and whether it sends seconds, milliseconds or microseconds.",
      });
      return false;
    });
  }

  function observe(rows: Batch, batch: MicroBatch): Batch {
    const times = eventTimesOf(rows.columns[column]);
    const latestMicros = latestMicrosOf(plan, batch);
    const span = timeSpanOf([times]);
    if (span.greatestMicros > latestMicros) return observe(withoutStrays(rows, times, latestMicros, batch), batch);
    if (rows.length > 0) observeTimes(watermark, batch, span);
    return rows;
  }

  return {
    label: `Watermark ${attribute.name} less ${delayMicros / 1e6} s`,
    inputs: [input],
    async *execute(run) {
      for await (const rows of input.execute(run)) {
        if (!isOfPartitions) scope.batch.partition = "";
        const kept = rows.retracts ? rows : observe(rows, scope.batch);
        if (kept.length > 0) yield kept;
      }
    },
  };
}
