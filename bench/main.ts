import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { Command, Option } from "commander";
import { CACHE, runQuietly } from "../scripts/parts/cache.ts";
import { startKafka } from "../scripts/parts/kafka.ts";
import { startPostgres } from "../scripts/parts/postgres.ts";
import { drawChart } from "./chart.ts";
import { Topics } from "./data/topics.ts";
import { LATEST_TABLE } from "./data/upserts.ts";
import { digestOf } from "./digest.ts";
import { LATENCY_SECONDS, PacedProducer, p99LatencyMs } from "./latency.ts";
import { type Lookups, measureLookups } from "./lookups.ts";
import { observe, warmRate } from "./measure.ts";
import { formatResults, type Result, type Sample, summarize } from "./results.ts";
import { millrace } from "./systems/millrace.ts";
import { PEERS } from "./systems/peers.ts";
import type { Job, System } from "./systems/system.ts";
import { WORKLOADS } from "./workloads.ts";

const SYSTEMS: Readonly<Record<string, System>> = { millrace, ...PEERS };

function names(flag: string, known: readonly string[]): Option {
  return new Option(`--${flag} <names...>`, `run only these: ${known.join(", ")}`).argParser(
    (text, earlier: string[] = []) => {
      const unknown = text.split(",").find((name) => !known.includes(name));
      if (unknown !== undefined) program.error(`There is no ${flag} \`${unknown}\`. Choose from ${known.join(", ")}.`);
      return [...earlier, ...text.split(",")];
    },
  );
}

const program: Command = new Command("npm run bench --")
  .addOption(names("workload", Object.keys(WORKLOADS)))
  .addOption(names("system", Object.keys(SYSTEMS)))
  .option("--threads <count>", "measure Millrace on this many threads only", Number)
  .option("--runs <count>", "runs of each, of which the median counts", Number, 3)
  .option("--records <count>", "flights in a topic", Number, 3_000_000)
  .option("--json <file>", "also write the results there")
  .option("--chart <file>", "also draw them there, as SVG");
const options = program.parse().opts<{
  workload?: string[];
  system?: string[];
  threads?: number;
  runs: number;
  records: number;
  json?: string;
  chart?: string;
}>();

/** One run on a fresh folder, group and output topic. `digest` is absent for the bare fetch, which has no result. */
async function runOnce(
  topics: Topics,
  name: string,
  system: string,
  threads: number,
): Promise<Sample & { digest?: string }> {
  const workload = WORKLOADS[name];
  const runName = `bench-${name}-${system}-${Date.now()}`;
  const pace = workload.recordsPerSecond;
  const inputs = pace ? [{ name: runName, records: pace * LATENCY_SECONDS }] : [];
  const flights = Math.round(options.records * (workload.length ?? 1));
  if (!pace) for (const kind of workload.topics) inputs.push(await topics.fill(kind, flights, workload.copies));
  if (!pace) for (const input of inputs) await topics.warm(input.name);
  // Otherwise the first checkpoints would wait while a topic that was just filled is written to disk.
  runQuietly("sync", []);
  const producer = pace ? await PacedProducer.of(topics, inputs[0].records) : undefined;
  // On the cache's disk, since a temporary folder may be in memory, where checkpoints would be free.
  mkdirSync(CACHE, { recursive: true });
  const postgres = workload.result === "postgres" ? await startPostgres({ isDurable: true }) : undefined;
  const job: Job = {
    workload: name,
    brokers: topics.brokers,
    topics: inputs.map((input) => input.name),
    records: inputs.reduce((sum, input) => sum + input.records, 0),
    threads,
    folder: mkdtempSync(join(CACHE, "bench-")),
    name: runName,
    postgresUrl: postgres?.url,
  };
  await topics.create(runName);
  try {
    await postgres?.sql(LATEST_TABLE);
    let lookups: Lookups | undefined;
    const { progress, launchedAtMs, cpuSeconds, peakRssBytes, table } = await observe(SYSTEMS[system], job, {
      whenStarted: producer && pace ? () => producer.produce(topics, runName, pace) : undefined,
      async whenDone(url, steps) {
        if (name === "lookups") lookups = await measureLookups(topics, runName, url, steps);
      },
    });
    return {
      recordsPerSecond: lookups?.answersPerSecond ?? warmRate(progress),
      cpuSeconds,
      peakRssBytes,
      firstResultMs: progress[0].atMs - launchedAtMs,
      p99Ms: producer ? p99LatencyMs(producer.due, progress) : (lookups?.p99Ms ?? null),
      digest: system === "fetch" ? undefined : await digestOf(workload, job, { table, topics, postgres }),
    };
  } finally {
    rmSync(job.folder, { recursive: true, force: true });
    await Promise.all([topics.remove([runName]), postgres?.stop()]);
  }
}

async function runWorkload(topics: Topics, name: string): Promise<Result[]> {
  const contenders = WORKLOADS[name].systems
    .filter((system) => options.system?.includes(system) ?? true)
    .flatMap((system) => {
      const counts =
        system === "millrace" && options.threads ? [options.threads] : SYSTEMS[system].threads(availableParallelism());
      return counts.map((threads) => ({ system, threads, samples: [] as Sample[] }));
    });
  let agreed: string | undefined;
  // Systems take turns, so that a slow spell of the machine falls on all of them.
  for (let run = 0; run < options.runs; run++) {
    for (const { system, threads, samples } of contenders) {
      const { digest, ...sample } = await runOnce(topics, name, system, threads);
      console.error(
        `${name}, ${system} on ${threads}: ${Math.round(sample.recordsPerSecond)} records/s, ${digest ?? "no result"}`,
      );
      agreed ??= digest;
      if (digest !== undefined && digest !== agreed)
        throw new Error(`${system} gave ${digest} on ${name}, but earlier runs gave ${agreed}.`);
      samples.push(sample);
    }
  }
  return contenders.map(({ system, threads, samples }) => summarize(name, system, threads, samples));
}

const kafka = process.env.MILLRACE_BROKERS ? undefined : await startKafka({ forLoad: true });
const topics = new Topics(process.env.MILLRACE_BROKERS ?? (kafka?.brokers as string));
const results: Result[] = [];
try {
  for (const name of options.workload ?? Object.keys(WORKLOADS)) {
    results.push(...(await runWorkload(topics, name)));
    if (options.json) writeFileSync(options.json, `${JSON.stringify({ results }, null, 2)}\n`);
    if (options.chart) writeFileSync(options.chart, drawChart(results));
  }
} finally {
  if (results.length > 0) console.log(formatResults(results));
  await topics.close();
  await kafka?.stop();
}
