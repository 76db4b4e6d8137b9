// `npm start`: replays real flights into a topic at a pace that a person can watch, and runs pipeline.ts on them.
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { Command } from "commander";
import { Session, type SessionOptions, t } from "millrace";
import { EmbeddedLog } from "millrace/testing";
import { sqlOptions, stopSignal } from "../../cli/commands/serve.ts";
import {
  type IngestFlags,
  ingestFlags,
  type ServiceFlags,
  type SqlFlags,
  serviceFlags,
  sqlFlags,
} from "../../cli/flags.ts";
import { parsePartitionKey } from "../../engine/connectors/kafka/log.ts";
import type { StreamingQueryProgress } from "../../engine/streaming/query/progress.ts";
import { MillraceError, messageOf } from "../../platform/error.ts";
import { createLogger } from "../../platform/logger.ts";
import { CACHE } from "../../scripts/parts/cache.ts";
import { startKafka } from "../../scripts/parts/kafka.ts";
import { withAdmin } from "../../scripts/parts/kafka-admin.ts";
import { hasJava } from "../../scripts/parts/maven.ts";
import { openService } from "../../services/query/service.ts";
import { departures } from "./records.ts";

const TOPIC = "flights";
const PARTITIONS = 8;
/** About an hour and a half of 2001 each second. */
const RECORDS_PER_TICK = 100;
const TICK_MS = 100;

const command = new Command("npm start --");
for (const option of [...serviceFlags(), ...ingestFlags(), ...sqlFlags()]) {
  if (option.name() !== "available-now") command.addOption(option);
}
const flags = command.parse().opts<ServiceFlags & IngestFlags & SqlFlags>();
const cleanUps: (() => unknown)[] = [];
const stop = new AbortController();
const stopped = stop.signal;

interface ChosenKafka {
  readonly kafka: NonNullable<SessionOptions["kafka"]>;
  readonly description: string;
}

function embeddedLog(reason: string): ChosenKafka {
  const log = new EmbeddedLog();
  log.createTopic(TOPIC, { partitions: PARTITIONS });
  return { kafka: log, description: `the embedded log, since ${reason}` };
}

async function realKafka(brokers: string, which: string): Promise<ChosenKafka> {
  const topics = [{ topic: TOPIC, numPartitions: PARTITIONS }];
  await withAdmin(brokers, (admin) => admin.createTopics({ topics })).catch((error) => {
    throw new MillraceError(
      "KAFKA_UNREACHABLE",
      `Cannot make the topic ${TOPIC} at ${brokers}: ${messageOf(error)}. Check MILLRACE_BROKERS, or unset it.`,
    );
  });
  return { kafka: { brokers }, description: `${which} at ${brokers}` };
}

async function chooseKafka(): Promise<ChosenKafka> {
  if (flags.brokers !== undefined) {
    console.log(`Connecting to ${flags.brokers}...`);
    return realKafka(flags.brokers, "your Kafka");
  }
  if (!hasJava()) return embeddedLog("Java or Maven is missing");
  console.log("Starting a local Apache Kafka...");
  const local = await startKafka().catch((error) => {
    stopped.throwIfAborted();
    console.error(messageOf(error));
  });
  if (local === undefined) return embeddedLog("a local Kafka did not start");
  cleanUps.push(() => local.stop());
  return realKafka(local.brokers, "a local Apache Kafka");
}

/** A checkpoint belongs to its topic, and the demo's own topic does not outlive it. */
function chooseDataDir(): string {
  if (command.getOptionValueSource("dataDir") !== "default") return flags.dataDir;
  mkdirSync(CACHE, { recursive: true });
  const folder = mkdtempSync(join(CACHE, "demo-"));
  cleanUps.push(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The embedded log is in memory, so it keeps only what the query may still read. */
function dropWhatWasRead(log: EmbeddedLog, { sources }: StreamingQueryProgress): void {
  for (const [key, offset] of Object.entries(sources[0].startOffset)) {
    log.deleteRecords(TOPIC, parsePartitionKey(key).partition, offset);
  }
}

/** Goes on after the flights that the topic already holds. */
async function replay(session: Session): Promise<void> {
  const KeyValue = t.struct({ key: t.string(), value: t.string() });
  const held = await session.read.format("kafka").option("subscribe", TOPIC).load().count();
  let records: { key: string; value: string }[] = [];
  for await (const departure of departures(session)) {
    if (stopped.aborted) return;
    if (departure.id <= held) continue;
    records.push({ key: departure.origin, value: JSON.stringify(departure) });
    if (records.length < RECORDS_PER_TICK) continue;
    await Promise.all([
      session.createDataset(records, KeyValue).write.format("kafka").option("topic", TOPIC).save(),
      setTimeout(TICK_MS),
    ]);
    records = [];
  }
}

async function main(): Promise<void> {
  const { kafka, description } = await chooseKafka();
  if (stopped.aborted) return;
  const service = await openService({
    ...flags,
    pipeline: {
      file: fileURLToPath(new URL("pipeline.ts", import.meta.url)),
      brokers: kafka instanceof EmbeddedLog ? undefined : String(kafka.brokers),
    },
    ingest: { dataDir: chooseDataDir(), workers: flags.workers },
    sql: sqlOptions(flags),
    session: { kafka },
    logger: createLogger("warn"),
  });
  cleanUps.push(() => service.stop());
  if (kafka instanceof EmbeddedLog) service.supervisor?.onProgress((_, progress) => dropWhatWasRead(kafka, progress));
  await service.supervisor?.start();
  const sql =
    "SELECT window.start, origin, flights, round(delay, 1) AS delay FROM delays ORDER BY flights DESC LIMIT 5";
  const token = command.getOptionValueSource("token") === "env" ? "$MILLRACE_TOKEN" : "YOUR_TOKEN";
  const authorization = flags.token ? ` -H "authorization: Bearer ${token}"` : "";
  console.log(`
Replaying the US departures of 2001 into the topic "${TOPIC}" of ${description}.

  Console  ${service.url}
  Metrics  ${service.url}/metrics

  curl -s ${service.url}/v1/query${authorization} -H 'content-type: application/json' -d '${JSON.stringify({ sql })}'

Ctrl-C stops everything.`);
  const producer = new Session({ kafka });
  cleanUps.push(() => producer.close());
  await replay(producer);
  if (!stopped.aborted) console.log("Every flight has been replayed. The service runs on until Ctrl-C.");
}

const interrupted = stopSignal().then(() => stop.abort());
try {
  // Ctrl-C waits only a moment for a broker that is still starting, or that never answers.
  await Promise.race([main(), interrupted.then(() => setTimeout(1000))]);
  await interrupted;
} catch (error) {
  if (!stopped.aborted) {
    console.error(error instanceof MillraceError ? `error [${error.code}]: ${error.message}` : error);
    process.exitCode = 1;
  }
}
for (const cleanUp of cleanUps.toReversed()) await cleanUp();
process.exit();
