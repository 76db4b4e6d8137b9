import type { Clock } from "../../../platform/clock.ts";
import type { Logger } from "../../../platform/logger.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import type { OpenSourceRequest } from "../../plan/table.ts";
import type { SideOutput, SideOutputRequest, SinkProvider } from "../commit/sink.ts";
import type { OpenFeed } from "../dataflow/feed.ts";
import type { BadRecordTable } from "../faults/bad-record-table.ts";
import type { FaultPolicy } from "../faults/batch-faults.ts";
import type { OutputNeeds } from "../planning/stream-planner.ts";
import type { QueryWatch } from "../query/watch.ts";
import type { PartitionedSideOutput } from "../sharing/partitioned-output.ts";
import type { QueryOptions } from "./options.ts";
import type { Schedule } from "./trigger.ts";

/** A query that has been checked. It holds nothing open, and serves for each recovery. */
export interface QueryDefinition {
  readonly name: string | undefined;
  /** Optimized. */
  readonly plan: Plan;
  readonly output: OutputNeeds;
  readonly schedule: Schedule;
  readonly options: QueryOptions;
  readonly sink: SinkProvider;
  /** The topics for dead letters and late records. There may be none. */
  readonly sideTopics: readonly string[];
  openSideOutput(request: SideOutputRequest): Promise<SideOutput>;
  openPartitionedSideOutput(request: SideOutputRequest): Promise<PartitionedSideOutput>;
  readonly openFeed: OpenFeed;
  readonly faultPolicy: FaultPolicy;
  readonly badRecords: BadRecordTable;
  readonly watch: QueryWatch;
  readonly isSupervised: boolean;
  /** Set when it reads only some of the partitions. */
  readonly owns?: OpenSourceRequest["owns"];
  readonly memoryLimitBytes: number;
  readonly clock: Clock;
  readonly logger: Logger;
}
