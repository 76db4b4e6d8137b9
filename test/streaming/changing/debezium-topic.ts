import { expect } from "vitest";
import { type DataFrame, type Dataset, type SessionOptions, t } from "../../../entry/index.ts";
import { type EmbeddedLog, StreamTest } from "../../../entry/testing.ts";
import { type Line, recordingLogger } from "../harness.ts";

export type TopicRecord = Parameters<EmbeddedLog["append"]>[1][number];

export const Customer = t.struct({ id: t.int(), name: t.string(), note: t.string().nullable() });

export const UNAVAILABLE = "__debezium_unavailable_value";

export const customers = (sequenceBy?: string) => (records: DataFrame) =>
  records.applyDebezium(Customer, { keys: ["id"], sequenceBy });

const payloadOf = (data: unknown) =>
  data === null || typeof data === "string" || data instanceof Uint8Array ? data : JSON.stringify(data);

/** Text and bytes go as they are, and anything else as JSON. */
export function record(key: unknown, value: unknown, rest: Partial<TopicRecord> = {}): TopicRecord {
  return { partition: 0, key: payloadOf(key), value: payloadOf(value), ...rest };
}

export interface Outcome {
  /** Each row's values as text, with spaces between, sorted. */
  readonly rows: string[];
  /** The code and the cause of each bad record. */
  readonly bad: string[];
  readonly warnings: string[];
}

interface Settings {
  readonly session?: SessionOptions;
  readonly options?: Readonly<Record<string, string>>;
}

const texts = async (table: Dataset<unknown>) => {
  const values = (await table.columns()).map((name) => `coalesce(CAST(\`${name}\` AS STRING), 'null')`);
  const rows = await table.selectExpr(`concat_ws(' ', ${values}) AS line`).collect();
  return rows.map(({ line }) => String(line)).sort();
};

/**
 * Streams a topic of two partitions into a live table, with a restart after each of `batches`. After each, the table
 * must equal what the same program gives in batch.
 */
export async function mirror(
  program: (records: DataFrame) => Dataset<unknown>,
  batches: readonly (TopicRecord | readonly TopicRecord[])[],
  { session, options = {} }: Settings = {},
): Promise<Outcome> {
  const lines: Line[] = [];
  const source = { subscribe: "db", startingOffsets: "earliest" };
  const test = await StreamTest.start(
    ({ readStream }) => ({
      mirror: program(readStream.format("kafka").options(source).load()).writeStream.format("live").options(options),
    }),
    { topics: { db: 2 }, session: { ...session, logger: recordingLogger(lines) } },
  );
  try {
    const bad: string[] = [];
    let rows: string[] = [];
    for (const batch of batches) {
      test.log.append("db", [batch].flat());
      await test.processAllAvailable();
      const faults = await test.session.sql("SELECT code, cause FROM system.bad_records ORDER BY offset").collect();
      bad.push(...faults.map(({ code, cause }) => `${code}: ${cause}`));
      await test.restart();
      rows = await texts(test.session.table("mirror"));
      if (options.deadLetterTopic !== undefined) continue;
      expect(await texts(program(test.session.read.format("kafka").options(source).load()))).toEqual(rows);
    }
    return { rows, bad, warnings: [...new Set(lines.map(({ message }) => message))] };
  } finally {
    await test.stop();
  }
}
