import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { parseArgs } from "node:util";
import { verdict } from "../checks/verdicts.ts";
import { Random } from "../fuzz/random.ts";
import { type Kafka, startKafka } from "../parts/kafka.ts";
import { createTopic, until } from "../parts/kafka-admin.ts";
import { KafkaProxy } from "../parts/kafka-proxy.ts";
import { BUILT_MAIN } from "../parts/service-process.ts";
import { Deployment } from "./deployment.ts";
import { Elections, PROMPT_ELECTIONS, UPHEAVALS } from "./elections.ts";
import { feed, PARTITIONS } from "./feeder.ts";
import { judge } from "./judge.ts";
import { INPUT_TOPIC, placeOf, QUERY_NAMES } from "./queries.ts";
import { Storm } from "./storm.ts";

/**
 * Runs the built command behind a proxy that drops, delays and cuts requests and replies, while leaders and coordinators
 * move. Every query must recover by itself, and every record must end in exactly one place.
 *
 * Usage: npm run check:network -- [--faults 500] [--seed 1] [--cluster kraft|zookeeper] [--short]
 *                                 [--without-epoch-fix] [--dist FOLDER] [--keep]
 *
 * --short has 80 faults and stops no broker. --without-epoch-fix should fail. --dist names another build to run.
 * The logs of a run that fails are kept, as are all with --keep. A seed fixes the input and each API's series of
 * faults, but which request meets a fault depends on timing.
 */

const CLUSTERS = ["kraft", "zookeeper"];
const START_MS = 120_000;
const QUIET_BETWEEN_UPHEAVALS_MS = 10_000;

const [text, flag] = [{ type: "string" }, { type: "boolean", default: false }] as const;
const { values: flags } = parseArgs({
  options: { faults: text, seed: text, cluster: text, dist: text, short: flag, keep: flag, "without-epoch-fix": flag },
});
const faults = Number(flags.faults ?? (flags.short ? 80 : 500));
const seed = Number(flags.seed ?? 1);
if (!Number.isInteger(faults) || !Number.isInteger(seed)) throw new Error("--faults and --seed take whole numbers.");
if (flags.cluster !== undefined && !CLUSTERS.includes(flags.cluster)) {
  throw new Error(`--cluster takes ${CLUSTERS.join(" or ")}, not ${flags.cluster}.`);
}

async function startAll(deployments: readonly Deployment[]): Promise<void> {
  await Promise.all(deployments.map((each) => each.start()));
  let troubles: string[] = [];
  const isSettled = async () => {
    troubles = (await Promise.all(deployments.map((each) => each.troubles()))).flat();
    return troubles.length === 0 || deployments.some(({ hasLostProcess }) => hasLostProcess);
  };
  await until("every query runs", isSettled, START_MS, 250).catch(() => {});
  if (troubles.length > 0) throw new Error(`The pipelines did not start: ${troubles.join("; ")}`);
}

/** Goes on until there have been enough faults, and each kind of upheaval. */
async function rage(kafka: Kafka, storm: Storm, elections: Elections, deployments: Deployment[]): Promise<void> {
  let isOver = false;
  const isEnough = () => isOver || storm.total >= faults || deployments.some(({ hasLostProcess }) => hasLostProcess);
  const watch = async () => {
    for (; !isOver; await delay(500)) await Promise.all(deployments.map((each) => each.troubles()));
  };
  const upheave = async () => {
    const upheavals = flags.short ? UPHEAVALS.slice(0, 1) : new Random(seed).shuffled(UPHEAVALS);
    for (let done = 0; done < upheavals.length || !isEnough(); done++) {
      await until("it is time", async () => isEnough(), QUIET_BETWEEN_UPHEAVALS_MS).catch(() => {});
      if (done < upheavals.length || !isEnough()) await elections.cause(upheavals[done % upheavals.length]);
    }
    // The feeder goes on meanwhile, so that there are later transactions for the last late requests to land in.
    await storm.calm();
  };
  const end = () => {
    isOver = true;
  };
  await Promise.all([upheave().finally(end), watch(), feed(kafka.brokers, new Random(seed), () => isOver)]);
}

function report(storm: Storm, { moves, lines }: Elections, deployments: readonly Deployment[]): void {
  console.table(storm.table);
  verdict(`${storm.total} faults`, storm.total < faults ? `fewer than ${faults}` : undefined);
  verdict(`${storm.lateEnds} EndTxns landed in a later transaction`, storm.lateEnds === 0 ? "none did" : undefined);
  verdict(
    `${lines.length} upheavals moved ${moves.leaders} leaders and ${moves.coordinators} coordinators`,
    moves.leaders === 0 || moves.coordinators === 0 ? "too few" : undefined,
  );
  if (flags.short) return;
  const clients = deployments.flatMap(({ name }) => QUERY_NAMES.map((query) => placeOf(name, query)));
  verdict("every query met faults", clients.filter((each) => !storm.struckClients.has(each)).join(", ") || undefined);
}

async function check(cluster: string, folder: string): Promise<void> {
  const properties = { ...PROMPT_ELECTIONS, "min.insync.replicas": 2 };
  const kafka = await startKafka({ brokers: 3, zooKeeper: cluster === "zookeeper", properties });
  const proxy = await KafkaProxy.start(kafka.brokers);
  const main = flags.dist === undefined ? BUILT_MAIN : resolve(flags.dist, "cli/main.js");
  const { brokers } = kafka;
  const site = { brokers, proxy: proxy.brokers, folder, main, withoutEpochFix: flags["without-epoch-fix"] };
  const deployments = [new Deployment("alone", 1, site), new Deployment("group", 2, site)];
  let hasStarted = false;
  // A process ends if none of its queries can start, which is by design. Creating a topic only happens at the start.
  const storm = new Storm(proxy, seed, (api) => hasStarted || api === "CreateTopics");
  const elections = new Elections(kafka, new Random(seed));
  try {
    const topics = deployments.flatMap(({ outputs }) => outputs.flatMap(({ topic }) => topic ?? []));
    await Promise.all([INPUT_TOPIC, ...topics].map((topic) => createTopic(brokers, topic, PARTITIONS)));
    await startAll(deployments);
    hasStarted = true;
    await rage(kafka, storm, elections, deployments);
    report(storm, elections, deployments);
    await judge(brokers, deployments);
    for (const { name, restarts, failures } of deployments) {
      console.log([`${name}: ${restarts} restarts by the supervisor`, ...failures].join("\n      failed: "));
    }
  } finally {
    await Promise.all(deployments.map((each) => each.end()));
    writeFileSync(join(folder, "faults.log"), [...storm.lines, ...elections.lines].sort().join("\n"));
    await Promise.all([proxy.stop(), kafka.stop()]);
  }
}

for (const cluster of flags.cluster === undefined ? CLUSTERS : [flags.cluster]) {
  const folder = mkdtempSync(join(tmpdir(), `millrace-network-${cluster}-`));
  const startedAtMs = Date.now();
  console.log(`== ${cluster}, seed ${seed}`);
  await check(cluster, folder).catch((error) => verdict("the check ran to its end", error.stack));
  console.log(`${Math.round((Date.now() - startedAtMs) / 1000)} s`);
  if (process.exitCode || flags.keep) console.log(`logs: ${folder}`);
  else rmSync(folder, { recursive: true });
}
