import { MillraceError } from "../../../platform/error.ts";
import type { Storage } from "../../../platform/storage/storage.ts";
import { claimCheckpoint, type Lease, lastOwner, type OwnerCheck, ownerIsRunning } from "../checkpoint/ownership.ts";
import { incompatible } from "../checkpoint/stored-state.ts";
import type { QueryDefinition } from "../definition.ts";
import { type OpenOutputs, openRunner, type QueryHome } from "../recovery.ts";
import type { Journal } from "../runner.ts";
import { MarkedSink } from "./marked-sink.ts";
import { obstacleToSharing } from "./obstacle.ts";
import type { PartitionedSink } from "./partitioned-output.ts";
import { ownsPartition, type Share, StandingBy } from "./share.ts";
import { createSharedRecord, readSharedRecord, type SharedRecord } from "./shared-record.ts";
import { StreamIdentity } from "./stream-identity.ts";

/** A follower only reads the checkpoint. */
const NO_LEASE: Lease = { async verify() {}, async release() {} };

/**
 * The leader fences an earlier leader at once, since the group has given that one up, and waits for anyone else.
 * The others go ahead only with a query that their leader has shared out.
 */
export async function leaseInGroup(storage: Storage, { group, leads }: Share): Promise<Lease> {
  if (!leads) {
    if ((await readSharedRecord(storage)) !== undefined && (await lastOwner(storage))?.group === group) return NO_LEASE;
    throw new StandingBy("Another replica runs the query");
  }
  const keepsIt: OwnerCheck = async (owner) => owner.group !== group && ownerIsRunning(owner, storage);
  return claimCheckpoint(storage, keepsIt, group).catch((error) => {
    throw error instanceof MillraceError && error.code === "CONCURRENT_QUERY" ? new StandingBy(error.message) : error;
  });
}

/**
 * The query as it is to run: as given, or with its position in its sink. A leader moves the position there if it can,
 * and there it stays, so that a process that later runs alone is a group of one.
 */
export async function withSharing(
  definition: QueryDefinition,
  home: QueryHome,
  share: Share | undefined,
): Promise<[QueryDefinition, QueryHome]> {
  const { storage } = home.checkpoint;
  const obstacle = obstacleToSharing(definition);
  let record = await readSharedRecord(storage);
  if (record === undefined) {
    if (share === undefined) return [definition, home];
    const reason = obstacle ?? (definition.schedule.drains ? "its trigger is availableNow" : undefined);
    if (reason !== undefined) {
      definition.logger.info({}, `This replica runs the whole query, since ${reason}.`);
      return [definition, home];
    }
    record = await beginSharing(definition, home);
  }
  const { queryId, sink } = record;
  const change = obstacle ?? (sink === definition.sink.name ? undefined : `its sink is ${definition.sink.name}`);
  if (change !== undefined) throw incompatible(storage.location, `its position is kept in ${sink}, and now ${change}`);
  const owns = share && ((key: string, number: number) => ownsPartition(share, queryId, key, number));
  // Only the holder of the checkpoint may record what analysis has pinned.
  const starts = share?.leads === false ? async () => [record.base] : home.starts;
  return [
    { ...definition, owns },
    { ...home, queryId, starts, openSharedOutputs: markedOutputs(definition, record, storage) },
  ];
}

/** Finishes the batches that the checkpoint has begun, so that it and the sink agree on where the query stands. */
async function beginSharing(definition: QueryDefinition, home: QueryHome): Promise<SharedRecord> {
  const events = { signal: new AbortController().signal, committed() {}, failed() {} };
  const { runner, close } = await openRunner(definition, home, events);
  try {
    while (runner.hasUnfinished) await runner.replay();
    await runner.settled();
    await home.checkpoint.verifyLease();
    const record = { queryId: home.queryId, base: runner.positions[0], sink: definition.sink.name };
    return await createSharedRecord(home.checkpoint.storage, record);
  } finally {
    await close();
  }
}

function markedOutputs(definition: QueryDefinition, { queryId, base }: SharedRecord, storage: Storage): OpenOutputs {
  const journal: Journal = {
    storage,
    recover: async () => ({ unfinished: [] }),
    async logIntent() {},
    async commit() {},
  };
  const identity = new StreamIdentity(storage, base);
  return async (pipeline, opened) => {
    const rows = opened((await definition.sink.openPartitioned?.({ queryId })) as PartitionedSink);
    const deadLetters = await definition.openPartitionedSideOutput?.({ queryId });
    const sink = new MarkedSink(rows, deadLetters && opened(deadLetters), pipeline, base, identity);
    const [{ source }] = pipeline.feeds;
    const start = await sink.claim(Object.keys((await source.latestPosition()).offsets));
    // The last writer may have died before it told lag tools of its last batch.
    source.acknowledge(start);
    return { checkpoint: journal, sink, sideOutput: undefined, starts: [start] };
  };
}
