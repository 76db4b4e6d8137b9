import { BINARY, field, structType } from "../../../../schemas/data-type.ts";
import { columnOf } from "../../../columns/builder.ts";
import type { SourceRecord, SourceRecords } from "../../../columns/origin.ts";
import { asBuffer } from "../../../columns/utf8.ts";
import type { Table } from "../../../plan/table.ts";
import type { ConnectorContext } from "../../connector.ts";
import { openLog } from "../connection/open-log.ts";
import { describePartition, partitionKey } from "../log.ts";
import { parseSourceOptions } from "./options.ts";
import { TopicReader } from "./topic-reader.ts";

export interface SampleRequest {
  readonly topic: string;
  readonly count: number;
  /** The source's options, such as `kafka.security.protocol`. */
  readonly options?: Readonly<Record<string, string>>;
  readonly signal?: AbortSignal;
}

/** Markers, aborted records and compaction can leave the last offsets empty. This is as far back as it looks. */
const DEEPEST_OFFSETS = 100_000;

/** A topic's latest committed records, oldest first. It joins no group and commits nothing. */
export async function sampleTopic(
  { topic, count, options = {}, signal = new AbortController().signal }: SampleRequest,
  context: Pick<ConnectorContext, "kafka" | "logger">,
): Promise<SourceRecord[]> {
  const settings = parseSourceOptions({ failOnDataLoss: "false", ...options, subscribe: topic }, "batch");
  const reader = new TopicReader(await openLog(settings.connection, context.kafka), settings, context.logger);
  try {
    const first = await reader.locate(settings.start, true);
    const to = await reader.locate(settings.end, true);
    const keys = Object.keys(first.offsets);
    for (let depth = Math.max(1, count); ; depth *= 8) {
      const offsets = Object.fromEntries(
        keys.map((key) => [key, Math.max(first.offsets[key], to.offsets[key] - depth)]),
      );
      let records: SourceRecord[] = [];
      for await (const run of reader.read({ offsets }, to, signal)) {
        for (let index = Math.max(0, run.length - count); index < run.length; index++) records.push(run.record(index));
        records = records.sort((a, b) => a.timestampMs - b.timestampMs).slice(Math.max(0, records.length - count));
      }
      const isWhole = keys.every((key) => offsets[key] === first.offsets[key]);
      if (records.length >= count || isWhole || depth >= DEEPEST_OFFSETS) return records;
    }
  } finally {
    reader.close();
  }
}

const PARTS = ["key", "value"] as const;

function originOf(record: SourceRecord): SourceRecords {
  return {
    partition: partitionKey(record),
    describe: () => `${describePartition(record)}, offset ${record.offset}`,
    record: () => record,
    headers: () => record.headers,
    header: (_, key) => record.headers.findLast((each) => each.key === String(asBuffer(key)))?.value ?? null,
  };
}

/** The keys and values of a few records, each of which keeps its headers and its place in the topic. */
export function tableOfSample(records: readonly SourceRecord[]): Table {
  return {
    kind: "table",
    name: "kafka sample",
    schema: structType(PARTS.map((part) => field(part, BINARY))),
    async *scan({ columns }) {
      for (const record of records) {
        yield {
          length: 1,
          columns: columns.map((index) => columnOf(BINARY, [record[PARTS[index]]])),
          origin: { records: originOf(record), indexes: null },
        };
      }
    },
  };
}
