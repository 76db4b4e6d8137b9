import { MillraceError } from "../../../platform/error.ts";
import type { Storage } from "../../../platform/storage/storage.ts";
import { claimCheckpoint, type Lease, lastOwner, type OwnerCheck, ownerIsRunning } from "../checkpoint/ownership.ts";
import { incompatible } from "../checkpoint/stored-state.ts";
import type { Journal } from "../commit/outputs.ts";
import type { Dataflow } from "../dataflow/dataflow.ts";
import type { OpenOutputs, QueryHome } from "../recover/home.ts";
import { openRunner } from "../recover/recovery.ts";
import type { QueryDefinition } from "../start/definition.ts";
import { MarkedSink } from "./marked-sink.ts";
import { obstacleToSharing } from "./obstacle.ts";
import { OwedLetters } from "./owed-letters.ts";
import type { PartitionedSink } from "./partitioned-output.ts";
import { PositionNotes } from "./position-notes.ts";
import { ownsPartition, type Share, StandingBy } from "./share.ts";
import { createSharedRecord, keepFirst, readHeader, readSharedRecord, type SharedRecord } from "./shared-record.ts";
import { StreamIdentity } from "./stream-identity.ts";

const UNNOTED = "notes/unnoted";

/** A follower only reads the checkpoint. */
const NO_LEASE: Lease = { async verify() {}, async release() {} };

/**
 * The leader fences an earlier leader at once, since the group has given that one up, and waits for anyone else.
 * The others go ahead only with a query that their leader has shared out.
 */
export async function leaseInGroup(storage: Storage, { group, leads, isWhole }: Share): Promise<Lease> {
  if (!leads) {
    const isShared = !isWhole && (await readSharedRecord(storage)) !== undefined;
    if (isShared && (await lastOwner(storage))?.group === group) return NO_LEASE;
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
    const link = share.isWhole && "it reads another query's table";
    const reason = obstacle ?? link ?? (definition.schedule.drains ? "its trigger is availableNow" : undefined);
    if (reason !== undefined) {
      definition.logger.info({}, `This replica runs the whole query, since ${reason}.`);
      return [definition, home];
    }
    record = await beginSharing(definition, home);
  }
  const { queryId, sink } = record;
  const change = obstacle ?? (sink === definition.sink.name ? undefined : `its sink is ${definition.sink.name}`);
  if (change !== undefined) throw incompatible(storage.location, `its position is kept in ${sink}, and now ${change}`);
  const part = share?.isWhole ? undefined : share;
  const owns = part && ((key: string, number: number) => ownsPartition(part, queryId, key, number));
  // Only the holder of the checkpoint may record what analysis has pinned.
  const starts = share?.leads === false ? async () => [record.base] : home.starts;
  return [
    { ...definition, owns },
    { ...home, queryId, starts, openSharedOutputs: markedOutputs({ ...definition, owns }, record, storage) },
  ];
}

/** Finishes the batches that the checkpoint has begun, so that it and the sink agree on where the query stands. */
async function beginSharing(definition: QueryDefinition, home: QueryHome): Promise<SharedRecord> {
  const events = { signal: new AbortController().signal, committed() {}, failed() {} };
  const { runner, close } = await openRunner(definition, home, events);
  try {
    await runner.finishAll();
    await home.checkpoint.verifyLease();
    const record = {
      queryId: home.queryId,
      base: runner.positions[0],
      sink: definition.sink.name,
      hasNotes: true,
    } as const;
    return await createSharedRecord(home.checkpoint.storage, record);
  } finally {
    await close();
  }
}

/** The sink holds all that a shared query needs to go on. */
const NO_JOURNAL: Journal = {
  async logIntent() {},
  async saveOutcome() {},
  async commit() {},
  async confirm() {},
  dropEarlierAttempts() {},
};

/** The partitions that a query shared under format 1 may have written from: those with records when it was upgraded. */
async function unnotedPartitions(record: SharedRecord, storage: Storage, { feeds }: Dataflow): Promise<string[]> {
  if (record.hasNotes) return [];
  const kept = await readHeader<{ partitions: string[] }>(storage, UNNOTED);
  if (kept !== undefined) return kept.partitions;
  const source = await feeds[0].table.open({ queryId: record.queryId, columns: [] });
  const { offsets } = await source.latestPosition().finally(() => source.close());
  const partitions = Object.keys(offsets).filter((key) => offsets[key] > (record.base.offsets[key] ?? 0));
  return (await keepFirst(storage, UNNOTED, { partitions })).partitions;
}

function markedOutputs(definition: QueryDefinition, record: SharedRecord, storage: Storage): OpenOutputs {
  const { queryId, base } = record;
  const identity = new StreamIdentity(storage, base);
  return async ({ dataflow, signal, opened, fail }) => {
    const rows = opened((await definition.sink.openPartitioned?.({ queryId, fail })) as PartitionedSink);
    const openLetters = async (topics: readonly string[]) =>
      opened(await definition.openPartitionedSideOutput({ queryId, topics }));
    const sink = opened(
      new MarkedSink({
        definition,
        sink: rows,
        letters: new OwedLetters(definition, storage, openLetters),
        notes: new PositionNotes(storage, rows),
        identity,
        scope: dataflow,
        base,
        unnoted: await unnotedPartitions(record, storage, dataflow),
      }),
    );
    const [{ source }] = dataflow.feeds;
    const start = await sink.claim(Object.keys((await source.latestPosition()).offsets), signal);
    // The last writer may have died before it told lag tools of its last batch.
    source.acknowledge(start);
    return [
      { definition, journal: NO_JOURNAL, stores: { operators: [] }, sink, sideOutput: undefined },
      { positions: [start], leftovers: { finished: [], replays: [] } },
    ];
  };
}
