import { MemoryStorage } from "../../../platform/storage/memory.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import { nodesOf } from "../../plan/logical/traverse.ts";
import { LocalDriver } from "../batch/local-driver.ts";
import { Checkpoint } from "../checkpoint/checkpoint.ts";
import { claimCheckpoint } from "../checkpoint/ownership.ts";
import { openLocalFeed } from "../dataflow/feed.ts";
import type { BadRecordTable } from "../faults/bad-record-table.ts";
import { FaultLog } from "../faults/fault-log.ts";
import { growingSteps, growthWarning } from "../planning/step-notes.ts";
import { QueryWatch, RECOVERY } from "../query/watch.ts";
import { homeOf } from "../recover/home.ts";
import { leaseInGroup, withSharing } from "../sharing/shared-query.ts";
import { checkQuery, sideTopicsOf } from "./check.ts";
import type { QueryDefinition } from "./definition.ts";
import { type QueryOptions, splitOptions } from "./options.ts";
import type { StartRequest, StreamingContext } from "./request.ts";
import { scheduleOf } from "./trigger.ts";

interface Setting extends StreamingContext {
  readonly badRecords: BadRecordTable;
}

/** Checks the query, takes its checkpoint and recovers its state. If it throws, nothing stays open. */
export async function prepareQuery(request: StartRequest, setting: Setting): Promise<LocalDriver> {
  const { watch = new QueryWatch() } = request;
  watch.enter("recover", RECOVERY);
  const driver = await claimAndRecover({ ...request, watch }, setting).finally(() => watch.rest());
  if (request.onlyRecovers) driver.stop();
  return driver;
}

type WatchedRequest = StartRequest & { readonly watch: QueryWatch };

async function claimAndRecover(request: WatchedRequest, setting: Setting): Promise<LocalDriver> {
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
    const driver = await LocalDriver.recover(...(await withSharing(definition, home, share)));
    for (const step of request.onlyRecovers ? [] : growingSteps(driver.plan)) logger.warn({}, growthWarning(step));
    return driver;
  } catch (error) {
    // The first failure is the one to report, and the next start takes over a lease that was not released.
    await checkpoint.close().catch(() => {});
    throw error;
  }
}

function holdsWholeBatch({ kind }: Plan): boolean {
  return kind === "flatMapGroupsWithState" || kind === "flatMapGroups" || kind === "mapPartitions";
}

interface Named {
  readonly name: string | undefined;
  readonly label: string;
  readonly options: QueryOptions;
}

async function define(request: WatchedRequest, plan: Plan, named: Named, setting: Setting): Promise<QueryDefinition> {
  const { name, label, options } = named;
  const { clock, logger, badRecords, memoryLimitBytes } = setting;
  const checked = await checkQuery({ ...request, name }, plan);
  const { sink } = checked;
  const { deadLetterTopic, lateRecordsTopic } = options;
  return {
    name,
    ...checked,
    schedule: scheduleOf(
      request.trigger,
      sink.preferredIntervalMs,
      sink.holdsWholeBatch || checked.output.outputMode === "changes" || nodesOf(plan).some(holdsWholeBatch),
    ),
    options,
    sideTopics: sideTopicsOf(options),
    openSideOutput: (opening) => request.openSideOutput(opening, plan),
    openPartitionedSideOutput: (opening) => request.openPartitionedSideOutput(opening, plan),
    openFeed: request.openFeed ?? openLocalFeed,
    faultPolicy: { queryLabel: label, deadLetterTopic, lateRecordsTopic, log: new FaultLog(logger, clock) },
    badRecords,
    watch: request.watch,
    isSupervised: request.isSupervised === true,
    memoryLimitBytes,
    clock,
    logger,
  };
}
