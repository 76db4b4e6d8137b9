import type { Operator } from "../../execution/operator.ts";
import type { DataflowScope } from "../batch/micro-batch.ts";
import type { StreamingAggregate } from "../operators/aggregate.ts";
import { latestMicrosOf, observeTimes } from "../operators/watermark.ts";
import type { PartialPlan } from "../planning/partial-plan.ts";
import type { Feed, Shortcut } from "./feed.ts";
import { type InputWatermark, partitionKey } from "./watermark.ts";

/** What a plan needs of a feed. */
export type FeedReader = Pick<Feed, "steps" | "read">;

/** It has no inputs, since the feed runs and closes its own steps. */
export function feedOperator(
  feed: FeedReader,
  index: number,
  scope: DataflowScope,
  shortcuts: ReadonlyMap<number, Shortcut>,
): Operator {
  return {
    label: feed.steps.label,
    inputs: [],
    async *execute(run) {
      const { ranges, faults } = scope.batch;
      // Rows that are already added up could not be left out.
      const shortcut = faults.hasEarlierVerdicts ? undefined : shortcuts.get(index);
      for await (const batch of feed.read(ranges[index], run, shortcut)) {
        scope.computing();
        scope.batch.partition = partitionKey(index, batch.origin?.records.partition ?? "");
        const kept = faults.withoutSetAside(batch);
        if (kept.length > 0) yield kept;
      }
    },
  };
}

/** Does for a partial result what the operators between the feed and the aggregation do for rows. */
export function shortcutTo(
  aggregate: StreamingAggregate,
  plan: PartialPlan,
  feed: number,
  watermark: InputWatermark | undefined,
  scope: DataflowScope,
): Shortcut {
  return {
    plan,
    limits: () => ({
      ...aggregate.lateKeys,
      latestMicros: plan.watermark ? latestMicrosOf(plan.watermark, scope.batch) : Number.POSITIVE_INFINITY,
    }),
    merge(partition, { groups, times }, run) {
      scope.computing();
      scope.batch.partition = partitionKey(feed, partition);
      if (watermark !== undefined) observeTimes(watermark, scope.batch, times);
      return aggregate.merge(groups, run);
    },
  };
}
