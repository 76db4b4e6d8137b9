import { execFile, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as delay } from "node:timers/promises";
import { promisify } from "node:util";
import kafkajs from "kafkajs";
import { Random } from "../../../scripts/fuzz/random.ts";
import { createTopic } from "../../../scripts/parts/kafka-admin.ts";
import { committedRecords, deltaRows } from "../../../scripts/parts/witnesses.ts";
import { buildVictim } from "./built-victim.ts";
import type { Orders } from "./victim.ts";
import { deadLetterTopic, type Input, PARTITIONS, SINKS, type SinkName, Workload } from "./workload.ts";

const ROUND_RECORDS = 40;
const ROUND_EVERY_MS = 25;
const LONGEST_REPRIEVE_MS = 400;
const PATIENCE_MS = 120_000;
const RESTART_EVERY_KILLS = 25;

export interface KillPlan {
  readonly brokers: string;
  readonly folder: string;
  readonly kills: number;
  readonly seed: number;
  readonly isForgetful?: boolean;
  restartBroker?(): Promise<void>;
  onKill?(kills: number): void;
}

export type Output = Record<SinkName, { readonly rows: string[]; readonly deadLetters: string[] }>;

export interface KillResult {
  readonly disturbed: Output;
  readonly undisturbed: Output;
  /** What each sink should hold, by plain code. */
  readonly expected: Output[SinkName];
  /** How many kills struck a query that had committed a batch since the last one. The others prove less. */
  readonly killsAtWork: Record<SinkName, number>;
}

function placesOf(input: string, folder: string, run: string): Orders["places"] {
  const placesFor = (sink: SinkName) => {
    const name = `${input}-${run}-${sink}`;
    return {
      input,
      name,
      output: sink === "delta" ? join(folder, name) : name,
      checkpoint: join(folder, `${name}-state`),
    };
  };
  return { kafka: placesFor("kafka"), delta: placesFor("delta"), live: placesFor("live") };
}

const topicsOf = (places: Orders["places"]) => [
  places.kafka.output,
  ...SINKS.map((sink) => deadLetterTopic(places[sink].name)),
];

const run = promisify(execFile);

/**
 * What the victim must have printed before its last moments begin: nothing, so that it dies as it starts; "started", so
 * that it dies as it replays a batch; or, most often, a batch of each query, however slow the machine is.
 */
function milestonesOf(random: Random): readonly string[] {
  return random.pick([[], ["started"], ["started"], ...Array<readonly string[]>(7).fill(SINKS)]);
}

interface Life {
  readonly command: readonly string[];
  readonly milestones: readonly string[];
  readonly reprieveMs: number;
  feed(): Promise<void>;
  /** Runs once the queries have started. */
  disturb?(): Promise<void>;
}

/** Starts the queries, feeds them, and kills them. Returns the lines that the victim printed. */
async function liveAndDie({ command, milestones, reprieveMs, feed, disturb }: Life): Promise<Set<string>> {
  const victim = spawn(process.execPath, command, { stdio: ["pipe", "pipe", "pipe"] });
  const exit = once(victim, "close");
  const printed = new Set<string>();
  createInterface(victim.stdout).on("line", (line) => printed.add(line));
  let errors = "";
  victim.stderr.on("data", (text) => {
    errors = (errors + text).slice(-4000);
  });
  const isAlive = () => victim.exitCode === null && victim.signalCode === null;
  const feedUntil = async (isDone: () => boolean) => {
    for (const deadline = Date.now() + PATIENCE_MS; isAlive() && !isDone(); ) {
      if (Date.now() > deadline) throw new Error(`The queries are stuck, after "${[...printed]}":\n${errors}`);
      await Promise.all([printed.has("started") && feed(), delay(ROUND_EVERY_MS)]);
    }
  };
  try {
    if (disturb !== undefined) {
      await feedUntil(() => printed.has("started"));
      await feed().then(disturb);
      for (const sink of SINKS) printed.delete(sink);
    }
    await feedUntil(() => milestones.every((line) => printed.has(line)));
    setTimeout(() => victim.kill("SIGKILL"), reprieveMs);
    await feedUntil(() => false);
  } finally {
    victim.kill("SIGKILL");
  }
  const [, signal] = await exit;
  if (signal !== "SIGKILL") throw new Error(`The queries ended by themselves:\n${errors}`);
  return printed;
}

/** Drains the input, and has kcat and deltalake read the sinks. Only the victim can read its live table. */
async function finish(command: readonly string[], { brokers, places }: Orders): Promise<Output> {
  const { stdout } = await run(process.execPath, command, { maxBuffer: 2 ** 29 });
  const outputOf = async (sink: SinkName, rows: string[]) => ({
    rows: rows.sort(),
    deadLetters: (await committedRecords(brokers, deadLetterTopic(places[sink].name))).sort(),
  });
  return {
    kafka: await outputOf("kafka", await committedRecords(brokers, places.kafka.output)),
    delta: await outputOf("delta", await deltaRows(places.delta.output)),
    live: await outputOf("live", JSON.parse(stdout)),
  };
}

/** Runs one stateful query into each sink under `kill -9`, then the same queries over the same input in peace. */
export async function runWithKills(plan: KillPlan): Promise<KillResult> {
  const { brokers, folder, isForgetful = false } = plan;
  const input = `kills-${randomUUID().slice(0, 8)}`;
  const runs = [placesOf(input, folder, "disturbed"), placesOf(input, folder, "undisturbed")];
  await Promise.all([
    createTopic(brokers, input, PARTITIONS),
    ...runs.flatMap(topicsOf).map((topic) => createTopic(brokers, topic)),
  ]);

  const victim = await buildVictim(folder);
  const commandFor = (orders: Orders) => [victim, JSON.stringify(orders)];
  const killsAtWork = { kafka: 0, delta: 0, live: 0 };
  const random = new Random(plan.seed);
  const workload = new Workload(new Random(plan.seed));
  const kafka = new kafkajs.Kafka({
    brokers: brokers.split(","),
    logLevel: kafkajs.logLevel.NOTHING,
    connectionTimeout: 10_000,
  });
  const producer = kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
  const send = async (messages: Input[]) => void (await producer.send({ topic: input, messages }));
  const restartBroker = async () => {
    await producer.disconnect();
    await plan.restartBroker?.();
    await producer.connect();
  };
  await producer.connect();
  try {
    for (let kill = 1; kill <= plan.kills; kill++) {
      const restarts = plan.restartBroker !== undefined && kill % RESTART_EVERY_KILLS === RESTART_EVERY_KILLS >> 1;
      const printed = await liveAndDie({
        command: commandFor({ brokers, places: runs[0], finishes: false, isForgetful }),
        milestones: restarts ? SINKS : milestonesOf(random),
        reprieveMs: random.below(LONGEST_REPRIEVE_MS),
        feed: () => send(workload.round(ROUND_RECORDS)),
        disturb: restarts ? restartBroker : undefined,
      });
      for (const sink of SINKS) if (printed.has(sink)) killsAtWork[sink]++;
      plan.onKill?.(kill);
    }
    await send(workload.closing());
  } finally {
    await producer.disconnect();
  }

  const lastOrders = runs.map((places) => ({ brokers, places, finishes: true, isForgetful }));
  const [disturbed, undisturbed] = await Promise.all(lastOrders.map((orders) => finish(commandFor(orders), orders)));
  // The feeder may repeat a record when its broker restarts. The queries drop a good one's repeat, but not a bad one's.
  const bad = new Set(workload.deadLetters);
  const deadLetters = (await committedRecords(brokers, input)).filter((record) => bad.has(record)).sort();
  const expected = { rows: workload.expected, deadLetters };
  return { disturbed, undisturbed, expected, killsAtWork };
}
