import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual } from "node:util";
import { Session } from "millrace";
import { verdict } from "../checks/verdicts.ts";
import { cachedPart, runQuietly } from "../parts/cache.ts";
import { startKafka } from "../parts/kafka.ts";
import { createTopic, until } from "../parts/kafka-admin.ts";
import { freePorts } from "../parts/server-process.ts";
import { BUILT_MAIN, ServiceProcess } from "../parts/service-process.ts";
import { committedRecords, deltaRows, describeDiscrepancy, discrepancy } from "../parts/witnesses.ts";

/**
 * Builds an earlier release from git, kills it in the middle of its work, and requires this one to go on from there with
 * each record once: alone, as a group, and in a group that has both. Usage: npm run check:upgrade -- [COMMIT]
 */

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const PIPELINE = fileURLToPath(new URL("pipeline.ts", import.meta.url));
const FORMAT_1_RELEASE = "23f5fad";
const ROUND_RECORDS = 100_000;
const BAD_ONE_IN = 500;
const PARTITIONS = 6;
const PATIENCE_MS = 180_000;

const commit = process.argv[2] ?? FORMAT_1_RELEASE;
const release = cachedPart("release", [commit], (folder) => {
  runQuietly("git", ["archive", "--output", join(folder, "source.tar"), commit], ROOT);
  runQuietly("tar", ["-xf", "source.tar"], folder);
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  runQuietly(process.execPath, ["scripts/build.mjs"], folder);
});
const MAINS = { old: join(release, "dist/cli/main.js"), new: BUILT_MAIN };
type Build = keyof typeof MAINS;

const kafka = await startKafka();
const { brokers } = kafka;
const session = new Session({ kafka: { brokers } });
const folder = mkdtempSync(join(tmpdir(), "millrace-upgrade-"));

/** Each stage is the processes that work on one round of records, and are killed as soon as they have begun. */
async function check(topic: string, isGroup: boolean, stages: readonly (readonly Build[])[]): Promise<void> {
  const table = join(folder, `${topic}-table`);
  const env = { ...process.env, REPLICAS_TOPIC: topic, REPLICAS_TABLE: table };
  const flags = ["--brokers", brokers, "--data-dir", join(folder, topic), "--workers", "1"];
  const args = ["run", PIPELINE, ...flags, ...(isGroup ? ["--group", topic, "--group-timeout", "6"] : [])];
  const start = async (build: Build) => new ServiceProcess(args, (await freePorts(1))[0], env, [MAINS[build]]);
  const eventually = (what: string, holds: () => Promise<boolean>) => until(`${topic}: ${what}`, holds, PATIENCE_MS);
  for (const name of [topic, `${topic}-out`, `${topic}-dead`]) await createTopic(brokers, name, PARTITIONS);

  for (const [round, builds] of stages.entries()) {
    const services = await Promise.all(builds.map(start));
    const isSettled = async (each: ServiceProcess) =>
      (await each.isReady()) && each.groupSize === (isGroup ? builds.length : 0);
    await eventually("all are ready", async () => (await Promise.all(services.map(isSettled))).every(Boolean));
    const read = async () => (await services[0].query("to_kafka")).totals.inputRecords;
    const before = await read();
    // The last partition is quiet until the last round.
    const partition = `CAST(id % ${round === stages.length - 1 ? PARTITIONS : PARTITIONS - 1} AS INT)`;
    const value = `IF(id % ${BAD_ONE_IN} = 0, concat('bad ', id), to_json(struct(id, 0 AS shop)))`;
    const rows = `SELECT ${partition} AS partition, ${value} AS value FROM range(${round * ROUND_RECORDS}, ${(round + 1) * ROUND_RECORDS})`;
    const producing = session.sql(rows).write.format("kafka").option("topic", topic).save();
    await eventually("one is at work", async () => (await read()) > before);
    await Promise.all([producing, ...services.map((each) => each.end("SIGKILL"))]);
  }

  const ids = Array.from({ length: stages.length * ROUND_RECORDS }, (_, id) => id);
  const [good, bad] = [ids.filter((id) => id % BAD_ONE_IN !== 0), ids.filter((id) => id % BAD_ONE_IN === 0)];
  const last = await start("new");
  const hasCaughtUp = async () => (await last.queries()).every(({ state, lag }) => state === "running" && lag === 0);
  await eventually("it has caught up", hasCaughtUp);
  const totals = await last.sql("SELECT orders FROM totals");
  await last.end("SIGTERM");
  const judge = (what: string, found: string[], expected: string[]) =>
    verdict(`${topic}: ${expected.length} ${what} once each`, describeDiscrepancy(discrepancy(found, expected)));
  judge("records in Kafka", await committedRecords(brokers, `${topic}-out`), good.map(String));
  judge(
    "rows in Delta",
    await deltaRows(table),
    good.map((id) => JSON.stringify({ id })),
  );
  judge(
    "dead letters",
    await committedRecords(brokers, `${topic}-dead`),
    bad.map((id) => `bad ${id}`),
  );
  const isRight = isDeepStrictEqual(totals, [{ orders: good.length }]);
  verdict(`${topic}: the live table's count`, isRight ? undefined : JSON.stringify(totals));
}

try {
  await check("alone", false, [["old"], ["old"], ["new"]]);
  await check("group", true, [
    ["old", "old"],
    ["old", "old"],
    ["new", "new"],
  ]);
  await check("rolling", true, [
    ["old", "old"],
    ["old", "new"],
    ["new", "new"],
  ]);
} finally {
  await session.close();
  await kafka.stop();
  rmSync(folder, { recursive: true, force: true });
}
