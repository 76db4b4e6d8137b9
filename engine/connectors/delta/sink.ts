import { MillraceError } from "../../../platform/error.ts";
import { asNullable } from "../../../schemas/data-type.ts";
import type { Batch } from "../../columns/batch.ts";
import type { Table } from "../../plan/table.ts";
import type { PartitionedSink } from "../../streaming/sharing/partitioned-output.ts";
import type { Sink, SinkProvider } from "../../streaming/sink.ts";
import type { ConnectorContext, StreamWriteRequest } from "../connector.ts";
import { scanFiles } from "../files/scan.ts";
import { snapshotOf } from "./snapshot.ts";
import { DeltaWriter } from "./writer.ts";

/** Each commit leaves at least a file for each partition, and readers pay for every file for ever. */
const PREFERRED_INTERVAL_MS = 30_000;

/** The table holds the last batch's id under the query's. A batch with no rows leaves no trace, and replays as none. */
async function openSink(writer: DeltaWriter, appId: string): Promise<Sink> {
  await writer.prepareTable();
  const committedBatchId = (await writer.log.latest()).transactions.get(appId)?.version;
  let from = committedBatchId;
  return {
    committedBatchId,
    async write(rows, { batchId, signal }) {
      const marks = [{ appId, from, to: batchId }];
      if (await writer.append(rows, { operation: "STREAMING UPDATE", signal, marks })) from = batchId;
    },
    async close() {},
  };
}

/** Each partition is an application of its own, whose version is the next offset. A claim leaves no trace. */
async function openPartitioned(writer: DeltaWriter, queryId: string): Promise<PartitionedSink> {
  await writer.prepareTable();
  const appIdOf = (partition: string) => `${queryId}-${partition}`;
  const held = new Map<string, number>();
  return {
    async claim(partitions) {
      const { transactions } = await writer.log.latest();
      for (const partition of partitions) {
        const version = transactions.get(appIdOf(partition))?.version;
        if (version !== undefined) held.set(partition, version);
      }
      return new Map([...held].filter(([partition]) => partitions.includes(partition)));
    },
    async write(pieces, ends, signal) {
      async function* rows(): AsyncIterable<Batch> {
        for await (const { content } of pieces) yield content;
      }
      const marks = [...ends].map(([partition, to]) => ({ appId: appIdOf(partition), from: held.get(partition), to }));
      await writer.append(rows(), { operation: "STREAMING UPDATE", signal, marks, alwaysMarks: true });
      for (const [partition, to] of ends) held.set(partition, to);
    },
    async close() {},
  };
}

export function deltaSink(request: StreamWriteRequest, context: ConnectorContext): SinkProvider {
  if (request.outputMode !== "append") {
    throw new MillraceError(
      "DELTA_UNSUPPORTED_OUTPUT_MODE",
      `The delta sink only appends, so it cannot take the output mode ${request.outputMode}. ` +
        "Use append, with a watermark if the query aggregates, or the live sink.",
    );
  }
  const writer = new DeltaWriter(request, context);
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
      if (state.version >= 0) yield* scanFiles(snapshotOf(state, log.storage, context.settings, schema), scan);
    },
  };
  return {
    name,
    table,
    preferredIntervalMs: PREFERRED_INTERVAL_MS,
    open: ({ queryId }) => openSink(writer, queryId),
    openPartitioned: ({ queryId }) => openPartitioned(writer, queryId),
  };
}
