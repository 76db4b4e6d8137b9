import { Session } from "../../entry/index.ts";
import { rowDifference, verdict } from "../checks/verdicts.ts";
import type { Postgres } from "../parts/postgres.ts";
import type { ServiceProcess } from "../parts/service-process.ts";
import { comparedColumns, DEAD_LETTERS, TABLES, TOPICS } from "./tables.ts";

/** What the topics must have held for the run to prove anything, as conditions on a record. */
const KINDS = {
  "snapshot reads": `text LIKE '%"op":"r"%'`,
  creates: `text LIKE '%"op":"c"%'`,
  updates: `text LIKE '%"op":"u"%'`,
  deletes: `text LIKE '%"op":"d"%'`,
  tombstones: "text IS NULL",
  truncates: `text LIKE '%"op":"t"%'`,
  "changed keys": "array_contains(headers.key, '__debezium.oldkey')",
  "unavailable values": "contains(text, '__debezium_unavailable_value')",
};

export async function judgeTables(postgres: Postgres, service: ServiceProcess): Promise<void> {
  const theirs = comparedColumns((column) => `(extract(epoch FROM ${column}) * 1000000)::bigint::text`);
  const ours = comparedColumns((column) => `CAST(unix_micros(${column}) AS STRING)`);
  for (const name of Object.keys(TABLES) as (keyof typeof TABLES)[]) {
    const answer = `SELECT ${theirs[name]} FROM (${TABLES[name]}) answer`;
    const expected: unknown[] = JSON.parse(await postgres.sql(`SELECT json_agg(compared) FROM (${answer}) compared`));
    const actual = await service.sql(`SELECT ${ours[name]} FROM ${name}`);
    verdict(`${name} equals PostgreSQL's ${expected.length} rows`, rowDifference(actual, expected));
  }
}

export async function judgeTopics(brokers: string): Promise<void> {
  const session = new Session({ kafka: { brokers } });
  const read = (topics: string) =>
    session.read.format("kafka").option("subscribe", topics).option("includeHeaders", true).load();
  try {
    const counts = Object.entries(KINDS).map(([kind, condition]) => `count_if(${condition}) AS \`${kind}\``);
    const [found] = await read(Object.values(TOPICS).join())
      .selectExpr("CAST(value AS STRING) AS text", "headers")
      .selectExpr(...counts)
      .collect();
    const missing = Object.keys(KINDS).filter((kind) => Number(found[kind]) === 0);
    const summary = Object.entries(found).map(([kind, count]) => `${count} ${kind}`);
    verdict(`Debezium wrote ${summary.join(", ")}`, missing.length > 0 ? `no ${missing.join(" or ")}` : undefined);
    const letters = await read(DEAD_LETTERS).count();
    verdict("no record was set aside", letters > 0 ? `there are ${letters} dead letters` : undefined);
  } finally {
    await session.close();
  }
}
