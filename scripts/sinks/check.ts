import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { Session } from "millrace";
import { verdict } from "../checks/verdicts.ts";
import { Random } from "../fuzz/random.ts";
import { startDeltaSpark } from "../parts/delta-spark.ts";
import { startKafka } from "../parts/kafka.ts";
import { createTopic, until, withProducer } from "../parts/kafka-admin.ts";
import { startPostgres } from "../parts/postgres.ts";
import { freePorts } from "../parts/server-process.ts";
import { ServiceProcess } from "../parts/service-process.ts";
import { committedRecords, deltaRows, describeDiscrepancy, discrepancy } from "../parts/witnesses.ts";
import { Ledger } from "./ledger.ts";

/**
 * One stream of inserts, updates and deletes goes to postgres, kafka and delta, while the built command is killed and
 * PostgreSQL and the broker restart. Other people's readers must then find exactly the right table in each.
 *
 * Usage: npm run check:sinks -- [--kills 100] [--seed 1] [--without-spark]
 */

const PIPELINE = fileURLToPath(new URL("pipeline.ts", import.meta.url));
const SINKS = 3;
const RECORDS_PER_SEND = 100;
const MOST_LIFE_MS = 800;
const PATIENCE_MS = 180_000;

const { values: flags } = parseArgs({
  options: { kills: { type: "string" }, seed: { type: "string" }, "without-spark": { type: "boolean" } },
});
const kills = Number(flags.kills ?? 100);
const random = new Random(Number(flags.seed ?? 1));
const ledger = new Ledger(new Random(random.below(2 ** 30)));
const folder = mkdtempSync(join(tmpdir(), "millrace-sinks-"));
const path = join(folder, "accounts");
const [postgres, kafka] = await Promise.all([startPostgres(), startKafka()]);
const { brokers } = kafka;
const session = new Session();
const [port] = await freePorts(1);
const env = { ...process.env, SINKS_DELTA_PATH: path, SINKS_POSTGRES_URL: postgres.url };
const launch = () =>
  new ServiceProcess(["run", PIPELINE, "--brokers", brokers, "--data-dir", folder, "--workers", "1"], port, env);

let records = 0;
/** Produces until `work` is done. No broker restarts meanwhile, so each record is sent exactly once. */
async function underLoad(work: () => Promise<unknown>): Promise<void> {
  let isDone = false;
  const producing = withProducer(brokers, async (producer) => {
    for (; !isDone; await delay(50)) {
      await producer.send({
        topic: "moves",
        messages: Array.from({ length: RECORDS_PER_SEND }, () => ledger.nextRecord()),
      });
      records += RECORDS_PER_SEND;
    }
  });
  const working = work().finally(() => {
    isDone = true;
  });
  await Promise.all([producing, working]);
}

async function untilCommitted(service: ServiceProcess, least: number): Promise<void> {
  const hasAll = async () => {
    const ends = (await service.queries()).map(({ lastProgress }) =>
      Object.values(lastProgress?.sources[0].endOffset ?? {}),
    );
    return ends.filter((offsets) => offsets.reduce((sum, offset) => sum + offset, 0) >= least).length === SINKS;
  };
  await until(`every query has committed ${least} records`, hasAll, PATIENCE_MS, 100).catch((error) => {
    throw new Error(`${error.message} The last output was:\n${service.lines.slice(-20).join("\n")}`);
  });
}

const looks = { postgres: { all: 0, torn: 0 }, delta: { all: 0, torn: 0 } };
function note(sink: keyof typeof looks, total: unknown): void {
  looks[sink].all++;
  if (Number(total) !== 0) looks[sink].torn++;
}

const deltaTotal = async () =>
  (await session.read.format("delta").load(path).selectExpr("sum(cents) AS total").first()).total;

async function lookFor(ms: number): Promise<void> {
  for (const end = performance.now() + ms; performance.now() < end; ) {
    note("postgres", await postgres.sql("SELECT sum(cents) FROM accounts"));
    note("delta", await deltaTotal());
  }
}

/** The topic's last value of each key. It also counts the records that a reader has already had. */
async function topicRows(): Promise<{ rows: string[]; repeats: number }> {
  const latest = new Map<string, string>();
  let repeats = 0;
  for (const line of await committedRecords(brokers, "accounts", "%k %s")) {
    const [key, value] = line.split(" ");
    const [before, now] = [latest.get(key), value].map((text) => (text ? JSON.parse(text).version : undefined));
    if (now === undefined ? before === undefined : now <= before) repeats++;
    latest.set(key, value);
  }
  return { rows: [...latest.values()].filter(Boolean), repeats };
}

async function sparkRows(): Promise<string[]> {
  const spark = startDeltaSpark();
  const rows = await spark.sql(`SELECT * FROM delta.\`${path}\``).finally(() => spark.stop());
  return rows.map((row) => JSON.stringify(row));
}

await createTopic(brokers, "moves", 3);
let service = launch();
try {
  for (let kill = 1; kill <= kills; kill++) {
    const sent = records;
    await underLoad(async () => {
      await untilCommitted(service, sent + 1);
      await lookFor(random.below(MOST_LIFE_MS));
      if (kill % 10 === 2) await postgres.crash().then(() => untilCommitted(service, records));
      if (kill % 25 !== 3) await service.end("SIGKILL");
    });
    if (kill % 25 === 3) {
      await kafka.restart();
      await underLoad(() => untilCommitted(service, records + 1).then(() => service.end("SIGKILL")));
    }
    service = launch();
    if (kill % 10 === 0) console.log(`${kill} of ${kills} kills, ${process.uptime().toFixed(0)} s`);
  }
  await underLoad(() => delay(100));
  await untilCommitted(service, records);
  await service.end("SIGTERM");

  const topic = await topicRows();
  const found = {
    psql: (await postgres.sql("SELECT row_to_json(accounts) FROM accounts")).split("\n"),
    kcat: topic.rows,
    deltalake: await deltaRows(path),
    ...(!flags["without-spark"] && { Spark: await sparkRows() }),
  };
  console.log(`The stream had ${JSON.stringify(ledger.counts)}`);
  for (const [reader, rows] of Object.entries(found))
    verdict(`${reader} reads the ${ledger.rows.length} rows`, describeDiscrepancy(discrepancy(rows, ledger.rows)));
  verdict("the topic repeats no change", topic.repeats > 0 ? `${topic.repeats} repeats` : undefined);
  for (const [sink, { all, torn }] of Object.entries(looks))
    verdict(`${all} looks at ${sink} saw whole batches`, all === 0 || torn > 0 ? `${torn} did not` : undefined);
} finally {
  await service.end("SIGKILL");
  await Promise.all([session.close(), postgres.stop(), kafka.stop()]);
  rmSync(folder, { recursive: true, force: true });
}
