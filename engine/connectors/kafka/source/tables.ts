import { MillraceError } from "../../../../platform/error.ts";
import type { ReadRequest } from "../../../plan/syntax/query.ts";
import type { Position, StreamTable, Table } from "../../../plan/table.ts";
import type { ConnectorContext } from "../../connector.ts";
import { openLog } from "../connection/open-log.ts";
import type { ConnectionOptions } from "../connection/options.ts";
import { describePartition, parsePartitionKey } from "../log.ts";
import { batchOfRun, recordSchema } from "../records/record-columns.ts";
import { parseSourceOptions, type SourceOptions } from "./options.ts";
import { KafkaSource } from "./stream-source.ts";
import { selectsTopic } from "./subscription.ts";
import { TopicReader } from "./topic-reader.ts";

function optionsOf(request: ReadRequest, kind: "batch" | "stream"): SourceOptions {
  if (request.schema !== undefined) {
    throw new MillraceError(
      "INVALID_OPTION",
      "The kafka source has a fixed schema. Load it without one, and decode its `value` with from_json or the like.",
    );
  }
  if (request.paths.length > 0) {
    throw new MillraceError(
      "INVALID_OPTION",
      "The kafka source takes no path. Name the topic in the option `subscribe`.",
    );
  }
  return parseSourceOptions(request.options, kind);
}

/** Kept beside the tables rather than on them, so that printing a plan cannot show a password. */
const connections = new WeakMap<object, ConnectionOptions>();

export function connectionOf(table: object): ConnectionOptions | undefined {
  return connections.get(table);
}

export function kafkaStream(request: ReadRequest, context: ConnectorContext): StreamTable {
  const options = optionsOf(request, "stream");
  const table: StreamTable = {
    kind: "stream",
    name: options.name,
    schema: recordSchema(options.includeHeaders),
    selects: (topic) => selectsTopic(options.selection, topic),
    open: async (open) => new KafkaSource(await openLog(options.connection, context.kafka), options, open, context),
  };
  connections.set(table, options.connection);
  return table;
}

function checkOrder(from: Position, to: Position): void {
  const key = Object.keys(from.offsets).find((each) => from.offsets[each] > to.offsets[each]);
  if (key === undefined) return;
  throw new MillraceError(
    "KAFKA_START_OFFSET_GREATER_THAN_END_OFFSET",
    `The read of ${describePartition(parsePartitionKey(key))} starts at offset ${from.offsets[key]}, ` +
      `which is after its end, ${to.offsets[key]}.`,
  );
}

/** Each scan resolves its offsets anew, so "latest" is the end when the action runs. */
export function kafkaTable(request: ReadRequest, context: ConnectorContext): Table {
  const options = optionsOf(request, "batch");
  return {
    kind: "table",
    name: options.name,
    schema: recordSchema(options.includeHeaders),
    async *scan({ columns, signal }) {
      const reader = new TopicReader(await openLog(options.connection, context.kafka), options, context.logger);
      try {
        const from = await reader.locate(options.start, true);
        const to = await reader.locate(options.end, true);
        checkOrder(from, to);
        for await (const run of reader.read(from, to, signal)) yield batchOfRun(run, columns);
      } finally {
        reader.close();
      }
    },
  };
}
