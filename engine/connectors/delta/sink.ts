import { MillraceError, OutageError } from "../../../platform/error.ts";
import { asNullable } from "../../../schemas/data-type.ts";
import type { Batch } from "../../columns/batch.ts";
import type { Table } from "../../plan/table.ts";
import type { Landmark } from "../../streaming/commit/marks.ts";
import { NO_REFUSALS } from "../../streaming/commit/refusals.ts";
import type { OpenSinkRequest, Sink, SinkProvider } from "../../streaming/commit/sink.ts";
import type { PartitionedSink } from "../../streaming/sharing/partitioned-output.ts";
import type { ConnectorContext, StreamWriteRequest } from "../connector.ts";
import { scanFiles } from "../files/scan.ts";
import { upsertKeyFor } from "../row-key.ts";
import { Changes } from "./changes.ts";
import { checkChangeable, removalOfAll } from "./deletions.ts";
import { lookBack, markIn } from "./marks.ts";
import { snapshotOf } from "./snapshot.ts";
import { type Append, DeltaWriter } from "./writer.ts";

/** Each commit leaves at least a file for each partition, and readers pay for every file for ever. */
const PREFERRED_INTERVAL_MS = 30_000;

const AUDIT_EVERY_MS = 5000;
/** How long a query that stops waits for a compaction. */
const UPKEEP_PATIENCE_MS = 10_000;

/** What the two kinds of sink have in common. It looks after their commits even while the query is idle. */
async function openTable(writer: DeltaWriter, { fail }: OpenSinkRequest) {
  const { log } = writer;
  // What an earlier run knew may have been overwritten, and the checkpoint says which of its commits to look after.
  log.forget();
  await writer.prepareTable();
  const audit = () => log.ownCommits.check(true).catch((error) => error instanceof OutageError || fail?.(error));
  const upkeep = writer.upkeep();
  const timer = setInterval(() => audit().then(() => upkeep.nudge()), AUDIT_EVERY_MS).unref();
  return {
    async append(rows: AsyncIterable<Batch>, append: Omit<Append, "operation">) {
      const isCommitted = await writer.append(rows, { ...append, operation: "STREAMING UPDATE" });
      upkeep.nudge();
      return isCommitted;
    },
    screen: async (rows: Batch) => (rows.retracts ? NO_REFUSALS : writer.screen(rows)),
    landmark: async (): Promise<Landmark> => ({
      tableId: log.tableId,
      location: log.storage.location,
      version: log.known.version,
      receipts: log.ownCommits.receipts,
    }),
    async audit(at: Landmark) {
      const isSame = at.tableId === log.tableId;
      if (isSame && Number(at.version) <= log.known.version) return log.ownCommits.adopt(String(at.receipts));
      // Appends may move to another table. Changes make sense only on top of all that came before.
      if (at.version === 0 || (!isSame && at.location !== log.storage.location && !writer.changesRows)) return;
      throw new MillraceError(
        "DELTA_TABLE_REPLACED",
        `The Delta table ${at.location} has been deleted, replaced or put back to an earlier state, with the rows that ` +
          "this query wrote to it. Put it back, or give the query a new checkpointLocation to write them again.",
      );
    },
    async close() {
      clearInterval(timer);
      await upkeep.finish(UPKEEP_PATIENCE_MS);
      await log.settled();
    },
  };
}

/** What a batch does to the rows that are there. */
interface Effect {
  readonly keyColumns: readonly number[] | undefined;
  readonly replacesAll: boolean;
}

/** The table holds the last batch's id under the query's. A batch with no rows leaves no trace, and replays as none. */
async function openSink(writer: DeltaWriter, request: OpenSinkRequest, effect: Effect): Promise<Sink> {
  const { log } = writer;
  const { location } = log.storage;
  if (writer.changesRows) checkChangeable(await log.latest(), location);
  const { append, screen, close, ...keeper } = await openTable(writer, request);
  const changes = writer.changesRows ? new Changes(effect.keyColumns) : undefined;
  const appId = request.queryId;
  const { transactions } = log.known;
  let from = transactions.get(appId)?.version;
  return {
    committedBatchId: from,
    marks: {
      ...keeper,
      mayCommitLate: true,
      async lookBack(since) {
        const hindsight = await lookBack(log, appId, since);
        // A late commit may have come since the sink was opened.
        from = log.known.transactions.get(appId)?.version;
        return hindsight;
      },
    },
    screen,
    async write(rows, { batchId, attempt = 0, isRetry, signal }) {
      const isCommitted = await append(changes?.added(rows) ?? rows, {
        signal,
        marks: [{ appId, from, to: { at: batchId, attempt } }],
        // Only a mark keeps an earlier attempt from committing late.
        alwaysMarks: isRetry,
        alsoCommit: effect.replacesAll ? (state) => removalOfAll(state, location, writer.nowMs()) : undefined,
        edit: changes?.edit,
      });
      if (isCommitted) from = batchId;
    },
    close,
  };
}

/** Each partition is an application of its own, whose version is the next offset. A claim leaves no trace. */
async function openPartitioned(writer: DeltaWriter, request: OpenSinkRequest): Promise<PartitionedSink> {
  const { append, ...table } = await openTable(writer, request);
  const { log } = writer;
  const appIdOf = (partition: string) => `${request.queryId}-${partition}`;
  const held = new Map<string, number | undefined>();
  return {
    ...table,
    id: log.tableId as string,
    async claim(partitions) {
      const { transactions } = await log.latest();
      const marks = partitions.map((partition) => [partition, markIn(transactions, appIdOf(partition))] as const);
      for (const [partition, mark] of marks) held.set(partition, mark?.at);
      return new Map(marks.flatMap(([partition, mark]) => (mark === undefined ? [] : [[partition, mark]])));
    },
    lookBack: (partition, since) => lookBack(log, appIdOf(partition), since),
    async write(pieces, ends, signal) {
      async function* rows(): AsyncIterable<Batch> {
        for await (const { content } of pieces) yield content;
      }
      const marks = [...ends].map(([partition, to]) => ({ appId: appIdOf(partition), from: held.get(partition), to }));
      await append(rows(), { signal, marks, alwaysMarks: true });
      for (const [partition, { at }] of ends) held.set(partition, at);
    },
  };
}

export function deltaSink(request: StreamWriteRequest, context: ConnectorContext): SinkProvider {
  const isKey = ([name]: [string, string]) => name.toLowerCase() === "key";
  const given = Object.entries(request.options);
  const keyColumns = upsertKeyFor("delta", given.find(isKey)?.[1], request);
  const replacesAll = request.outputMode === "complete";
  const changesRows = !replacesAll && (request.updatesRows === true || keyColumns !== undefined);
  const options = Object.fromEntries(given.filter((entry) => !isKey(entry)));
  const writer = new DeltaWriter({ ...request, options }, context, changesRows);
  const { log } = writer;
  const name = `delta ${log.storage.location}`;
  const schema = asNullable(request.schema);
  const table: Table = {
    kind: "table",
    name,
    schema,
    get id() {
      return log.tableId;
    },
    async *scan(scan) {
      const state = await log.latest();
      if (state.version >= 0)
        yield* scanFiles(snapshotOf(state, log.storage, context.settings, { view: schema }), scan);
    },
  };
  return {
    name,
    table,
    preferredIntervalMs: PREFERRED_INTERVAL_MS,
    destination: request.updatesRows ? "delta" : undefined,
    holdsWholeBatch: changesRows,
    keyColumns,
    removesStaleRows: true,
    replacesByKey: request.updatesRows && keyColumns !== undefined,
    open: (opening) => openSink(writer, opening, { keyColumns, replacesAll }),
    openPartitioned: changesRows ? undefined : (opening) => openPartitioned(writer, opening),
  };
}
