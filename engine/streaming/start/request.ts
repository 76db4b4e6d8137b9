import type { Clock } from "../../../platform/clock.ts";
import type { Logger } from "../../../platform/logger.ts";
import type { Storage } from "../../../platform/storage/storage.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import type { SideOutput, SideOutputRequest, SinkProvider, SinkRequest } from "../commit/sink.ts";
import type { OpenFeed } from "../dataflow/feed.ts";
import type { ChangesInPlaceOf } from "../planning/stream-plan.ts";
import type { QueryWatch } from "../query/watch.ts";
import type { PartitionedSideOutput } from "../sharing/partitioned-output.ts";
import type { Share } from "../sharing/share.ts";
import type { Trigger } from "./trigger.ts";

/** What streaming uses of its session. */
export interface StreamingContext {
  readonly settings: SqlSettings;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly memoryLimitBytes: number;
  openStorage(location: string): Storage;
}

/** A writer's settings. Connectors and analysis live in higher layers, so they are handed in. */
export interface StartRequest {
  readonly name?: string;
  readonly outputMode?: string;
  readonly trigger?: Trigger;
  /** All of the writer's options. The query takes its own, and passes the rest to the sink. */
  readonly options: Readonly<Record<string, string>>;
  readonly timeZone: string;
  /** Gives the plan, not yet optimized. `pins` belong in the settings that it is analyzed with. */
  analyze(pins: Map<string, string>): Promise<Plan>;
  readonly changesInPlaceOf?: ChangesInPlaceOf;
  createSink(request: SinkRequest): Promise<SinkProvider>;
  openSideOutput(request: SideOutputRequest, plan: Plan): Promise<SideOutput>;
  openPartitionedSideOutput(request: SideOutputRequest, plan: Plan): Promise<PartitionedSideOutput>;
  readonly openFeed?: OpenFeed;
  /** Set when this process is one of a group of replicas. */
  readonly share?: Share;
  readonly watch?: QueryWatch;
  /** Whether a service keeps the session's queries running, so that one which has ended will be back. */
  readonly isSupervised?: boolean;
  /** Loads the state, which makes a table readable and the position known, and then ends without running a batch. */
  readonly onlyRecovers?: boolean;
}
