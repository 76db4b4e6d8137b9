import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { startDebezium } from "../parts/debezium.ts";
import { startKafka } from "../parts/kafka.ts";
import { createTopic, until, withAdmin } from "../parts/kafka-admin.ts";
import { startPostgres } from "../parts/postgres.ts";
import { freePorts } from "../parts/server-process.ts";
import { ServiceProcess } from "../parts/service-process.ts";
import { Bank } from "./bank.ts";
import { judgeTables, judgeTopics } from "./judge.ts";
import { DEAD_LETTERS, TABLES, TOPIC_PREFIX, TOPICS } from "./tables.ts";

/**
 * Real Debezium reads a real PostgreSQL into Kafka while pgbench changes it, and the built command is killed again and
 * again. Its live tables must then equal PostgreSQL's own answers.
 *
 * Usage: npm run check:debezium -- [--short] [--without-deletes]
 *
 * --short has 3 kills in place of 20. --without-deletes hides deletes and truncates from the pipeline, and should fail.
 */

const PIPELINE = fileURLToPath(new URL("pipeline.ts", import.meta.url));
const PARTITIONS = 3;
const PATIENCE_MS = 180_000;
const MOST_LIFE_MS = 2000;

const flag = { type: "boolean", default: false } as const;
const { values: flags } = parseArgs({ options: { short: flag, "without-deletes": flag } });
const kills = flags.short ? 3 : 20;

const note = (what: string) => console.log(`${process.uptime().toFixed(0).padStart(4)} s  ${what}`);

/** Waits until `isDone` holds of how far each query has committed, in records of all its partitions. */
async function untilRead(service: ServiceProcess, what: string, isDone: (name: string, records: number) => boolean) {
  const hasRead = async () => {
    if (service.hasEnded) return true;
    const queries = await service.queries();
    const done = queries.filter(({ name, lastProgress }) => {
      const offsets = lastProgress?.sources.flatMap(({ endOffset }) => Object.values(endOffset));
      return (
        offsets !== undefined &&
        isDone(
          name,
          offsets.reduce((sum, offset) => sum + offset, 0),
        )
      );
    });
    return done.length === Object.keys(TABLES).length;
  };
  const isInTime = await until(what, hasRead, PATIENCE_MS, 100).then(
    () => true,
    () => false,
  );
  if (isInTime && !service.hasEnded) return;
  throw new Error(
    `Millrace stopped short of this: ${what}. Its last output was:\n${service.lines.slice(-20).join("\n")}`,
  );
}

async function recordsIn(brokers: string, topic: string): Promise<number> {
  const partitions = await withAdmin(brokers, (admin) => admin.fetchTopicOffsets(topic));
  return partitions.reduce((sum, { high }) => sum + Number(high), 0);
}

const endings: (() => unknown)[] = [];
function endedLater<Part extends { stop(): unknown }>(part: Part): Part {
  endings.unshift(() => part.stop());
  return part;
}

try {
  const folder = mkdtempSync(join(tmpdir(), "millrace-debezium-check-"));
  endings.unshift(() => rmSync(folder, { recursive: true, force: true }));
  const postgres = endedLater(await startPostgres());
  const bank = new Bank(postgres);
  const [{ brokers }] = await Promise.all([startKafka().then(endedLater), bank.create()]);
  for (const topic of [...Object.values(TOPICS), DEAD_LETTERS]) await createTopic(brokers, topic, PARTITIONS);
  const connector = {
    "topic.prefix": TOPIC_PREFIX,
    "table.include.list": "public.pgbench_accounts,public.pgbench_history",
    "skipped.operations": "none",
    // Keys keep their schemas, so that both forms are read.
    "value.converter": "org.apache.kafka.connect.json.JsonConverter",
    "value.converter.schemas.enable": false,
  };
  endedLater(await startDebezium({ brokers, postgresPort: postgres.port, connector }));
  note("PostgreSQL, Kafka and Debezium run");

  const [port] = await freePorts(1);
  const args = ["run", PIPELINE, "--brokers", brokers, "--data-dir", folder];
  const env = { ...process.env, DEBEZIUM_WITHOUT_DELETES: flags["without-deletes"] ? "1" : "" };
  // The number of workers changes at each start, which must not change the result.
  const start = (life: number) => new ServiceProcess([...args, "--workers", String(1 + (life % 2))], port, env);
  let service = start(0);
  endings.unshift(() => Promise.all([service.end("SIGKILL"), bank.stopLoad()]));
  bank.startLoad();
  for (let kill = 1; kill <= kills; kill++) {
    await untilRead(service, "every query commits a batch", () => true);
    if (kill === Math.ceil(kills / 2)) await bank.truncateHistory();
    await delay(Math.random() * MOST_LIFE_MS);
    bank.requireLoad();
    await service.end("SIGKILL");
    note(`kill ${kill} of ${kills}`);
    service = start(kill);
  }
  await untilRead(service, "every query commits a batch", () => true);
  await bank.stopLoad();
  await bank.untilDelivered(PATIENCE_MS);
  const [accounts, history] = [await recordsIn(brokers, TOPICS.accounts), await recordsIn(brokers, TOPICS.history)];
  const hasAll = (name: string, records: number) => records >= accounts + (name === "tellers" ? history : 0);
  await untilRead(service, "every query catches up", hasAll);
  note(`Millrace has read all ${accounts + history} records`);
  await judgeTables(postgres, service);
  await judgeTopics(brokers);
} finally {
  for (const end of endings) await end();
}
