import { createHash } from "node:crypto";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import type { Postgres } from "../scripts/parts/postgres.ts";
import type { Topics } from "./data/topics.ts";
import { LATEST_DIGEST } from "./data/upserts.ts";
import type { Job } from "./systems/system.ts";
import type { Workload } from "./workloads.ts";

async function digestOfTopic(topics: Topics, topic: string): Promise<[unknown, unknown]> {
  const records = topics.session.read.format("kafka").option("subscribe", topic).load();
  const { rows, hash } = await records.selectExpr("count(*) AS rows", "sum(crc32(concat(key, value))) AS hash").first();
  return [rows, hash];
}

async function digestOfFiles(folder: string): Promise<unknown[]> {
  const connection = await (await DuckDBInstance.create()).connect();
  const columns =
    "id, epoch_us(ts), origin, destination, delay, distance, carrier, flight, status, cancelled, aircraft";
  const result = await connection.runAndReadAll(`SELECT count(*), sum(hash(${columns})) FROM read_parquet($1)`, [
    join(folder, "*.parquet"),
  ]);
  connection.closeSync();
  return result.getRows()[0];
}

/** Wherever a result may be. */
interface Places {
  readonly table: readonly string[];
  readonly topics: Topics;
  readonly postgres: Postgres | undefined;
}

/** A line that is equal for equal results, whatever their order. An empty result is an error, since it proves nothing. */
export async function digestOf({ result }: Workload, job: Job, { table, topics, postgres }: Places): Promise<string> {
  const [rows, hash] = await {
    table: () => [table.length, createHash("sha256").update(table.toSorted().join("\n")).digest("hex").slice(0, 16)],
    topic: () => digestOfTopic(topics, job.name),
    files: () => digestOfFiles(join(job.folder, "output")),
    postgres: async () => (await (postgres as Postgres).sql(LATEST_DIGEST)).split("|"),
  }[result]();
  if (Number(rows) === 0) throw new Error(`${job.name} gave no rows.`);
  return `${rows} rows, hash ${hash}`;
}
