import { randomUUID } from "node:crypto";
import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { Session } from "millrace";
import { verdict } from "../checks/verdicts.ts";
import { startKafka } from "../parts/kafka.ts";
import { createTopic, until, withAdmin } from "../parts/kafka-admin.ts";
import { startS3 } from "../parts/s3.ts";
import { freePorts } from "../parts/server-process.ts";
import { ServiceProcess } from "../parts/service-process.ts";
import { committedRecords, deltaRows, describeDiscrepancy, discrepancy } from "../parts/witnesses.ts";

/** Kills, freezes, adds and removes replicas while they work, and requires each record once in every sink. */

const ROUNDS = 10;
const ROUND_RECORDS = Number(process.argv[2] ?? 2_000_000) / ROUNDS;
const ROUND_BAD_RECORDS = 200;
const PARTITIONS = 12;
const SHOPS = 10;
const GROUP_TIMEOUT_SECONDS = 6;
const PATIENCE_MS = 120_000;
const PIPELINE = fileURLToPath(new URL("pipeline.ts", import.meta.url));

const given = process.env.MILLRACE_TEST_BROKERS;
const kafka = given ? undefined : await startKafka();
const brokers = kafka?.brokers ?? String(given);
const s3 = await startS3();
const topic = `replicas-${randomUUID().slice(0, 8)}`;
const table = `${s3.bucket}/orders`;
const env = { ...process.env, ...s3.env, REPLICAS_TOPIC: topic, REPLICAS_TABLE: table, MILLRACE_LOG_LEVEL: "info" };
const session = new Session({ kafka: { brokers } });
const [queryPort, ...ports] = await freePorts(5);
const urls = ports.map((port) => `http://127.0.0.1:${port}`);
const queryService = new ServiceProcess(["query", "--ingest", urls.join(",")], queryPort, env);
const everStarted = [queryService];
const replicas = new Set<ServiceProcess>();
const startedAtMs = Date.now();
let rounds = 0;

const eventually = (what: string, holds: () => Promise<boolean>) => until(what, holds, PATIENCE_MS);
const logged = (text: string) => everStarted.flatMap(({ lines }) => lines).filter((line) => line.includes(text)).length;

function add(group = ["--group", topic, "--group-timeout", String(GROUP_TIMEOUT_SECONDS)]): ServiceProcess {
  const taken = new Set([...replicas].map(({ url }) => url));
  const port = ports[urls.findIndex((url) => !taken.has(url))];
  const flags = ["--brokers", brokers, "--data-dir", `${s3.bucket}/data`, "--workers", "2", ...group];
  const replica = new ServiceProcess(["ingest", PIPELINE, ...flags], port, env);
  replicas.add(replica);
  everStarted.push(replica);
  return replica;
}

async function remove(replica: ServiceProcess, signal: "SIGKILL" | "SIGTERM"): Promise<void> {
  await replica.end(signal);
  replicas.delete(replica);
}

function settled(members = [...replicas]): Promise<void> {
  const isSettled = async (each: ServiceProcess) => each.groupSize === members.length && (await each.isReady());
  return eventually("the group has settled", async () => (await Promise.all(members.map(isSettled))).every(Boolean));
}

async function withTotals(state: "running" | "standby"): Promise<ServiceProcess> {
  for (const replica of replicas) if ((await replica.query("totals")).state === state) return replica;
  throw new Error(`No replica has the stateful query ${state}.`);
}

/** With `blockMs`, one of the records holds its replica up in synchronous code. */
async function produce(blockMs?: number): Promise<void> {
  const [first, firstBad] = [rounds * ROUND_RECORDS, rounds * ROUND_BAD_RECORDS];
  const block = `CASE WHEN id = ${first} THEN ${blockMs ?? "CAST(NULL AS INT)"} END`;
  const rows = `
    SELECT CAST(id AS STRING) AS key, to_json(struct(id, id % ${SHOPS} AS shop, ${block} AS blockMs)) AS value
    FROM range(${first}, ${first + ROUND_RECORDS})
    UNION ALL SELECT CAST(id AS STRING), concat('bad ', id) FROM range(${firstBad}, ${firstBad + ROUND_BAD_RECORDS})`;
  rounds++;
  await session.sql(rows).write.format("kafka").option("topic", topic).save();
}

/** Produces a round, and strikes as soon as `victim` is seen to be at work on it. */
async function round(title: string, victim: ServiceProcess, strike: () => Promise<unknown>): Promise<void> {
  const read = async () => (await victim.query("to_kafka")).totals.inputRecords;
  const before = await read();
  const struck = eventually("the replica is at work", async () => (await read()) > before).then(strike);
  await Promise.all([produce(), struck]);
  console.log(`${Math.round((Date.now() - startedAtMs) / 1000)} s  ${title}`);
}

async function freeze(victim: ServiceProcess, meanwhile: () => Promise<void>): Promise<void> {
  victim.signal("SIGSTOP");
  await settled([...replicas].filter((replica) => replica !== victim));
  await meanwhile();
  victim.groupSize = 0;
  victim.signal("SIGCONT");
  await settled();
}

async function checkTotals(when: string): Promise<void> {
  const orders = (rounds * ROUND_RECORDS) / SHOPS;
  const idsOf = (shop: number) => orders * shop + (SHOPS * orders * (orders - 1)) / 2;
  const expected = Array.from({ length: SHOPS }, (_, shop) => ({ shop, orders, ids: idsOf(shop) }));
  let found: unknown[] = [];
  await eventually("the totals are right", async () => {
    found = await queryService.sql("SELECT * FROM totals ORDER BY shop");
    return isDeepStrictEqual(found, expected);
  }).catch((cause) => {
    throw new Error(`The totals ${when} are ${JSON.stringify(found)}.`, { cause });
  });
  verdict(`the query service gives the right totals ${when}`, undefined);
}

/** Goes by the offsets that queries publish for lag tools. */
function caughtUp(): Promise<void> {
  return withAdmin(brokers, (admin) =>
    eventually("the stateless queries have caught up", async () => {
      const groups = ["to_kafka", "to_delta"].map((name) => admin.fetchOffsets({ groupId: `${topic}-${name}` }));
      const done = (await Promise.all(groups)).map(([{ partitions }]) => partitions.reduce((n, p) => n + +p.offset, 0));
      return done.every((offsets) => offsets === rounds * (ROUND_RECORDS + ROUND_BAD_RECORDS));
    }),
  );
}

/** What is wrong, unless the numbers in `lines` are those from 0 up to `count`, once each. */
function onceEach(lines: readonly string[], count: number): string | undefined {
  const numbers = lines.map((line) => /-?\d+/.exec(line)?.[0] ?? line);
  return describeDiscrepancy(
    discrepancy(
      numbers,
      Array.from({ length: count }, (_, id) => String(id)),
    ),
  );
}

async function disturb(): Promise<void> {
  const alone = add([]);
  await eventually("the lone process is ready", () => alone.isReady());
  await round("killed a process with no group", alone, () => remove(alone, "SIGKILL"));
  for (let count = 0; count < 3; count++) add();
  await settled();

  let victim = await withTotals("running");
  await round("killed the owner of the stateful query", victim, () => remove(victim, "SIGKILL"));
  await settled();
  await checkTotals("after a kill");
  victim = await withTotals("running");
  await round("added a replica", victim, async () => add());
  await settled();

  victim = await withTotals("running");
  await round("froze the owner", victim, () => freeze(victim, () => checkTotals("while the old owner is frozen")));
  victim = await withTotals("standby");
  await round("froze another, and woke it while the others work", victim, () => freeze(victim, produce));
  victim = await withTotals("standby");
  await round("killed one and added two", victim, () => remove(victim, "SIGKILL").then(() => [add(), add()]));
  await settled();
  victim = await withTotals("running");
  await round("stopped the owner gracefully", victim, () => remove(victim, "SIGTERM"));
  await settled();

  const joins = logged("Joined the group");
  await produce(1500 * GROUP_TIMEOUT_SECONDS);
  await caughtUp();
  const rejoins = logged("Joined the group") - joins;
  verdict("user code that blocks past the timeout costs no rebalance", rejoins > 0 ? `${rejoins} joins` : undefined);
  await checkTotals("in the group");

  await Promise.all([...replicas].map((replica) => remove(replica, "SIGKILL")));
  await produce();
  add([]);
  await caughtUp();
  await checkTotals("back in one process");
}

try {
  for (const name of [topic, `${topic}-out`, `${topic}-dead`]) await createTopic(brokers, name, PARTITIONS);
  await disturb();
  await Promise.all([...replicas].map((replica) => remove(replica, "SIGTERM")));
  const [records, bad] = [rounds * ROUND_RECORDS, rounds * ROUND_BAD_RECORDS];
  verdict(`${records} records once each in Kafka`, onceEach(await committedRecords(brokers, `${topic}-out`), records));
  verdict(`${records} records once each in Delta on S3`, onceEach(await deltaRows(table, env), records));
  verdict(`${bad} dead letters once each`, onceEach(await committedRecords(brokers, `${topic}-dead`), bad));
} finally {
  await Promise.all(everStarted.map((each) => each.end("SIGKILL")));
  const logs = mkdtempSync(join(tmpdir(), "millrace-replicas-"));
  for (const [index, { lines }] of everStarted.entries()) writeFileSync(join(logs, `${index}.log`), lines.join("\n"));
  console.log(`logs: ${logs}`);
  await session.close();
  await Promise.all([s3.stop(), kafka?.stop()]);
}
