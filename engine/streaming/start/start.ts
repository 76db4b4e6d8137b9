import { randomUUID } from "node:crypto";
import type { Clock } from "../../../platform/clock.ts";
import { MillraceError } from "../../../platform/error.ts";
import type { Logger } from "../../../platform/logger.ts";
import { MemoryStorage } from "../../../platform/storage/memory.ts";
import type { Storage } from "../../../platform/storage/storage.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import { schemaOf } from "../../plan/logical/output.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import { nodesOf } from "../../plan/logical/traverse.ts";
import { Checkpoint } from "../checkpoint/checkpoint.ts";
import { claimCheckpoint } from "../checkpoint/ownership.ts";
import type { QueryRecord } from "../checkpoint/records.ts";
import type { SideOutput, SideOutputRequest, SinkProvider, SinkRequest } from "../commit/sink.ts";
import { type OpenFeed, openLocalFeed } from "../dataflow/feed.ts";
import type { BadRecordTable } from "../faults/bad-record-table.ts";
import { FaultLog } from "../faults/fault-log.ts";
import { describeOutput } from "../planning/output-shape.ts";
import { optimizeStream } from "../planning/stream-planner.ts";
import { checkSupported } from "../planning/supported.ts";
import { localExecution, type QueryExecution } from "../query/driver.ts";
import { QueryWatch, RECOVERY } from "../query/watch.ts";
import type { QueryHome } from "../recover/recovery.ts";
import type { PartitionedSideOutput } from "../sharing/partitioned-output.ts";
import type { Share } from "../sharing/share.ts";
import { leaseInGroup, withSharing } from "../sharing/shared-query.ts";
import type { QueryDefinition } from "./definition.ts";
import { parseOutputMode, type QueryOptions, splitOptions } from "./options.ts";
import { scheduleOf, type Trigger } from "./trigger.ts";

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
  /** Gives the plan, not yet optimized. `pins` belong in the settings that it is analyzed with. */
  analyze(pins: Map<string, string>): Promise<Plan>;
  createSink(request: SinkRequest): Promise<SinkProvider>;
  openSideOutput(request: SideOutputRequest, plan: Plan): Promise<SideOutput>;
  openPartitionedSideOutput(request: SideOutputRequest, plan: Plan): Promise<PartitionedSideOutput>;
  readonly openFeed?: OpenFeed;
  /** Set when this process is one of a group of replicas. */
  readonly share?: Share;
  readonly watch?: QueryWatch;
  /** Loads the state, which makes a table readable and the position known, and then ends without running a batch. */
  readonly onlyRecovers?: boolean;
}

interface Setting extends StreamingContext {
  readonly badRecords: BadRecordTable;
}

/** Checks the query, takes its checkpoint and recovers its state. If it throws, nothing stays open. */
export async function prepareQuery(request: StartRequest, setting: Setting): Promise<QueryExecution> {
  const { watch = new QueryWatch() } = request;
  watch.enter("recover", RECOVERY);
  const execution = await claimAndRecover({ ...request, watch }, setting).finally(() => watch.rest());
  if (request.onlyRecovers) execution.stop();
  return execution;
}

type WatchedRequest = StartRequest & { readonly watch: QueryWatch };

async function claimAndRecover(request: WatchedRequest, setting: Setting): Promise<QueryExecution> {
  const [options] = splitOptions(request.options);
  const { checkpointLocation: location } = options;
  const storage = location === undefined ? new MemoryStorage("memory", setting.clock) : setting.openStorage(location);
  const name = request.name ?? options.queryName;
  const logger = name === undefined ? setting.logger : setting.logger.child({ query: name });
  const { share } = request;
  const lease = await (share === undefined ? claimCheckpoint(storage) : leaseInGroup(storage, share));
  const checkpoint = new Checkpoint(storage, lease, logger);
  try {
    const record = await checkpoint.readQuery();
    const pins = new Map(record?.pins);
    const plan = await request.analyze(pins);
    const home = homeOf(checkpoint, record, pins);
    const named = { name, label: name ?? home.queryId, options };
    const definition = await define(request, plan, named, { ...setting, logger });
    if (location === undefined && definition.sink.table === undefined) {
      logger.warn({}, "The query has no checkpointLocation, so after a restart it will not know where it stopped.");
    }
    return await localExecution(...(await withSharing(definition, home, share)));
  } catch (error) {
    // The first failure is the one to report, and the next start takes over a lease that was not released.
    await checkpoint.close().catch(() => {});
    throw error;
  }
}

function homeOf(checkpoint: Checkpoint, stored: QueryRecord | undefined, pins: Map<string, string>): QueryHome {
  const queryId = stored?.id ?? randomUUID();
  let record = stored;
  return {
    queryId,
    checkpoint,
    async starts({ feeds }) {
      if (record?.pins.length !== pins.size) {
        const starts = record?.starts ?? (await Promise.all(feeds.map(({ source }) => source.initialPosition())));
        record = { id: queryId, starts, pins: [...pins] };
        await checkpoint.writeQuery(record);
      }
      return record.starts;
    },
  };
}

function holdsWholeBatch({ kind }: Plan): boolean {
  return kind === "flatMapGroupsWithState" || kind === "flatMapGroups" || kind === "mapPartitions";
}

function sideTopicsOf({ deadLetterTopic, lateRecordsTopic }: QueryOptions): string[] {
  return [deadLetterTopic, lateRecordsTopic].filter((topic) => topic !== undefined);
}

function checkNotRead(plan: Plan, topic: string): void {
  const reads = (node: Plan) => node.kind === "scan" && node.table.kind === "stream" && node.table.selects?.(topic);
  if (!nodesOf(plan).some(reads)) return;
  throw new MillraceError(
    "SIDE_TOPIC_IS_INPUT",
    `The query reads ${topic}, so bad or late records sent there would come round for ever. Use another topic.`,
  );
}

/** Checks all that can be checked without starting: the options, and whether the plan fits its mode and its sink. */
export async function checkQuery(
  request: StartRequest,
  plan: Plan,
): Promise<Pick<QueryDefinition, "outputMode" | "sink">> {
  const outputMode = parseOutputMode(request.outputMode);
  const [own, options] = splitOptions(request.options);
  checkSupported(plan, outputMode);
  for (const topic of sideTopicsOf(own)) checkNotRead(plan, topic);
  const shape = describeOutput(plan, outputMode);
  const sink = await request.createSink({
    schema: schemaOf(plan),
    options,
    outputMode,
    queryName: request.name,
    ...shape,
  });
  return { outputMode, sink };
}

interface Named {
  readonly name: string | undefined;
  readonly label: string;
  readonly options: QueryOptions;
}

async function define(request: WatchedRequest, plan: Plan, named: Named, setting: Setting): Promise<QueryDefinition> {
  const { name, label, options } = named;
  const { clock, logger, badRecords, memoryLimitBytes } = setting;
  const { outputMode, sink } = await checkQuery({ ...request, name }, plan);
  const { deadLetterTopic, lateRecordsTopic } = options;
  return {
    name,
    plan: optimizeStream(plan),
    outputMode,
    schedule: scheduleOf(
      request.trigger,
      sink.preferredIntervalMs,
      sink.holdsWholeBatch || nodesOf(plan).some(holdsWholeBatch),
    ),
    options,
    sink,
    sideTopics: sideTopicsOf(options),
    openSideOutput: (opening) => request.openSideOutput(opening, plan),
    openPartitionedSideOutput: (opening) => request.openPartitionedSideOutput(opening, plan),
    openFeed: request.openFeed ?? openLocalFeed,
    faultPolicy: { queryLabel: label, deadLetterTopic, lateRecordsTopic, log: new FaultLog(logger, clock) },
    badRecords,
    watch: request.watch,
    memoryLimitBytes,
    clock,
    logger,
  };
}
