/**
 * npm run check:sql-memory
 *
 * Sends greedy SQL to the built command while it ingests from Kafka. Each query must be refused, with the process never
 * more than twice the limit above its idle size, and ingestion must go on meanwhile. Honest queries must then succeed
 * within the same bound. It reads /proc, so it needs Linux.
 */
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import kafkajs from "kafkajs";
import { verdict } from "../checks/verdicts.ts";
import { BUILT_COMMAND, LISTENING, ROOT, Stage } from "../deploy/stage.ts";
import { GREEDY, HONEST, LIMIT_MB } from "./queries.ts";
import { residentOf, withPeak } from "./resident.ts";

const ORDERS_AT_ONCE = 100;
const PAUSE_MS = 20;
/** A shorter query may fall between two micro-batches. */
const LONGEST_STALL_MS = 1000;

/** Sends orders until it is stopped, and then tells how many. */
async function feed(brokers: string, topic: string): Promise<() => Promise<number>> {
  const kafka = new kafkajs.Kafka({ brokers: brokers.split(","), logLevel: kafkajs.logLevel.NOTHING });
  const producer = kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
  await producer.connect();
  const value = JSON.stringify({ id: 1, customer: "ada", cents: 1 });
  let [sent, isStopped] = [0, false];
  const sending = (async () => {
    for (; !isStopped; await setTimeout(PAUSE_MS)) {
      await producer.send({ topic, messages: Array.from({ length: ORDERS_AT_ONCE }, () => ({ value })) });
      sent += ORDERS_AT_ONCE;
    }
    await producer.disconnect();
    return sent;
  })();
  return () => {
    isStopped = true;
    return sending;
  };
}

await Stage.play(async (stage) => {
  const topic = await stage.ordersTopic();
  const command = [
    BUILT_COMMAND,
    "run",
    join(ROOT, "scripts/sql-memory/pipeline.ts"),
    "--port=0",
    "--query-timeout=120",
  ];
  const service = stage.start(command, { env: { ...process.env, ...topic } });
  const url = await service.says(LISTENING);
  const ask = async (sql: string) => {
    const reply = await fetch(`${url}/v1/query`, { method: "POST", body: JSON.stringify({ sql }) });
    const body = (await reply.json()) as { rows?: { n: number }[]; error?: { code: string } };
    return { outcome: `${reply.status} ${body.error?.code ?? body.rows?.[0]?.n}`, n: body.rows?.[0]?.n ?? 0 };
  };
  // A lookup starts no thread, so the idle size has none in it.
  const ingested = async () => (await ask("SELECT orders AS n FROM totals WHERE customer = 'ada'")).n;
  const stopFeed = await feed(topic.MILLRACE_BROKERS, topic.ORDERS_TOPIC);
  let sent: number;
  try {
    await service.until("orders come in", async () => (await ingested()) > 0);
    const idleMb = residentOf(service.pid).nowMb;
    console.log(`Idle at ${idleMb.toFixed(0)} MiB. The limit is ${LIMIT_MB} MiB. Peaks are above idle.`);
    const attempt = async (name: string, sql: string, expected: string) => {
      const before = await ingested();
      const beganMs = performance.now();
      const { result, peakMb } = await withPeak(service.pid, () => ask(sql));
      const orders = (await ingested()) - before;
      const misses = [
        result.outcome !== expected && `${result.outcome}, not ${expected}`,
        peakMb - idleMb > 2 * LIMIT_MB && "over twice the limit",
        performance.now() - beganMs > LONGEST_STALL_MS && orders === 0 && "nothing was ingested",
      ];
      const figures = `${(peakMb - idleMb).toFixed(0).padStart(4)} MiB, ${String(orders).padStart(6)} orders meanwhile`;
      verdict(
        `${figures}, ${result.outcome}: ${name}`,
        misses.find((miss) => miss !== false),
      );
    };
    for (const [name, sql] of Object.entries(GREEDY)) await attempt(name, sql, "400 MEMORY_LIMIT_EXCEEDED");
    for (const [name, [sql, n]] of Object.entries(HONEST)) await attempt(name, sql, `200 ${n}`);
    const highestMb = residentOf(service.pid).highestMb - idleMb;
    verdict(
      `the kernel's high-water mark is ${highestMb.toFixed(0)} MiB above idle`,
      highestMb <= 2 * LIMIT_MB ? undefined : "over twice the limit",
    );
  } finally {
    sent = await stopFeed();
  }
  await service.until("the last orders come in", async () => (await ingested()) >= sent);
  const total = await ingested();
  verdict(`all ${sent} orders are in the table`, total === sent ? undefined : `it has ${total}`);
});
