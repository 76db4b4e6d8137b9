import { MillraceError } from "../../../../platform/error.ts";
import { type Batch, filterBatch } from "../../../columns/batch.ts";
import { NO_REFUSALS, outlivesRefusals, refusedInBatch } from "../../../streaming/commit/refusals.ts";
import type { BatchWriteRequest, Connector, ConnectorContext } from "../../connector.ts";
import { openLog } from "../connection/open-log.ts";
import { invalidSetting } from "../connection/options.ts";
import { PartitionTransactions } from "../group/partition-transactions.ts";
import { parseSinkOptions } from "./options.ts";
import { RecordWriter } from "./record-writer.ts";
import { RowRecords } from "./row-records.ts";
import { prepareTableTopics } from "./table-topics.ts";
import { type Lessons, TopicRules } from "./topic-rules.ts";
import { BatchTransactions } from "./transactions.ts";

function refusePartitionBy({ partitionBy }: { readonly partitionBy: readonly string[] }): void {
  if (partitionBy.length === 0) return;
  throw invalidSetting("The kafka sink does not take partitionBy. Give the rows a `key` or a `partition` column.");
}

export const kafkaSink: NonNullable<Connector["writeStream"]> = async (request, context) => {
  refusePartitionBy(request);
  const options = parseSinkOptions(request.options);
  const isTable = request.outputMode === "changes" && request.updatesRows === true;
  const records = new RowRecords(request.schema, options.topic, isTable);
  const topics = options.topic === undefined ? [] : [options.topic];
  const add = (batch: Batch, writer: RecordWriter) => records.write(batch, writer, Math.floor(context.clock.nowMs()));
  const lessons: Lessons = new Map();
  const connect = async (queryId: string) => {
    const log = await openLog(options.connection, context.kafka);
    const rules = new TopicRules(log, lessons);
    const screen = (batch: Batch) => records.screen(batch, rules, options);
    return { log, rules, screen, name: `${queryId}-sink`, topics, options, logger: context.logger };
  };
  const name = `kafka ${options.topic ?? "(topic column)"}`;
  return {
    name,
    ...(isTable && { destination: name, keyColumns: records.keyColumns, replacesByKey: true, holdsWholeBatch: true }),
    async open({ queryId }) {
      const parts = await connect(queryId);
      if (isTable) await prepareTableTopics(parts);
      const transactions = await BatchTransactions.open(parts);
      // A key that no broker takes was never written, and needs no tombstone.
      const writable = async (batch: Batch) => filterBatch(batch, outlivesRefusals(batch, await parts.screen(batch)));
      return {
        committedBatchId: transactions.committedBatchId,
        marks: transactions,
        timeLimitMs: transactions.timeLimitMs,
        screen: async (batch) => (batch.retracts ? NO_REFUSALS : parts.screen(batch)),
        write: (rows, info) =>
          transactions.write(info, async (writer) => {
            for await (const batch of rows) await add(batch.retracts ? await writable(batch) : batch, writer);
          }),
        close: () => transactions.close(),
      };
    },
    async openPartitioned({ queryId }) {
      const parts = await connect(queryId);
      return Object.assign(await PartitionTransactions.open({ ...parts, add }), { screen: parts.screen });
    },
  };
};

/** Retries repeat nothing, but there is no transaction, which a long write would outlast: a failed write leaves a part. */
export async function writeToKafka(
  rows: AsyncIterable<Batch>,
  request: BatchWriteRequest,
  context: ConnectorContext,
): Promise<void> {
  if (request.mode === "overwrite" || request.mode === "ignore") {
    throw new MillraceError(
      "UNSUPPORTED_SAVE_MODE",
      `A topic can only be appended to, so the mode cannot be ${request.mode}.`,
    );
  }
  refusePartitionBy(request);
  const options = parseSinkOptions(request.options);
  const records = new RowRecords(request.schema, options.topic);
  const log = await openLog(options.connection, context.kafka);
  const close = () => log.close();
  request.signal.addEventListener("abort", close);
  try {
    const rules = new TopicRules(log);
    const writer = new RecordWriter(rules, await log.openProducer(), options);
    for await (const batch of rows) {
      for (const [row, error] of await records.screen(batch, rules, options)) throw refusedInBatch(batch, row, error);
      await records.write(batch, writer, Math.floor(context.clock.nowMs()));
    }
    await writer.flush();
  } finally {
    request.signal.removeEventListener("abort", close);
    close();
  }
}
